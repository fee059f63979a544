// Package qam maps bits to Gray-coded square constellations and back.
//
// Bits are held in planes. Plane p of symbol n is at p·stride+2n for the real
// axis and at the next index for the imaginary one; BPSK has one bit, at n, on
// the real axis. Plane 0 is the best protected. With s = 1−2·bit, the level on
// an axis is s0(d0 + s1(d1 + s2(d2 + s3·d3))). Soft bits are as in package llr.
package qam

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
)

const maxPlanes = 4

// A Constellation has unit mean energy. Any number of goroutines may share one.
type Constellation struct {
	bits    int
	spacing []float32 // d of each plane
	// With r = weight·y·conj(h) on one axis and g = weight·|h|², the max-log soft
	// bit of plane 0 has the sign of r, and the largest of several
	// slope·|r| − offset·g as its size. The next plane is the same problem with
	// |r| − g·d for r, and half as many lines. lines holds every slope and offset
	// in turn; the first offset of each plane is zero.
	lines []float32
}

// New returns BPSK, QPSK, 16-, 64- or 256-QAM for 1, 2, 4, 6 or 8 bits.
func New(bitsPerSymbol int) (*Constellation, error) { return NewHierarchical(bitsPerSymbol, 0.5) }

// NewHierarchical is like New with d[p+1] = ratio·d[p]. A ratio of 0.5 spaces
// the levels evenly, and a smaller one protects the first planes better.
func NewHierarchical(bitsPerSymbol int, ratio float64) (*Constellation, error) {
	if bitsPerSymbol < 1 || bitsPerSymbol > 2*maxPlanes || bitsPerSymbol > 1 && bitsPerSymbol%2 != 0 {
		return nil, fmt.Errorf("no constellation has %d bits per symbol: use 1, 2, 4, 6 or 8", bitsPerSymbol)
	}
	if !(ratio > 0 && ratio <= 0.5) {
		return nil, fmt.Errorf("constellation ratio %g must be above 0 and at most 0.5", ratio)
	}
	spacing := make([]float64, (bitsPerSymbol+1)/2)
	var energy float64
	for p := range spacing {
		spacing[p] = math.Pow(ratio, float64(p))
		energy += float64(min(bitsPerSymbol, 2)) * spacing[p] * spacing[p]
	}
	for p := range spacing {
		spacing[p] /= math.Sqrt(energy)
	}
	return newConstellation(bitsPerSymbol, spacing), nil
}

func newConstellation(bits int, spacing []float64) *Constellation {
	c := &Constellation{bits: bits}
	for p, d := range spacing {
		c.spacing = append(c.spacing, float32(d))
		levels := positiveLevels(spacing[p:])
		// The nearest level with the other sign is always the innermost.
		inner := levels[0]
		for _, l := range levels {
			c.lines = append(c.lines, float32(llr.Scale*2*(l+inner)), float32(llr.Scale*(l*l-inner*inner)))
		}
	}
	return c
}

// positiveLevels returns every d0 ± d1 ± d2 ..., the smallest first.
func positiveLevels(spacing []float64) []float64 {
	levels := []float64{spacing[0]}
	for _, d := range spacing[1:] {
		var split []float64
		for _, l := range levels {
			split = append(split, l-d, l+d)
		}
		levels = split
	}
	return levels
}

// BitsPerSymbol returns the number of bits in one symbol.
func (c *Constellation) BitsPerSymbol() int { return c.bits }

// Planes returns the number of bits on one axis.
func (c *Constellation) Planes() int { return len(c.spacing) }

// planar returns the part of s that holds the bits of n symbols, and panics if
// s is too short or the planes overlap.
func planar[T uint8 | int16](c *Constellation, s []T, stride, n int) []T {
	width := min(c.bits, 2) * n
	if c.Planes() > 1 && stride < width {
		panic("qam: stride is shorter than a plane")
	}
	return first(s, (c.Planes()-1)*stride+width)
}

func first[T any](s []T, n int) []T { return s[:len(s):len(s)][:n] }

// whole returns how many of n symbols fill whole vectors, which is all that the
// kernels take when a symbol has under four bytes in an array.
func whole(n int) int { return n &^ 7 }

// Map sets dst to the points for bits, each 0 or 1.
func (c *Constellation) Map(dst []complex64, bits []uint8, stride int) {
	bits = planar(c, bits, stride, len(dst))
	n := whole(len(dst))
	if c.bits == 1 {
		mapBPSK(dst[:n], bits[:n])
		mapBPSKGo(dst[n:], bits[n:])
		return
	}
	mapQAM(dst[:n], bits, stride, c.spacing)
	mapQAMGo(dst[n:], bits[2*n:], stride, c.spacing)
}

// Demap sets dst to the max-log soft bits of len(y) symbols y = h·x + noise,
// where weight is the reciprocal of the complex noise variance. They saturate
// at ±llr.Max, even for an infinite weight, and are zero for an input of NaN.
func (c *Constellation) Demap(dst []int16, stride int, y, h []complex64, weight []float32) {
	dst, h, weight = planar(c, dst, stride, len(y)), first(h, len(y)), first(weight, len(y))
	switch c.bits {
	case 1:
		n := whole(len(y))
		demapBPSK(dst[:n], y[:n], h, weight)
		demapBPSKGo(dst[n:], y[n:], h[n:], weight[n:])
	case 2:
		demapQPSK(dst, y, h, weight, c.lines[0])
	default:
		demapQAM(dst, stride, y, h, weight, c.spacing, c.lines)
	}
}

// Soft sets mean to E[x] and energy to E|x|² for len(mean) symbols whose bits
// are independent and have the given soft values.
func (c *Constellation) Soft(mean []complex64, energy []float32, soft []int16, stride int) {
	energy, soft = first(energy, len(mean)), planar(c, soft, stride, len(mean))
	if c.bits == 1 {
		n := whole(len(mean))
		softBPSK(mean[:n], energy, soft[:n])
		softBPSKGo(mean[n:], energy[n:], soft[n:])
		return
	}
	softQAM(mean, energy, soft, stride, c.spacing)
}

// Decide sets dst to the points nearest to y/h. Where h is zero it gives some
// point of the constellation. dst may be y or h.
func (c *Constellation) Decide(dst, y, h []complex64) {
	y, h = first(y, len(dst)), first(h, len(dst))
	if c.bits == 1 {
		decideBPSK(dst, y, h)
		return
	}
	decideQAM(dst, y, h, c.spacing)
}
