package retune

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// course is the way that a carrier takes through a burst. Frequencies count in
// radians per block, or as columns of the matches.
type course struct {
	scores, next, powers [frequencies]float32
	// from has, for each block and frequency, the best frequency of the block before.
	from []uint8
	// The frequency and the phase at the middle of each block:
	frequency, phase []float64
}

func radians(column int) float64 { return 2 * math.Pi * float64(column-reach) / perTurn }

// halfTurns undoes the turn of half a block at each frequency.
var halfTurns = func() (turns [frequencies]complex64) {
	for f := range turns {
		turns[f] = stat.Phasor(-radians(f) / 2)
	}
	return turns
}()

// find looks for the frequencies at which each block continues the phase of the one before, by
// Viterbi's algorithm. It reports whether they explain the blocks clearly better than a
// steady carrier near the preamble's, which a demodulator would have found.
func (c *course) find(matches *linalg.Matrix) bool {
	blocks := matches.Rows
	signal, noise := c.levels(matches)
	// Two neighbours agree by about signal, with this standard deviation.
	scatter := stat.Sqrt(noise * (signal + noise/2))
	c.from = scratch.Resize(c.from, blocks*frequencies)
	clear(c.scores[:])
	var steady [frequencies]float32
	for i := 1; i < blocks; i++ {
		var ends, starts [frequencies]complex64
		vec.MulConj(ends[:], matches.Row(i-1), halfTurns[:])
		vec.Mul(starts[:], matches.Row(i), halfTurns[:])
		for f, start := range starts {
			steady[f] += agreement(start, ends[f])
		}
		c.extend(scratch.Row(c.from, i, frequencies), &starts, &ends, scatter)
	}
	best := stat.ArgMax(c.scores[:])
	near := steady[reach-perTurn/4 : reach+perTurn/4+1]
	const clearly = 3
	if !(signal > clearly*noise && c.scores[best]-near[stat.ArgMax(near)] > min(clearly*scatter, signal/4)) {
		return false
	}
	c.trace(matches, best)
	return true
}

func agreement(a, b complex64) float32 { return real(a)*real(b) + imag(a)*imag(b) }

// levels returns the power of a block's match at the right frequency, and what data and noise give at any.
func (c *course) levels(matches *linalg.Matrix) (signal, noise float32) {
	for i := range matches.Rows {
		vec.Power(c.powers[:], matches.Row(i))
		peak := c.powers[stat.ArgMax(c.powers[:])]
		// A peak is perTurn frequencies wide, and those tried are frequencies/perTurn independent ones.
		rest := max(stat.Mean(c.powers[:])*frequencies-peak*perTurn, peak/4) / (frequencies - perTurn)
		signal, noise = signal+peak-rest, noise+rest
	}
	return signal / float32(matches.Rows), noise / float32(matches.Rows)
}

// extend takes the scores one block on. A change of frequency must earn more than chance would give it.
func (c *course) extend(from []uint8, starts, ends *[frequencies]complex64, scatter float32) {
	const farthest = perTurn + perTurn/4
	for f, start := range starts {
		best := float32(math.Inf(-1))
		for g := max(f-farthest, 0); g <= min(f+farthest, frequencies-1); g++ {
			cost := scatter * min(float32(max(f-g, g-f))/4, 2)
			if score := c.scores[g] + agreement(start, ends[g]) - cost; score > best {
				best, from[f] = score, uint8(g)
			}
		}
		c.next[f] = best
	}
	c.scores = c.next
}

// trace follows the best frequencies back from the last block's. They only say how many whole
// turns lie between two blocks: the phases are measured, and give the frequencies again.
func (c *course) trace(matches *linalg.Matrix, f int) {
	last := matches.Rows - 1
	c.frequency, c.phase = scratch.Resize(c.frequency, last+1), scratch.Resize(c.phase, last+1)
	for i := last; i >= 0; i-- {
		c.frequency[i], c.phase[i] = radians(f), stat.Angle(matches.Row(i)[f])
		if i < last {
			expected := c.phase[i+1] - (c.frequency[i]+c.frequency[i+1])/2
			c.phase[i] = expected + math.Remainder(c.phase[i]-expected, 2*math.Pi)
		}
		if i > 0 {
			f = int(c.from[i*frequencies+f])
		}
	}
	for i := 1; i < last; i++ {
		c.frequency[i] = (c.phase[i+1] - c.phase[i-1]) / 2
	}
	c.frequency[last] = c.phase[last] - c.phase[last-1]
	c.frequency[0] = 2*(c.phase[1]-c.phase[0]) - c.frequency[1]
}

func (c *course) last() float64 { return c.frequency[len(c.frequency)-1] }

// at is the phase at a time in blocks from the first one's middle: a cubic between two middles (Hermite's), and straight outside.
func (c *course) at(t float64) float64 {
	last := len(c.phase) - 1
	i := min(max(int(t), 0), last)
	if t -= float64(i); t <= 0 || i == last {
		return c.phase[i] + t*c.frequency[i]
	}
	rise := c.phase[i+1] - c.phase[i]
	return c.phase[i] + t*rise + t*(1-t)*((1-t)*(c.frequency[i]-rise)-t*(c.frequency[i+1]-rise))
}

// unwind turns x back along the course. The first block's middle is at the given index.
func (c *course) unwind(x []complex64, middle float64, period int) {
	run := max(period/8, 1)
	for from := 0; from < len(x); from += run {
		begin, end := c.at((float64(from)-middle)/float64(period)), c.at((float64(from+run)-middle)/float64(period))
		part := x[from:min(from+run, len(x))]
		vec.Rotate(part, part, -begin, (begin-end)/float64(run))
	}
}
