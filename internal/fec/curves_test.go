package fec_test

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/fec/windowed"
)

var sweep = flag.Bool("sweep", false, "measure every point of the published curves (minutes; use with -v)")

// tolerance is how far, in dB, a decoder may be from a published curve.
const tolerance = 0.15

// curve is a published frame error rate at even steps of Eb/N0, for BPSK on AWGN.
// All are from github.com/aff3ct/error_rate_references.
type curve struct {
	first, step float64
	fer         []float64
}

var (
	// Turbo_N18432_K6144_BCJR_i6_p32_LTE.txt
	lte6144 = curve{0.1, 0.1, []float64{0.997, 0.991, 0.880, 0.561, 0.221, 3.84e-2, 3.89e-3, 3.74e-4, 8.23e-5}}
	// Turbo_N4096_K2048_BCJR_i8_ref_LTE.txt
	lte2048 = curve{0.6, 0.1, []float64{0.946, 0.909, 0.684, 0.583, 0.316, 0.157, 6.74e-2, 1.58e-2, 4.21e-3, 6.88e-4, 8.03e-5}}
	// RSC_N140_K64_Viterbi_p32.txt: a recursive encoder with the same codewords.
	viterbi64 = curve{0, 0.5, []float64{0.614, 0.450, 0.283, 0.155, 7.18e-2, 2.86e-2, 1.00e-2, 2.85e-3, 7.28e-4}}
	// RSC_N2056_K1024_BCJR_p32.txt
	bcjr1024 = curve{1.5, 0.5, []float64{0.979, 0.899, 0.648, 0.319, 0.144, 5.67e-2, 1.63e-2}}
)

// ebN0 is where the curve, taken as straight between points on a log scale, has a given FER.
func (c curve) ebN0(fer float64) float64 {
	i := 0
	for i < len(c.fer)-2 && c.fer[i+1] > fer {
		i++
	}
	return c.first + c.step*(float64(i)+math.Log(fer/c.fer[i])/math.Log(c.fer[i+1]/c.fer[i]))
}

// wilson is the 95% interval of a proportion.
func wilson(hits, trials int) (low, high float64) {
	const z = 1.96
	k, n := float64(hits), float64(trials)
	centre, radius := k+z*z/2, z*math.Sqrt(k*(n-k)/n+z*z/4)
	return (centre - radius) / (n + z*z), (centre + radius) / (n + z*z)
}

// channel gives random bits, and the soft values of bits sent at an Es/N0.
type channel struct {
	*rand.Rand
	esN0 float64
}

func newChannel(seed uint64, esN0 float64) channel {
	return channel{rand.New(rand.NewPCG(seed, 1)), esN0}
}

func (c channel) bits(n int) []uint8 {
	bits := make([]uint8, n)
	for i := range bits {
		bits[i] = uint8(c.IntN(2))
	}
	return bits
}

func (c channel) soft(bit uint8) float32 {
	return float32(4*c.esN0*(1-2*float64(bit)) + math.Sqrt(8*c.esN0)*c.NormFloat64())
}

func (c channel) quantised(bit uint8) int16 {
	return int16(math.RoundToEven(float64(llr.Scale * c.soft(bit))))
}

// trial sends one frame and reports whether it arrived.
type trial func(channel) bool

// turboSetup is a published setting of the LTE code.
type turboSetup struct {
	k, iterations int
	punctured     bool
}

func (s turboSetup) code() (turbo *fec.Turbo, sent []int32) {
	turbo = fec.NewTurbo(fec.LTE, fec.FitQPP(s.k).Interleaver(nil))
	if s.punctured {
		return turbo, turbo.HalfRate()
	}
	return turbo, fec.CircularBuffer(nil, turbo.CodedBits(), 0)
}

func (s turboSetup) float() trial {
	turbo, sent := s.code()
	d, codeword, got := turbo.NewDecoder(), make([]uint8, turbo.CodedBits()), make([]uint8, s.k)
	return func(ch channel) bool {
		info := ch.bits(s.k)
		turbo.Encode(codeword, info)
		d.Reset()
		for _, i := range sent {
			d.Channel[i] = ch.soft(codeword[i])
		}
		for range s.iterations {
			d.Iterate()
		}
		d.Decide(got)
		return bytes.Equal(got, info)
	}
}

