// Package fading models multipath: delay profiles, Rayleigh gains that are
// drawn at once or move with Jakes' spectrum, and paths between samples.
package fading

import (
	"math"
	"math/cmplx"

	"github.com/ofdmlink/ofdmlink/internal/kernel/window"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

// Path is one echo. Its delay is in seconds in the standard profiles and in
// samples in the others; Sampled converts.
type Path struct {
	Delay float64
	Power float64 // mean, linear
}

// Profile is a power delay profile. The functions here return profiles whose
// powers add up to 1.
type Profile []Path

// TypicalUrban is the six-path COST 207 profile.
func TypicalUrban() Profile {
	return tabulated([]float64{0, 200, 500, 1600, 2300, 5000}, []float64{-3, 0, -2, -6, -8, -10})
}

// PedestrianA is the outdoor to indoor and pedestrian channel A of ITU-R M.1225.
func PedestrianA() Profile {
	return tabulated([]float64{0, 110, 190, 410}, []float64{0, -9.7, -19.2, -22.8})
}

// VehicularA is the vehicular channel A of ITU-R M.1225.
func VehicularA() Profile {
	return tabulated([]float64{0, 310, 710, 1090, 1730, 2510}, []float64{0, -1, -9, -10, -15, -20})
}

func tabulated(nanoseconds, decibels []float64) Profile {
	p := make(Profile, len(nanoseconds))
	for i := range p {
		p[i] = Path{nanoseconds[i] / 1e9, math.Pow(10, decibels[i]/10)}
	}
	return p.Normalized()
}

// Uniform is n sample-spaced taps of equal power.
func Uniform(n int) Profile { return Exponential(n, math.Inf(1)) }

// Exponential is n sample-spaced taps, tap l having the power exp(-l/decay).
func Exponential(n int, decay float64) Profile {
	p := make(Profile, n)
	for l := range p {
		p[l] = Path{float64(l), math.Exp(-float64(l) / decay)}
	}
	return p.Normalized()
}

// Normalized returns a copy whose powers add up to 1.
func (p Profile) Normalized() Profile {
	total := 0.0
	for _, path := range p {
		total += path.Power
	}
	out := make(Profile, len(p))
	for i, path := range p {
		out[i] = Path{path.Delay, path.Power / total}
	}
	return out
}

// Sampled returns a copy with the delays turned from seconds into samples.
func (p Profile) Sampled(rate float64) Profile {
	out := make(Profile, len(p))
	for i, path := range p {
		out[i] = Path{path.Delay * rate, path.Power}
	}
	return out
}

// Draw stores an independent Rayleigh gain for each path in gains. For a
// sample-spaced profile these are the taps of the channel.
func (p Profile) Draw(gains []complex64, rng *random.Rand) {
	for i, path := range p {
		gains[i] = complex64(complex(math.Sqrt(path.Power), 0) * rng.Gaussian())
	}
}

// PowerGain returns the mean of |H(f)|² over a band of the given width around
// 0, in cycles per unit of delay. Paths closer than 1/bandwidth interfere, so
// this is the sum of their powers only for sample-spaced taps and a width of 1.
func (p Profile) PowerGain(gains []complex64, bandwidth float64) float64 {
	total := 0.0
	for i, a := range p {
		for j, b := range p {
			total += real(complex128(gains[i])*cmplx.Conj(complex128(gains[j]))) * window.Sinc(bandwidth*(a.Delay-b.Delay), 1)
		}
	}
	return total
}
