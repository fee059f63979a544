// Package acquire makes and finds what starts every burst: two chirps, and the
// header. All pilot schemes share it.
//
// A carrier offset only moves a chirp's correlation peak in time, so one
// matched filter detects a burst at any offset. It moves the peaks of a rising
// and a falling chirp in opposite directions, which tells offset from delay.
package acquire

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// sweep is the band that a chirp crosses, in cycles per sample.
	sweep = 0.84
	// MaxOffset is the largest carrier offset that a Finder finds, in cycles per sample.
	MaxOffset = sweep / 8
)

func (h *Head) chirp(direction float64) []complex64 {
	c := make([]complex64, h.chirpLen)
	for n := range c {
		t := float64(n) - float64(h.chirpLen-1)/2
		c[n] = stat.Phasor(direction * math.Pi * h.chirpRate() * t * t)
	}
	return c
}

// protection returns how often the header is sent and the preamble's power
// relative to the payload's. Both grow as the MCS gets more robust, so that
// they always outlast the payload and never cost much more than that needs.
func protection(mcs framing.MCS) (repeats int, power float32) {
	switch bits := mcs.Efficiency(); {
	case bits > 1:
		return 1, 1
	case bits == 1:
		return 1, 0.5
	case bits > 0.6:
		return 2, 1
	case bits > 0.3:
		return 4, 2
	case bits > 0.15:
		return 8, 4
	}
	return maxRepeats, 4
}

// correlator is a matched filter for one chirp, by overlap-save.
type correlator struct {
	plan     *fft.Plan
	template []complex64
	work     []complex64
	lags     int
}

func newCorrelator(chirp []complex64, size int) *correlator {
	c := &correlator{plan: fft.Must(size), template: make([]complex64, size), work: make([]complex64, size), lags: size - len(chirp) + 1}
	vec.Scale(c.template[:len(chirp)], chirp, complex(1/float32(size), 0))
	c.plan.Forward(c.template, c.template)
	return c
}

// correlate returns the correlation at each lag at which the chirp lies within
// the first size samples of x. The result is valid until the next call.
func (c *correlator) correlate(x []complex64) []complex64 {
	c.plan.Forward(c.work, x[:len(c.work)])
	vec.MulConj(c.work, c.work, c.template)
	c.plan.Inverse(c.work, c.work)
	return c.work[:c.lags]
}
