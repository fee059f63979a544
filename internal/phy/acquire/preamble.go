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
	chirpLen    = 256
	preambleLen = 2 * chirpLen
	// chirpRate is the change of frequency per sample, in cycles per sample.
	chirpRate = 0.84 / chirpLen
)

var rising, falling = chirp(+1), chirp(-1)

func chirp(direction float64) []complex64 {
	c := make([]complex64, chirpLen)
	for n := range c {
		t := float64(n) - (chirpLen-1)/2.0
		c[n] = stat.Phasor(direction * math.Pi * chirpRate * t * t)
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

// Len is the number of samples of preamble and header before a payload.
func Len(mcs framing.MCS) int {
	repeats, _ := protection(mcs)
	return preambleLen + repeats*headerPeriod
}

// Energy is that of the Len samples before a payload of unit power.
func Energy(mcs framing.MCS) float64 {
	repeats, power := protection(mcs)
	return preambleLen*float64(power) + float64(repeats*headerPeriod)
}

// correlator is a matched filter for one chirp, by overlap-save.
type correlator struct {
	plan     *fft.Plan
	template []complex64
	work     []complex64
}

func newCorrelator(chirp []complex64, size int) *correlator {
	c := &correlator{plan: fft.Must(size), template: make([]complex64, size), work: make([]complex64, size)}
	vec.Scale(c.template[:chirpLen], chirp, complex(1/float32(size), 0))
	c.plan.Forward(c.template, c.template)
	return c
}

// correlate returns the correlation at each lag at which the chirp lies within
// the first size samples of x. The result is valid until the next call.
func (c *correlator) correlate(x []complex64) []complex64 {
	c.plan.Forward(c.work, x[:len(c.work)])
	vec.MulConj(c.work, c.work, c.template)
	c.plan.Inverse(c.work, c.work)
	return c.work[:len(c.work)-chirpLen+1]
}
