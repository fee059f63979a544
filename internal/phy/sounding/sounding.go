// Package sounding measures a channel's paths on a burst's preamble. The chirps are
// the same for every pilot scheme, pass a limiter untouched, and are known even if the payload fails.
package sounding

import (
	"math"
	"math/bits"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
)

const (
	// band is the part of the spectrum, in cycles per sample, that the chirps fill evenly.
	band = 0.39
	// early is how long before acquisition's first path a fainter one is looked for, in samples.
	early = 6
	// pulseReach is how far the filters of both ends spread a path.
	pulseReach = 10
	// ridge, relative to the preamble's energy, keeps the fit at zero outside the chirps' band.
	ridge = 2e-4
)

// Sounder is for one goroutine.
type Sounder struct {
	samples int
	// chirps lies between zeros, so that a slice of it is the preamble at any delay.
	chirps []complex64
	normal linalg.Cholesky
	plan   *fft.Plan
	// flatten turns the taps' spectrum into the channel's alone, from the lowest bin in band on.
	flatten []complex64

	scaled, matched, taps, spectrum []complex64
	fit                             pathFit
}

// Span is the longest delay between two paths that is measured, in samples.
func Span(head *acquire.Head) int { return early + head.Reach() }

// New is for the bursts of a head that were sent through a symmetric filter.
func New(head *acquire.Head, filter []float32) *Sounder {
	taps := Span(head) + 2*pulseReach
	size := 1 << bits.Len(uint(taps-1))
	rising, falling := head.Chirps()
	s := &Sounder{
		samples: head.PreambleLen(), plan: fft.Must(size), spectrum: make([]complex64, size),
		chirps: slices.Concat(make([]complex64, head.Reach()+pulseReach), rising, falling, make([]complex64, early+pulseReach)),
		scaled: make([]complex64, head.PreambleLen()), matched: make([]complex64, taps), taps: make([]complex64, taps),
	}
	gram := linalg.New(taps, taps)
	for i := range taps {
		for j := range i + 1 {
			gram.Row(i)[j] = vec.Dot(s.delayed(j), s.delayed(i))
		}
	}
	s.normal.Factor(gram, ridge*float32(s.samples))
	edge := int(band * float64(size))
	for k := -edge; k <= edge; k++ {
		turn := 2 * math.Pi * float64(k) / float64(size)
		s.flatten = append(s.flatten, stat.Phasor(turn*pulseReach)*complex(float32(gainAt(filter, 0)/gainAt(filter, turn)), 0))
	}
	s.fit = newPathFit(size, edge, Span(head))
	return s
}

// gainAt is a symmetric filter's gain at a frequency in radians per sample.
func gainAt(filter []float32, turn float64) (gain float64) {
	for n, tap := range filter {
		gain += float64(tap) * math.Cos(turn*float64(n-len(filter)/2))
	}
	return gain
}

// delayed is the preamble as one of the taps would show it.
func (s *Sounder) delayed(tap int) []complex64 { return s.chirps[len(s.taps)-tap:][:s.samples] }

// Measure takes a preamble from where acquisition puts its start, without its carrier offset.
// The paths are in order of their delays, the first at 0, and have unit power in all.
// They are valid until the next call. There are none only if there is no signal.
func (s *Sounder) Measure(preamble []complex64) []Path {
	energy := vec.Energy(preamble[:s.samples])
	if !(energy > 1e-30 && energy < math.MaxFloat32) {
		return nil
	}
	vec.Scale(s.scaled, preamble, complex(1/stat.Sqrt(energy/float32(s.samples)), 0))
	noise := s.fitTaps()
	clear(s.spectrum[copy(s.spectrum, s.taps):])
	s.plan.Forward(s.spectrum, s.spectrum)
	response, edge := s.fit.residual, len(s.flatten)/2
	vec.Mul(response[:edge], s.spectrum[len(s.spectrum)-edge:], s.flatten)
	vec.Mul(response[edge:], s.spectrum, s.flatten[edge:])
	return s.fit.find(noise / float32(s.samples))
}

// fitTaps explains the samples by least squares, and returns the power of what is left.
func (s *Sounder) fitTaps() (noise float32) {
	for tap := range s.matched {
		s.matched[tap] = vec.Dot(s.scaled, s.delayed(tap))
	}
	copy(s.taps, s.matched)
	s.normal.Solve(s.taps)
	return max(float32(s.samples)-real(vec.Dot(s.matched, s.taps)), 0) / float32(s.samples-len(s.taps))
}
