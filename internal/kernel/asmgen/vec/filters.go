package main

import (
	"github.com/mmcloughlin/avo/build"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

var filters = []lanes.Kernel{
	{Name: "fir", Signature: "(dst, src []complex64, taps []float32)", Body: fir, NEON: firNEON},
}

// fir is bound by its unaligned loads, so it takes taps that lie a vector apart
// together: one load then serves each of them, for neighbouring output vectors.
func fir(v lanes.ISA) {
	const together = 3
	dst, src, taps, count := lanes.Ptr("dst"), lanes.Ptr("src"), lanes.Ptr("taps"), lanes.Len("taps")
	end := lanes.Lea(lanes.Indexed(taps, count, 4))
	groupsEnd := lanes.Lea(lanes.At(end, 4-4*together*v.Samples))
	v.Blocks(lanes.Len("dst"), 8, func(steps []lanes.Step) {
		sums, x, tap := v.Zeros(len(steps)), lanes.Lea(steps[0].At(src, 8)), lanes.Copy(taps)
		apply := func(n int) {
			weights := make([]lanes.Vec, n)
			for k := range weights {
				weights[k] = v.Float(lanes.At(tap, 4*k*v.Samples))
			}
			for j := range len(sums) + n - 1 {
				in := steps[0].LoadFrom(lanes.At(x, j*v.Bytes))
				for k := max(0, j-len(sums)+1); k <= min(j, n-1); k++ {
					build.VFMADD231PS(in, weights[k], sums[j-k])
				}
			}
			lanes.Advance(x, 8)
			lanes.Advance(tap, 4)
		}
		lanes.While(tap, groupsEnd, func() {
			lanes.While(tap, lanes.Lea(lanes.At(tap, 4*v.Samples)), func() { apply(together) })
			lanes.Advance(x, (together-1)*v.Bytes)
			lanes.Advance(tap, (together-1)*4*v.Samples)
		})
		lanes.While(tap, end, func() { apply(1) })
		for i, s := range steps {
			s.Store(sums[i], dst)
		}
	})
}
