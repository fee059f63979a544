package qam

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
)

const signBit = 1 << 31

// flip negates x if sign is signBit. Data bits would defeat branch prediction.
func flip(x float32, sign uint32) float32 { return math.Float32frombits(math.Float32bits(x) ^ sign) }

func signOf(x float32) uint32 { return math.Float32bits(x) & signBit }

// matched returns y·conj(h) and |h|².
func matched(y, h complex64) (re, im, gain float32) {
	return real(y)*real(h) + imag(y)*imag(h), imag(y)*real(h) - real(y)*imag(h), real(h)*real(h) + imag(h)*imag(h)
}

// larger is a faster max for an a that is not negative: such floats sort as
// their bits do.
func larger(a, b float32) float32 {
	return math.Float32frombits(uint32(max(int32(math.Float32bits(a)), int32(math.Float32bits(b)))))
}

// bounded keeps the weight of a noiseless symbol from overflowing the products.
func bounded(weight float32) float32 {
	const maxWeight = 1e18
	if weight > maxWeight {
		return maxWeight
	}
	return weight
}

// softBit rounds and saturates x, and turns NaN into zero.
func softBit(x float32) int16 {
	const (
		infinity = 0x7f800000
		rounder  = 3 << 22 // adding it leaves the nearest integer in the low bits
	)
	size := math.Float32bits(x) &^ signBit
	if size > infinity {
		return 0
	}
	x = math.Float32frombits(min(size, math.Float32bits(llr.Max)) | signOf(x))
	return int16(math.Float32bits(x + rounder))
}

// certain is a soft value whose bitMean is 1 to within float32.
const certain = 18 * llr.Scale

var bitMeans = func() (t [2*certain + 1]float32) {
	for i := range t {
		t[i] = float32(math.Tanh(float64(i-certain) / (2 * llr.Scale)))
	}
	return t
}()

// bitMean returns E[1−2·bit].
func bitMean(soft int16) float32 { return bitMeans[min(max(int(soft), -certain), certain)+certain] }

func mapBPSKGo(dst []complex64, bits []uint8) {
	for n, b := range bits {
		dst[n] = complex(flip(1, uint32(b)<<31), 0)
	}
}

func demapBPSKGo(dst []int16, y, h []complex64, weight []float32) {
	for n := range y {
		re, _, _ := matched(y[n], h[n])
		dst[n] = softBit(re * bounded(weight[n]) * (4 * llr.Scale))
	}
}

func softBPSKGo(mean []complex64, energy []float32, soft []int16) {
	for n, s := range soft {
		mean[n], energy[n] = complex(bitMean(s), 0), 1
	}
}

func decideBPSKGo(dst, y, h []complex64) {
	for n := range dst {
		re, _, _ := matched(y[n], h[n])
		dst[n] = complex(flip(1, signOf(re)), 0)
	}
}

func mapQAMGo(dst []complex64, bits []uint8, stride int, spacing []float32) {
	for n := range dst {
		var re, im float32
		for p := len(spacing) - 1; p >= 0; p-- {
			re = flip(spacing[p]+re, uint32(bits[p*stride+2*n])<<31)
			im = flip(spacing[p]+im, uint32(bits[p*stride+2*n+1])<<31)
		}
		dst[n] = complex(re, im)
	}
}

func demapQPSKGo(dst []int16, y, h []complex64, weight []float32, slope float32) {
	for n, w := range weight {
		re, im, _ := matched(y[n], h[n])
		w = bounded(w) * slope
		dst[2*n], dst[2*n+1] = softBit(re*w), softBit(im*w)
	}
}

func demapQAMGo(dst []int16, stride int, y, h []complex64, weight, spacing, lines []float32) {
	for n, w := range weight {
		re, im, gain := matched(y[n], h[n])
		w = bounded(w)
		re, im, gain = re*w, im*w, gain*w
		rest := lines
		for p, d := range spacing {
			own := rest[:len(rest)/2+1]
			signRe, signIm := signOf(re), signOf(im)
			re, im = flip(re, signRe), flip(im, signIm)
			sizeRe, sizeIm := re*own[0], im*own[0]
			for i := 2; i+1 < len(own); i += 2 {
				sizeRe = larger(sizeRe, re*own[i]-gain*own[i+1])
				sizeIm = larger(sizeIm, im*own[i]-gain*own[i+1])
			}
			dst[p*stride+2*n], dst[p*stride+2*n+1] = softBit(flip(sizeRe, signRe)), softBit(flip(sizeIm, signIm))
			re, im, rest = re-gain*d, im-gain*d, rest[len(own):]
		}
	}
}

func softQAMGo(mean []complex64, energy []float32, soft []int16, stride int, spacing []float32) {
	for n := range mean {
		var re, im, e float32
		for p := len(spacing) - 1; p >= 0; p-- {
			d := spacing[p]
			e += 2 * d * (d + re + im)
			re = bitMean(soft[p*stride+2*n]) * (d + re)
			im = bitMean(soft[p*stride+2*n+1]) * (d + im)
		}
		mean[n], energy[n] = complex(re, im), e
	}
}

func decideQAMGo(dst, y, h []complex64, spacing []float32) {
	for n := range dst {
		re, im, gain := matched(y[n], h[n])
		var x complex64
		for _, d := range spacing {
			stepRe, stepIm := flip(d, signOf(re)), flip(d, signOf(im))
			x += complex(stepRe, stepIm)
			re, im = re-gain*stepRe, im-gain*stepIm
		}
		dst[n] = x
	}
}
