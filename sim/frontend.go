package sim

import (
	"math"
	"math/cmplx"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

// frontEnd is the receiver's analogue part: noise, IQ imbalance, DC, gain and
// the converter, in that order.
type frontEnd struct {
	cfg Config
	rng *random.Rand
	// The imbalanced mixer turns x into direct·x + image·conj(x).
	direct, image complex128
	dcPhase       complex128

	noisePower float64
	gain       float64
	dc         complex64
	codes      []byte
}

func newFrontEnd(cfg Config, rng *random.Rand) *frontEnd {
	// The Q branch measures g·Im(x·exp(-jφ)).
	q := cmplx.Rect(math.Sqrt(decibel.Power(cfg.IQGain)), cfg.IQPhase*math.Pi/180)
	direct, image := (1+cmplx.Conj(q))/2, (1-q)/2
	norm := complex(math.Hypot(cmplx.Abs(direct), cmplx.Abs(image)), 0)
	return &frontEnd{
		cfg: cfg, rng: rng, direct: direct / norm, image: image / norm,
		dcPhase: rng.Phasor(), codes: make([]byte, 2*laneSize),
	}
}

// setLevels derives the noise, DC and gain from the signal's power.
func (f *frontEnd) setLevels(signalPower float64) {
	f.noisePower = signalPower / decibel.Power(f.cfg.SNR) * f.cfg.Rate / f.cfg.Bandwidth
	rms := math.Sqrt(signalPower + f.noisePower)
	f.gain = 1
	if f.cfg.Level > 0 {
		f.gain = f.cfg.Level / math.Hypot(rms*math.Hypot(1, f.cfg.DC), math.Sqrt(signalPower*neighbourPower(f.cfg.Neighbours)))
	}
	f.dc = complex64(f.dcPhase * complex(f.gain*rms*f.cfg.DC, 0))
}

func (f *frontEnd) process(lane []complex64) {
	if f.noisePower > 0 {
		f.rng.AddNoise(lane, f.noisePower)
	}
	if f.gain != 1 || f.image != 0 {
		vec.Scale(lane, lane, complex64(f.direct*complex(f.gain, 0)))
	}
	if f.image != 0 {
		fused.Balance(lane, lane, 0, complex64(-f.image/cmplx.Conj(f.direct)))
	}
	if f.dc != 0 {
		fused.Balance(lane, lane, -f.dc, 0)
	}
	f.quantize(lane)
}

func (f *frontEnd) quantize(lane []complex64) {
	switch f.cfg.Bits {
	case 0:
	case 8:
		vec.ToCU8(f.codes[:2*len(lane)], lane)
		vec.FromCU8(lane, f.codes)
	default:
		half := math.Ldexp(1, f.cfg.Bits-1)
		convert := func(x float32) float32 {
			return float32((min(max(math.Floor(float64(x)*half), -half), half-1) + 0.5) / half)
		}
		for i, v := range lane {
			lane[i] = complex(convert(real(v)), convert(imag(v)))
		}
	}
}
