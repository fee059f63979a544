// Package scheme is the interface between the modem, which finds frames and
// reads their headers, and the pilot schemes, which carry the payload.
package scheme

import (
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
)

// Scheme is one payload waveform with its receiver's settings. It is
// read-only, and shared by all workers.
type Scheme interface {
	// Antennas is the number of antennas at each end.
	Antennas() int
	// Supports reports whether the scheme can carry mcs.
	Supports(mcs framing.MCS) bool
	// Streams is the number of separately coded streams at mcs, most protected first.
	Streams(mcs framing.MCS) int
	// Samples is the length of the payload that h announces, on each antenna.
	Samples(h framing.Header) int
	NewModulator() Modulator
	NewDemodulator() Demodulator
}

// Modulator makes payload waveforms. It is for one goroutine.
type Modulator interface {
	// Modulate fills dst, one slice of Scheme.Samples(h) for each antenna, at
	// unit mean power summed over the antennas, within ±Band of the sample
	// rate. The modem limits peaks and filters the edges of blocks.
	//
	// streams has Scheme.Streams entries. With one stream, its length is
	// h.Length. With more, h.Length is that of the longest, any may be empty,
	// and the scheme carries each one's own length.
	Modulate(dst [][]complex64, h framing.Header, streams [][]byte)
}

// Demodulator decodes payloads. It is for one goroutine, keeps nothing from
// one burst to the next, and allocates only to grow its buffers.
type Demodulator interface {
	Demodulate(r *Result, b *Burst)
}

const (
	// Band is the highest frequency that a payload may use, as a share of the sample rate.
	Band = 0.425
	// MaxClockError is the largest relative error of the sample clock that receivers search.
	MaxClockError = 200e-6
	// CoarseCFOError is the RMS carrier offset that acquisition leaves at 0 dB SNR, in cycles per sample.
	CoarseCFOError = 5e-5
	// MinNoise keeps soft values finite when there is no noise at all. It is relative to a burst's unit power.
	MinNoise = 1e-6
	// HurriedIterations bounds the decoder's iterations on a Burst with Hurry set.
	HurriedIterations = 3
)

// Margin is the number of samples that a Burst has before its payload: room for echoes and filters.
const Margin = 128

// EndMargin is the number after a payload of the given length, where a slow clock needs room too.
func EndMargin(samples int) int { return Margin + int(float64(samples)*MaxClockError*1.5) }

// Burst is a payload as acquisition found it. The demodulator may overwrite its samples.
type Burst struct {
	Header framing.Header
	// Samples holds, for each antenna, the payload between two margins. It is
	// finite, scaled to about unit power, and has the coarse carrier offset
	// removed, but for CoarseCFOError. The clock error is still in it.
	Samples [][]complex64
	// Head, in a short burst only, is the preamble and the header, at the level and phase of Samples.
	Head []complex64
	// Spread is how many samples the last path comes after the earliest, by
	// which the payload begins at Samples[Margin].
	Spread int
	// Wander is how far the carrier may stray in a sample. Zero stands for a steady one.
	Wander drift.Wander
	// Chirps tells whether the burst was boosted.
	Chirps Chirps
	// Interfered tells that a neighbour was cut out of the samples, so that their noise is uneven.
	Interfered bool
	// Hurry asks for fewer iterations, because the receiver is falling behind.
	Hurry bool
	// Detail asks for Result's Constellation and Response.
	Detail bool
}

// Limit is the number of iterations that the burst may have, out of those that a profile allows.
func (b *Burst) Limit(iterations int) int {
	if b.Hurry {
		return min(iterations, HurriedIterations)
	}
	return iterations
}

// Stream is the outcome for one separately coded stream.
type Stream struct {
	OK   bool   // its CRC holds
	Data []byte // the best decision, also when it does not
}

// Result is the outcome for one burst. Demodulate sets every field, reusing the
// slices, and every figure is finite.
type Result struct {
	// Streams has Scheme.Streams entries when Demodulate is called.
	Streams []Stream
	// SNR is the mean signal power over the noise power in the whole sampled band.
	SNR float64
	// CFO is the carrier offset that was left in the burst, in cycles per sample.
	CFO float64
	// Clock is the relative clock error: positive if the transmitter's clock
	// is the faster, which shortens the burst.
	Clock float64
	// Iterations counts the decoder's iterations.
	Iterations int
	// Constellation is up to ConstellationPoints equalised data symbols, or empty without Burst.Detail.
	Constellation []complex64
	// Response is the channel's gain on the used carriers, lowest first, or empty without Burst.Detail.
	Response []complex64
}

// ConstellationPoints bounds Result.Constellation.
const ConstellationPoints = 1024
