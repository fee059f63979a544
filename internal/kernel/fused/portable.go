package fused

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scalar"
)

// magnitudeBits are those of |x|. They sort as the magnitudes do, with NaN last.
func magnitudeBits(x float32) uint32 { return math.Float32bits(x) &^ (1 << 31) }

func combineGo(dst, src, ref []complex64, stride int) {
	clear(dst)
	// Two rows at a time halve the traffic to dst.
	n := 0
	for ; n+1 < len(ref); n += 2 {
		first, second, r, s := src[n*stride:][:len(dst)], src[(n+1)*stride:][:len(dst)], ref[n], ref[n+1]
		for i := range dst {
			dst[i] += scalar.TimesConj(first[i], r) + scalar.TimesConj(second[i], s)
		}
	}
	if n < len(ref) {
		for i, x := range src[n*stride:][:len(dst)] {
			dst[i] += scalar.TimesConj(x, ref[n])
		}
	}
}

func momentsGo(a []complex64) (sum, sumSquares complex64, energy, peak float32) {
	var rr, ii, ri float32
	var highest uint32
	for _, x := range a {
		re, im := real(x), imag(x)
		sum += x
		rr += re * re
		ii += im * im
		ri += re * im
		highest = max(highest, max(magnitudeBits(re), magnitudeBits(im)))
	}
	if peak = math.Float32frombits(highest); math.IsNaN(float64(peak)) {
		peak = peakBesideNaN(a)
	}
	return sum, complex(rr-ii, 2*ri), rr + ii, peak
}

func peakBesideNaN(a []complex64) (peak float32) {
	for _, x := range a {
		for _, part := range [...]float32{real(x), -real(x), imag(x), -imag(x)} {
			if part > peak {
				peak = part
			}
		}
	}
	return peak
}

func sumUpToGo(a []float32, ceiling float32) (sum float32, above int) {
	for _, x := range a {
		if x > ceiling {
			above++
		} else {
			sum += x
		}
	}
	return sum, above
}

func balanceGo(dst, a []complex64, dc, w complex64) {
	dst = dst[:len(a)]
	reGain, imGain := 1-real(w), 1+real(w)
	for i, x := range a {
		re, im := real(x)-real(dc), imag(x)-imag(dc)
		dst[i] = complex(re*reGain-im*imag(w), im*imGain-re*imag(w))
	}
}

func chunkEnergyGo(dst []float32, a []complex64) {
	for i := range dst {
		dst[i] = scalar.Energy(a[i*Chunk:][:Chunk])
	}
}

func chunkPeakGo(dst []float32, a []complex64) {
	for i := range dst {
		// Floats that are not negative sort as their bits do, without a branch.
		var peak uint32
		for _, x := range a[i*Chunk:][:Chunk] {
			peak = max(peak, math.Float32bits(scalar.Norm(x)))
		}
		dst[i] = math.Float32frombits(peak)
	}
}
