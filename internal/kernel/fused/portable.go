package fused

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scalar"
)

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

func combineGo(dst, src, ref []complex64, stride int) {
	clear(dst)
	for n, r := range ref {
		for i, x := range src[n*stride:][:len(dst)] {
			dst[i] += scalar.TimesConj(x, r)
		}
	}
}

func momentsGo(a []complex64) (sum, sumSquares complex64, energy, peak float32) {
	var rr, ii, ri float32
	for _, x := range a {
		re, im := real(x), imag(x)
		sum += x
		rr += re * re
		ii += im * im
		ri += re * im
		if m := abs(re); m > peak {
			peak = m
		}
		if m := abs(im); m > peak {
			peak = m
		}
	}
	return sum, complex(rr-ii, 2*ri), rr + ii, peak
}

func balanceGo(dst, a []complex64, dc, w complex64) {
	for i, x := range a {
		y := x - dc
		dst[i] = y - scalar.TimesConj(w, y)
	}
}

func chunkEnergyGo(dst []float32, a []complex64) {
	for i := range dst {
		var sum float32
		for _, x := range a[i*Chunk:][:Chunk] {
			sum += scalar.Norm(x)
		}
		dst[i] = sum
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
