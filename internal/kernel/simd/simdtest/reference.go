package simdtest

import (
	"math/cmplx"
	"testing"
)

// Longest is the greatest length that EachLength tries.
const Longest = 100

// EachLength runs f for every length up to several vectors, at every level.
func EachLength(t *testing.T, f func(t *testing.T, n int)) {
	Run(t, func(t *testing.T) {
		for n := range Longest + 1 {
			f(t, n)
		}
	})
}

// Fenced puts s between sentinels, which are checked when the test ends.
func Fenced[T complex64 | float32](t *testing.T, s []T) []T {
	s, check := Fence(t, s, 1e15)
	t.Cleanup(check)
	return s
}

// FencedNoise is Noise between sentinels.
func FencedNoise(t *testing.T, seed uint64, n int) []complex64 { return Fenced(t, Noise(seed, n)) }

// Near fails the test unless got, from a slice of length n, is want to single precision.
func Near(t *testing.T, what string, n int, got complex64, want complex128) {
	t.Helper()
	if !(cmplx.Abs(complex128(got)-want) <= 2e-5+1e-6*cmplx.Abs(want)) {
		t.Fatalf("%s, length %d: got %v, want %v", what, n, got, want)
	}
}

// Squared is |x|² in double precision.
func Squared(x complex64) complex128 { return complex128(x) * cmplx.Conj(complex128(x)) }

// ConjProducts is Σ a·conj(b) over b in double precision.
func ConjProducts(a, b []complex64) (sum complex128) {
	for i, x := range b {
		sum += complex128(a[i]) * cmplx.Conj(complex128(x))
	}
	return sum
}
