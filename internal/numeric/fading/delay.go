package fading

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/kernel/window"
)

// Lead is how many taps an impulse response starts before a path of no delay.
const Lead = 11

// pulseShape is the Kaiser parameter that, with Lead taps on each side, keeps
// the error of any delay under -45 dB across ±0.425 of the sample rate.
const pulseShape = 5.0

// Sampler turns the gains of paths at any delays into an impulse response, by
// giving each path a windowed sinc.
type Sampler struct {
	profile Profile
	pulses  []pulse
	taps    int
}

type pulse struct {
	first int
	taps  [2 * Lead]float32
}

// NewSampler returns a Sampler for a profile with delays in samples, none negative.
func NewSampler(p Profile) *Sampler {
	s := &Sampler{profile: p, pulses: make([]pulse, len(p))}
	for _, path := range p {
		s.taps = max(s.taps, int(math.Ceil(path.Delay))+2*Lead+1)
	}
	s.Shift(0)
	return s
}

// Taps returns the length of the impulse responses.
func (s *Sampler) Taps() int { return s.taps }

// Shift delays all paths by a fraction of a sample, in [0, 1), from where the
// profile has them.
func (s *Sampler) Shift(fraction float64) {
	for i, path := range s.profile {
		whole, part := math.Modf(path.Delay + fraction)
		p := &s.pulses[i]
		p.first = min(int(whole)+1, s.taps-len(p.taps))
		part += whole + 1 - float64(p.first)
		for k := range p.taps {
			t := float64(k+1-Lead) - part
			p.taps[k] = float32(window.Sinc(t, 1) * window.Kaiser(t, Lead, pulseShape))
		}
	}
}

// Response stores in dst, of length Taps, the impulse response of the paths
// with the given gains. dst[Lead] is the tap of no delay.
func (s *Sampler) Response(dst, gains []complex64) {
	clear(dst)
	for i, g := range gains {
		p := &s.pulses[i]
		for k, w := range &p.taps {
			dst[p.first+k] += complex(real(g)*w, imag(g)*w)
		}
	}
}
