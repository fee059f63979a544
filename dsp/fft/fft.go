// Package fft computes discrete Fourier transforms whose length is a power of two.
package fft

import (
	"fmt"
	"math"
	"math/bits"
	"sync"
	"unsafe"
)

const maxLog = 19

// A Plan transforms slices of one length. It holds scratch space, so it serves
// one goroutine at a time.
type Plan struct {
	*tables
	scratch [2][]complex64
}

// tables are shared by all plans of one length.
type tables struct {
	roots    []complex64 // exp(−j2πk/n)
	reversed []int32     // for the portable transform
	vector   vectorTables
}

var shared [maxLog + 1]struct {
	once sync.Once
	tables
}

// A direction is the sign of the exponent.
type direction int

const (
	forward direction = -1
	inverse direction = 1
)

// New returns a plan for n points, where n is a power of two from 2 to 524288.
func New(n int) (*Plan, error) {
	if n < 2 || n > 1<<maxLog || n&(n-1) != 0 {
		return nil, fmt.Errorf("FFT length %d is not a power of two from 2 to %d", n, 1<<maxLog)
	}
	s := &shared[bits.TrailingZeros(uint(n))]
	s.once.Do(func() {
		s.roots = make([]complex64, n)
		for k := range s.roots {
			sin, cos := math.Sincos(-2 * math.Pi * float64(k) / float64(n))
			s.roots[k] = complex(float32(cos), float32(sin))
		}
		s.reversed, s.vector = digitReversed(n), newVectorTables(s.roots)
	})
	return &Plan{tables: &s.tables, scratch: [2][]complex64{aligned(n), aligned(n)}}, nil
}

// aligned returns n samples that start on a cache line.
func aligned(n int) []complex64 {
	const line, sample = 64, 8
	s := make([]complex64, n+line/sample)
	skip := -uintptr(unsafe.Pointer(&s[0])) % line / sample
	return s[skip:][:n]
}

// Len returns the number of points.
func (p *Plan) Len() int { return len(p.roots) }

// Forward sets dst[k] to Σn src[n]·exp(−j2πkn/N), unscaled, for the first Len
// elements of each. dst may be src.
func (p *Plan) Forward(dst, src []complex64) { p.transform(p.cut(dst), p.cut(src), forward) }

// Inverse is Forward with exp(+j2πkn/N). It is unscaled too, so the two in turn
// multiply by Len.
func (p *Plan) Inverse(dst, src []complex64) { p.transform(p.cut(dst), p.cut(src), inverse) }

// cut returns the first Len samples of s, and panics if it has fewer.
func (p *Plan) cut(s []complex64) []complex64 { return s[:len(s):len(s)][:p.Len()] }
