package resample

import "math"

const (
	// periodsAtOnce is the number of periods that share each load of the taps.
	periodsAtOnce = 8
	// maxRationalTable, in float32, keeps the taps near the processor.
	maxRationalTable = 1 << 14
)

// newRational returns a stage for rates in a ratio of small whole numbers, such as 2.4 and 2 MS/s,
// or false for others. Its step is the period after which the outputs' times, and their groups, repeat.
// Each input is spread over a group of outputs, so no sum has to be folded.
func newRational(pulse lowpass, inRate, outRate float64) (stage, bool) {
	step, half := inRate/outRate, pulse.half()
	width := 2*half + int(math.Ceil((group-1)*step))
	up := group
	for ; math.Mod(float64(up)*inRate, outRate) != 0; up += group {
		if 2*up*width > maxRationalTable {
			return stage{}, false
		}
	}
	down := int(float64(up) * inRate / outRate)
	starts, taps := make([]int, up/group), make([][]float32, up/group)
	for g := range taps {
		starts[g], taps[g] = g*group*down/up, make([]float32, 2*group*width)
		for n := range group {
			for k, tap := range pulse.taps(width, float64(starts[g]+1-half)-float64(g*group+n)*step, 1) {
				taps[g][2*(k*group+n)], taps[g][2*(k*group+n)+1] = tap, tap
			}
		}
	}
	return stage{up: up, down: down, delay: half - 1, reads: starts[len(starts)-1] + width, apply: func(dst, src []complex64) {
		periods, count, dstStride, srcStride := len(dst)/up, periodsAtOnce, up, down
		if periods < count {
			count, dstStride, srcStride = 1, 0, 0
		}
		for next := 0; next < periods; next += count {
			p := min(next, periods-count) // the last ones may be made twice
			for g, start := range starts {
				spread(dst[p*up+g*group:], src[p*down+start:], taps[g], dstStride, srcStride)
			}
		}
	}}, true
}

// spreadGo makes one group of outputs in each of periodsAtOnce periods. For each input, taps has
// its weight in every output of the group, twice. With strides of 0 the periods are one and the same.
func spreadGo(dst, src []complex64, taps []float32, dstStride, srcStride int) {
	for p := 0; p < periodsAtOnce && (p == 0 || dstStride > 0); p++ {
		for n := 0; n < group; n += 2 {
			var re0, im0, re1, im1 float32
			for k, x := range src[p*srcStride:][:len(taps)/(2*group)] {
				t := taps[2*(k*group+n):][:4]
				re0, im0, re1, im1 = re0+t[0]*real(x), im0+t[0]*imag(x), re1+t[2]*real(x), im1+t[2]*imag(x)
			}
			dst[p*dstStride+n], dst[p*dstStride+n+1] = complex(re0, im0), complex(re1, im1)
		}
	}
}