func (s turboSetup) int16() trial {
	_, sent := s.code()
	var code windowed.Code
	code.Resize(s.k / 8)
	code.ToCells(sent)
	d, bits, soft := code.NewDecoder(), make([]uint8, code.Cells()), make([]int16, code.Cells())
	data, got := make([]byte, s.k/8), make([]byte, s.k/8)
	return func(ch channel) bool {
		fec.Pack(data, ch.bits(s.k))
		code.Encode(bits, data)
		for _, cell := range sent {
			soft[cell] = ch.quantised(bits[cell])
		}
		d.Reset()
		d.Load(soft)
		for range 2 * s.iterations {
			d.Half(windowed.Pass{Percent: 75})
		}
		d.Decide(got)
		return bytes.Equal(got, data)
	}
}

func viterbiTrial(t *testing.T, k int) trial {
	conv := newConv(t, 0o133, 0o171)
	codeword, soft, got := make([]uint8, conv.CodedBits(k)), make([]int16, conv.CodedBits(k)), make([]uint8, k)
	return func(ch channel) bool {
		info := ch.bits(k)
		conv.Encode(codeword, info)
		for i, bit := range codeword {
			soft[i] = ch.quantised(bit)
		}
		conv.Decode(got, soft)
		return bytes.Equal(got, info)
	}
}

func bcjrTrial(k int) trial {
	code := fec.NewRSC(0o23, 0o33)
	d, sys, parity := fec.NewBCJR(code), make([]float32, k+code.Memory()), make([]float32, k+code.Memory())
	return func(ch channel) bool {
		sysBits, parityBits := encodeRSC(code, ch.bits(k), true)
		for i := range sys {
			sys[i], parity[i] = ch.soft(sysBits[i]), ch.soft(parityBits[i])
		}
		d.Decode(sys, nil, sys, parity, nil, true)
		for i, bit := range sysBits[:k] {
			if (sys[i] < 0) != (bit == 1) {
				return false
			}
		}
		return true
	}
}

func TestPublishedCurves(t *testing.T) {
	third, half := turboSetup{6144, 6, false}, turboSetup{2048, 8, true}
	for _, c := range []struct {
		name       string
		trial      trial
		rate       float64
		curve      curve
		errors     int // enough for an interval that is narrower than the tolerance
		quick, all []float64
	}{
		{"turbo6144/float", third.float(), 6144. / 18444, lte6144, 12, []float64{0.45, 0.5}, []float64{0.4, 0.5, 0.6}},
		{"turbo6144/int16", third.int16(), 6144. / 18444, lte6144, 12, []float64{0.45, 0.5}, []float64{0.4, 0.5, 0.6, 0.7}},
		{"turbo2048/float", half.float(), 2024. / 4108, lte2048, 20, []float64{1, 1.1}, []float64{0.9, 1, 1.1, 1.2, 1.3}},
		{"turbo2048/int16", half.int16(), 2024. / 4108, lte2048, 20, []float64{1, 1.1}, []float64{0.9, 1, 1.1, 1.2, 1.3, 1.4}},
		{"viterbi", viterbiTrial(t, 64), 64. / 140, viterbi64, 500, []float64{1.5, 2.5}, []float64{0.5, 1.5, 2.5, 3.5}},
		{"bcjr", bcjrTrial(1024), 1024. / 2056, bcjr1024, 800, []float64{2.5, 3.5}, []float64{2.5, 3, 3.5, 4}},
	} {
		points, errors := c.quick, c.errors
		if *sweep {
			points, errors = c.all, max(100, 2*errors)
		} else if testing.Short() {
			points = points[:1]
		}
		t.Run(c.name, func(t *testing.T) {
			for i, ebN0 := range points {
				ch := newChannel(uint64(i), c.rate*math.Pow(10, ebN0/10))
				frames := 0
				for lost := 0; lost < errors; frames++ {
					if !c.trial(ch) {
						lost++
					}
				}
				fer := float64(errors) / float64(frames)
				low, high := wilson(errors, frames)
				least, most := ebN0-c.curve.ebN0(low), ebN0-c.curve.ebN0(high)
				t.Logf("%.2f dB: FER %.3g in %d frames, %+.3f dB from the curve (%+.3f to %+.3f)",
					ebN0, fer, frames, ebN0-c.curve.ebN0(fer), least, most)
				if least < -tolerance || most > tolerance {
					t.Errorf("%.2f dB: not within %v dB of the curve", ebN0, tolerance)
				}
			}
		})
	}
}
