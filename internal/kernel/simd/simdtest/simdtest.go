// Package simdtest helps to test and time kernels at every SIMD level.
package simdtest

import (
	"math/rand/v2"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
)

// Run runs f as a subtest at each level that the CPU has.
func Run(t *testing.T, f func(t *testing.T)) {
	simd.Each(func(l simd.Level) { t.Run(l.String(), f) })
}

// Bench times f, which handles the given number of samples, at each level.
func Bench(b *testing.B, name string, samples int, f func()) {
	simd.Each(func(l simd.Level) {
		b.Run(name+"/"+l.String(), func(b *testing.B) {
			for b.Loop() {
				f()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(samples), "ns/sample")
		})
	})
}

// Noise returns n Gaussian samples with unit variance in each part.
func Noise(seed uint64, n int) []complex64 {
	rng := rand.New(rand.NewPCG(seed, 1))
	s := make([]complex64, n)
	for i := range s {
		s[i] = complex(float32(rng.NormFloat64()), float32(rng.NormFloat64()))
	}
	return s
}

// Fence returns a copy of s at an odd offset between sentinels, and a function
// that fails the test if a sentinel has changed. A huge sentinel also shows up
// in the result of a kernel that reads too far.
func Fence[T comparable](t *testing.T, s []T, sentinel T) (fenced []T, check func()) {
	const width = 32
	start := width + 1 + 2*(len(s)%4)
	all := make([]T, start+len(s)+width)
	for i := range all {
		all[i] = sentinel
	}
	copy(all[start:], s)
	return all[start:][:len(s)], func() {
		t.Helper()
		for i, x := range all {
			if (i < start || i >= start+len(s)) && x != sentinel {
				t.Fatalf("wrote to index %d of a slice of length %d", i-start, len(s))
			}
		}
	}
}

// Panics reports whether f panics.
func Panics(f func()) (panicked bool) {
	defer func() { panicked = recover() != nil }()
	f()
	return false
}
