// Package retune gives a second chance to a burst whose carrier moved faster than a
// demodulator follows: a transmitter that is pulled as it keys up, or a radio that
// is retuned in steps. It measures each block's frequency and phase against the
// blocks' known part, and turns the samples back.
package retune

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

const (
	// A block is correlated in so many pieces, whose transform gives all frequencies at once.
	pieces = 16
	// Frequencies are tried in steps of a turn in perTurn blocks, up to reach steps either way.
	perTurn, reach = 16, 40
	frequencies    = 2*reach + 1
	// precursors is how many taps a path's pulse spreads on each side.
	precursors = 3
)

// Retuner serves one waveform, and one goroutine.
type Retuner struct {
	known  scheme.Known
	chirps []complex64
	plan   *fft.Plan

	taps, padded []complex64
	// expected is the known part as the channel delivers it: two periods, between margins for retiming.
	expected, retimed []complex64
	spectrum          [pieces * perTurn]complex64
	// matches has a row for each block: its correlation with expected at each frequency, in phase with its middle.
	matches linalg.Matrix
	powers  []float32
	course  course
}

// New returns a Retuner for bursts that begin with these chirps, or nil if the scheme has no known part.
func New(s scheme.Scheme, rising, falling []complex64) *Retuner {
	repeating, ok := s.(scheme.Repeating)
	if !ok {
		return nil
	}
	known := repeating.Known()
	if len(known.Block) < pieces {
		return nil
	}
	return &Retuner{known: known, chirps: slices.Concat(rising, falling), plan: fft.Must(pieces * perTurn), retimed: make([]complex64, len(known.Block))}
}

// Retune takes a burst with a payload of so many samples, and its preamble with at least
// precursors before it. If the carrier has clearly moved, it takes that out of the burst and
// returns the offset at which the carrier ended, in cycles per sample.
func (r *Retuner) Retune(b *scheme.Burst, samples int, preamble []complex64, margin int) (offset float64, moved bool) {
	period := len(r.known.Block)
	first, blocks := scheme.Margin+r.known.Start, (samples-r.known.Start)/period
	if !r.expect(preamble[margin-precursors:], b.Spread) {
		return 0, false
	}
	x := b.Samples[0][first:]
	r.match(x, blocks, r.findClock(x, blocks))
	if !r.course.find(&r.matches) {
		return 0, false
	}
	for _, x := range b.Samples {
		r.course.unwind(x, float64(first)+float64(period-1)/2, period)
	}
	return r.course.last() / (2 * math.Pi * float64(period)), true
}

// expect passes the known part through the channel that the preamble shows, and reports whether there is one.
func (r *Retuner) expect(preamble []complex64, spread int) bool {
	r.taps = scratch.Resize(r.taps, spread+2*precursors+1)
	vec.Correlate(r.taps, preamble, r.chirps[:len(r.chirps)-spread])
	energy := float64(vec.Energy(r.taps))
	if !(energy > 0) || math.IsInf(energy, 0) {
		return false
	}
	vec.Scale(r.taps, r.taps, complex(float32(1/math.Sqrt(energy)), 0))
	vec.Conj(r.taps, r.taps)
	slices.Reverse(r.taps)

	period := len(r.known.Block)
	r.expected = scratch.Resize(r.expected, 2*period+2*resample.RetimeMargin+2)
	r.padded = scratch.Resize(r.padded, len(r.expected)+len(r.taps))
	before := resample.RetimeMargin + spread + precursors
	for i, from := 0, (period-before%period)%period; i < len(r.padded); from = 0 {
		i += copy(r.padded[i:], r.known.Block[from:])
	}
	vec.Correlate(r.expected, r.padded, r.taps)
	return true
}

// findClock returns the error of the sample clock, as well as timing the blocks needs it.
// It doubles the blocks that it looks at each time that it has halved its step.
func (r *Retuner) findClock(x []complex64, blocks int) (clock float64) {
	const harmless = 0.4 // samples
	period := float64(len(r.known.Block))
	for step := scheme.MaxClockError / 2; step*period*float64(blocks) > harmless/2; step /= 2 {
		span, centre := min(int(2*harmless/(step*period))+1, blocks), clock
		var best float32
		for _, tried := range [...]float64{centre, centre - step, centre + step} {
			if strength := r.match(x, span, tried); strength > best {
				best, clock = strength, tried
			}
		}
	}
	return clock
}

// match fills matches, and returns the sum of each block's highest power.
func (r *Retuner) match(x []complex64, blocks int, clock float64) (strength float32) {
	period := len(r.known.Block)
	r.matches.Resize(blocks, frequencies)
	r.powers = scratch.Resize(r.powers, frequencies)
	for i := range blocks {
		_, ahead := math.Modf(clock * (float64(i) + 0.5))
		if ahead < 0 {
			ahead++
		}
		resample.Retime(r.retimed, r.expected, resample.RetimeMargin+ahead*float64(period), 1)
		clear(r.spectrum[:])
		for p := range pieces {
			from, to := p*period/pieces, (p+1)*period/pieces
			r.spectrum[p] = vec.Dot(x[i*period:][from:to], r.retimed[from:])
		}
		r.plan.Forward(r.spectrum[:], r.spectrum[:])
		row := r.matches.Row(i)
		copy(row[copy(row, r.spectrum[len(r.spectrum)-reach:]):], r.spectrum[:])
		const toMiddle = math.Pi * (pieces - 1) / (pieces * perTurn)
		vec.Rotate(row, row, -reach*toMiddle, toMiddle)
		vec.Power(r.powers, row)
		strength += r.powers[stat.ArgMax(r.powers)]
	}
	return strength
}
