package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

var fused = []lanes.Kernel{
	{Name: "combine", Signature: "(dst, src, ref []complex64, stride int)", Body: combine, NEON: combineNEON},
	{Name: "balance", Signature: "(dst, a []complex64, dc, w complex64)", Body: balance, NEON: balanceNEON},
	{Name: "moments", Signature: "(a []complex64) (sum, sumSquares complex64, energy, peak float32)", Body: moments, NEON: momentsNEON},
	{Name: "sumUpTo", Signature: "(a []float32, ceiling float32) (sum float32, above int)", Body: sumUpTo, NEON: sumUpToNEON},
	{Name: "copyRuns", Signature: "(dst, src []complex64, runs [][3]int)", Body: copyRuns, NEON: copyRunsNEON},
	perChunk("chunkEnergy", chunkEnergyNEON, build.VADDPS, func(v lanes.ISA, x lanes.Vec) lanes.Vec { return v.Mul(x, x) }),
	perChunk("chunkPeak", chunkPeakNEON, build.VMAXPS, lanes.ISA.Norm),
}

func combine(v lanes.ISA) {
	dst, src, ref, count := lanes.Ptr("dst"), lanes.Ptr("src"), lanes.Ptr("ref"), lanes.Len("ref")
	end := lanes.Lea(lanes.Indexed(ref, count, 8))
	stride := build.GP64()
	build.Load(build.Param("stride"), stride)
	v.Blocks(lanes.Len("dst"), 6, func(steps []lanes.Step) {
		sums, x, r := newConjSums(v, len(steps)), lanes.Lea(steps[0].At(src, 8)), lanes.Copy(ref)
		lanes.While(r, end, func() {
			factor := v.SplitScalar(lanes.At(r, 0))
			for i, s := range steps {
				sums[i].add(s.LoadFrom(lanes.At(x, i*v.Bytes)), factor)
			}
			build.LEAQ(lanes.Indexed(x, stride, 8), x)
			lanes.Advance(r, 8)
		})
		for i, s := range steps {
			s.Store(sums[i].total(v), dst)
		}
	})
}

func balance(v lanes.ISA) {
	dc, w := v.PairArg("dc"), v.PairArg("w")
	transform(v, overwrite, func(_ lanes.Step, a lanes.Vec) lanes.Vec {
		y := v.Sub(a, dc)
		return v.Sub(y, timesConj(v, w, y))
	})
}

func moments(v lanes.ISA) {
	const slots = 2
	a, magnitude := lanes.Ptr("a"), v.Bits(lanes.SignBit-1)
	sums, squares, crosses, peaks := v.Zeros(slots), v.Zeros(slots), v.Zeros(slots), v.Zeros(slots)
	v.Unrolled(lanes.Len("a"), slots, func(s lanes.Step) {
		x := s.Load(a)
		build.VADDPS(x, sums[s.Slot], sums[s.Slot])
		build.VFMADD231PS(x, x, squares[s.Slot])
		build.VFMADD231PS(x, v.Swap(x), crosses[s.Slot])
		build.VMAXPS(peaks[s.Slot], v.And(x, magnitude), peaks[s.Slot])
	})
	lanes.ReturnComplex("sum", v.FoldPairs(build.VADDPS, sums...))
	lanes.ReturnFloat("peak", v.Fold(build.VMAXPS, peaks...))

	parts, t := v.FoldPairs(build.VADDPS, squares...), build.XMM()
	build.VHADDPS(parts, parts, t)
	lanes.ReturnFloat("energy", t)
	build.VHSUBPS(parts, parts, t)
	build.VUNPCKLPS(v.Fold(build.VADDPS, crosses...), t, t)
	lanes.ReturnComplex("sumSquares", t)
}

// sumUpTo takes the floats in pairs, as if they were samples.
func sumUpTo(v lanes.ISA) {
	const slots = 4
	a, pairs, ceiling := lanes.Ptr("a"), lanes.Len("a"), v.Float(lanes.Addr(build.Param("ceiling")))
	sums, count := v.Zeros(slots), v.Zero()
	build.SHRQ(operand.U8(1), pairs)
	v.Unrolled(pairs, slots, func(s lanes.Step) {
		x := s.Load(a)
		above := v.Greater(x, ceiling)
		build.VADDPS(v.Op(build.VANDNPS, x, above), sums[s.Slot], sums[s.Slot])
		build.VPSUBD(above, count, count)
	})
	lanes.ReturnFloat("sum", v.Fold(build.VADDPS, sums...))
	lanes.ReturnCount("above", v.Fold(build.VPADDD, count))
}

// A run is the index in dst, the index in src and the count.
const runBytes = 3 * 8

func copyRuns(v lanes.ISA) {
	dst, src, run, i := lanes.Ptr("dst"), lanes.Ptr("src"), lanes.Ptr("runs"), lanes.Counter()
	field := func(n int) lanes.Reg {
		r := build.GP64()
		build.MOVQ(lanes.At(run, 8*n), r)
		return r
	}
	lanes.While(i, lanes.Len("runs"), func() {
		to, from := lanes.Lea(lanes.Indexed(dst, field(0), 8)), lanes.Lea(lanes.Indexed(src, field(1), 8))
		v.Loop(field(2), func(s lanes.Step) { s.Store(s.Load(from), to) })
		lanes.Advance(run, runBytes)
		build.INCQ(i)
	})
}

// chunk is fused.Chunk.
const chunk = 32

func perChunk(name string, bodyNEON func(), combine func(...operand.Op), measure func(lanes.ISA, lanes.Vec) lanes.Vec) lanes.Kernel {
	return lanes.Kernel{Name: name, Signature: "(dst []float32, a []complex64)", NEON: bodyNEON, Body: func(v lanes.ISA) {
		dst, a, i := lanes.Ptr("dst"), lanes.Ptr("a"), lanes.Counter()
		lanes.While(i, lanes.Len("dst"), func() {
			parts := make([]lanes.Vec, chunk/v.Samples)
			for j := range parts {
				parts[j] = measure(v, v.Load(lanes.At(a, j*v.Bytes)))
			}
			build.VMOVSS(v.Fold(combine, parts...), lanes.Indexed(dst, i, 4))
			lanes.Advance(a, 8*chunk)
			build.INCQ(i)
		})
	}}
}
