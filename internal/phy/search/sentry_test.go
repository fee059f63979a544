package search

import (
	"math"
	"math/rand/v2"
	"testing"
)

// alertShare plays noise with DC for some seconds, and a tone that has a power in the noise of 25 kHz. It returns the share of alerts.
func alertShare(s *Sentry, p *Post, rng *rand.Rand, seconds, tone float64) float64 {
	x, amplitude := make([]complex64, s.Needs()), math.Sqrt(2*tone*25e3/s.rate)
	var slots, alerts float64
	for range int(seconds*s.rate) / len(x) {
		for n := range x {
			sin, cos := math.Sincos(2 * math.Pi * 40e3 / s.rate * float64(n))
			x[n] = complex64(complex(3+rng.NormFloat64()+amplitude*cos, rng.NormFloat64()+amplitude*sin))
		}
		if s.Add(x) {
			if slots++; p.Alert {
				alerts++
			}
		}
	}
	return alerts / slots
}

func TestSentryRestsInNoiseAndWakesForASignal(t *testing.T) {
	s, rng := NewSentry(250e3), rand.New(rand.NewPCG(1, 1))
	p := s.Post(0, 100e3, 23e3, 0.0095)
	alertShare(s, p, rng, 0.3, 0)
	if share := alertShare(s, p, rng, 3, 0); share > 0.06 {
		t.Errorf("noise alerts for a share of %.3f", share)
	}
	if share := alertShare(s, p, rng, 0.06, 0.5); share < 0.6 {
		t.Errorf("a signal 3 dB under the noise alerts for a share of %.2f", share)
	}
	s.Add(append(make([]complex64, s.Needs()-1), complex(float32(math.NaN()), 0)))
	alertShare(s, p, rng, 1.5, 0)
	if idle, signal := alertShare(s, p, rng, 1, 0), alertShare(s, p, rng, 0.06, 0.5); idle > 0.1 || signal < 0.6 {
		t.Errorf("after a sample that is no number, noise alerts for %.2f and a signal for %.2f", idle, signal)
	}
}
