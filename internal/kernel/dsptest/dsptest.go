// Package dsptest has what tests of signal processing share.
package dsptest

import (
	"math"
	"math/rand/v2"
)

// Rand returns a seeded generator.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// Noise returns circular Gaussian samples of the given variance.
func Noise(rng *rand.Rand, n int, variance float64) []complex64 {
	x, scale := make([]complex64, n), math.Sqrt(variance/2)
	for i := range x {
		x[i] = complex64(complex(scale*rng.NormFloat64(), scale*rng.NormFloat64()))
	}
	return x
}

// Distance is the summed squared difference of a and b.
func Distance(a, b []complex64) (sum float64) {
	for i := range a {
		d := complex128(a[i] - b[i])
		sum += real(d)*real(d) + imag(d)*imag(d)
	}
	return sum
}
