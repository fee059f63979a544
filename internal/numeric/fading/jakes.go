package fading

import (
	"math"
	"math/cmplx"

	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

// rays is the number of sinusoids per path. The autocorrelation follows J0 up
// to an argument of about this number.
const rays = 32

// Jakes is a set of independent Rayleigh paths that move with the classical
// Doppler spectrum: each has the autocorrelation Power·J0(2π·doppler·τ).
//
// A path is a sum of rays with random phases from evenly spaced directions.
// The directions span half a circle, so that no two rays share a frequency and
// time averages equal the averages over draws.
type Jakes struct {
	profile Profile
	doppler float64
	paths   [][rays]ray
}

type ray struct{ speed, phase float64 }

// NewJakes draws the paths of a profile. The greatest Doppler shift is in
// cycles per unit of the time that At takes.
func NewJakes(p Profile, doppler float64, rng *random.Rand) *Jakes {
	j := &Jakes{profile: p, doppler: doppler, paths: make([][rays]ray, len(p))}
	j.Redraw(rng)
	return j
}

// Redraw starts an independent realisation.
func (j *Jakes) Redraw(rng *random.Rand) {
	for i := range j.paths {
		turn := rng.Float64()
		for n := range j.paths[i] {
			direction := math.Pi * (float64(n) + turn) / rays
			j.paths[i][n] = ray{2 * math.Pi * j.doppler * math.Cos(direction), 2 * math.Pi * rng.Float64()}
		}
	}
}

// At stores the gain of each path at time t in gains.
func (j *Jakes) At(gains []complex64, t float64) {
	for i := range j.paths {
		var sum complex128
		for _, r := range &j.paths[i] {
			sum += cmplx.Rect(1, r.speed*t+r.phase)
		}
		gains[i] = complex64(sum * complex(math.Sqrt(j.profile[i].Power/rays), 0))
	}
}
