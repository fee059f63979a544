package frontend

import (
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// lineRise is how far a cell must stand above its surroundings to be no chance.
	lineRise = 18
	// Multipath often lifts a part of our own band to echoRise times the floor, and hardly ever to standOut times.
	echoRise = 6
	standOut = 70
	// A line fills at most one part in lineParts of the spectrum. A shorter window takes less signal with a wider one.
	lineParts = 16
)

// lineCutter works with long windows, on the neighbours that stay narrow for so long.
type lineCutter struct {
	stft
	level [bands]float32
	floor float32
	// uneven tells that some band is well above the floor, and limit is the most that our own signal explains.
	uneven bool
	limit  float32
	powers []float32
	// steady tells that the envelope is steady too. In one window, that may be our preamble.
	steady, wasSteady bool
	peaks             []float32 // of each chunk of cells
	earlier           []complex64

	// A band that stands out twice in a row holds a neighbour, for as long as it
	// keeps that level: also under a burst of ours, beside which it looks like multipath.
	stoodOut, known [bands]float32
	// raised tells the bands that hold a neighbour too wide for a line.
	raised [bands]bool
}

func newLineCutter(size int) lineCutter {
	return lineCutter{stft: newSTFT(size), peaks: make([]float32, size/fused.Chunk), earlier: make([]complex64, size), powers: make([]float32, size)}
}

// look marks the lines in the window at the start of x, and reports whether something wider is left.
func (c *lineCutter) look(x []complex64, found *Interference) (wider bool) {
	c.unmark()
	c.analyse(x)
	c.floor = c.levels(&c.level)
	c.uneven, c.limit = slices.Max(c.level[:]) > echoRise*c.floor, standOut*c.floor
	if c.steady = c.uneven && c.steadyEnvelope(x); c.steady && c.wasSteady {
		c.limit = echoRise * c.floor
	}
	wider = c.markLines(found)
	for b, level := range c.level {
		least := c.limit
		if c.holdsNeighbour(b) {
			least = echoRise / 2 * c.floor
		}
		c.raised[b] = level > least && c.left(b) > least
		wider = wider || c.raised[b]
	}
	return wider
}

// steadyEnvelope tells a signal that no multipath has made of ours. E|x|⁴ over (E|x|²)²
// is 2 for that, as for noise, and 1.55 beside a neighbour of constant envelope and twice its power.
func (c *lineCutter) steadyEnvelope(x []complex64) bool {
	vec.Power(c.powers, x)
	var sum, squares float64
	for _, p := range c.powers {
		sum, squares = sum+float64(p), squares+float64(p)*float64(p)
	}
	return squares*float64(c.size) < 1.6*sum*sum
}

func (c *lineCutter) holdsNeighbour(b int) bool {
	return c.level[b] > c.known[b]/4 && c.level[b] < 4*c.known[b]
}

// remember learns from the latest look. It is called once for each hop.
func (c *lineCutter) remember() {
	c.wasSteady = c.steady
	for b, level := range c.level {
		if level < c.known[b]/4 {
			c.known[b] = 0
		}
		if level <= c.limit {
			c.stoodOut[b] = 0
			continue
		}
		c.known[b], c.stoodOut[b] = min(level, c.stoodOut[b]), level
	}
}

func (c *lineCutter) markLines(found *Interference) (wider bool) {
	fused.ChunkPeak(c.peaks, c.spectrum)
	for k := 0; k < c.size; k++ {
		if k%fused.Chunk == 0 && c.peaks[k/fused.Chunk] <= lineRise*c.floor {
			k += fused.Chunk - 1
			continue
		}
		if c.power[k] <= lineRise*c.floor || !c.foreign(k) {
			continue
		}
		floor := localFloor(c.floor, lower(c.beside(k)))
		from, to := c.run(k, floor)
		if to-from <= c.size/lineParts {
			c.mark(from, to, floor, found)
		} else {
			wider = true
		}
		k = to
	}
	return wider
}

// foreign tells a strong cell from the peaks of our own signal, which multipath makes broad.
func (c *lineCutter) foreign(k int) bool {
	const steepest = 6 // of such a peak, over two bands
	if c.holdsNeighbour(k * bands / c.size) {
		return true
	}
	return c.power[k] > lineRise*min(steepest*max(higher(c.beside(k)), c.floor), higher(c.sides(k, 4, 20)), c.limit)
}

// beside returns the levels of the next bands but one.
func (c *lineCutter) beside(k int) (below, above float32) {
	b := k * bands / c.size
	return c.level[(b+bands-2)%bands], c.level[(b+2)%bands]
}

// left is the level of a band without its marked cells.
func (c *lineCutter) left(b int) (level float32) {
	width := c.size / bands
	for k := b * width; k < (b+1)*width; k++ {
		level += c.power[k] * (1 - c.share[k]) * (1 - c.share[k])
	}
	return level / float32(width)
}

// mean is the power of the samples in the latest look.
func (c *lineCutter) mean() float32 { return stat.Mean(c.level[:]) }

// catchUp treats the window before x's, in which a neighbour has begun unseen.
// Its first half is gone, and is taken as empty.
func (c *lineCutter) catchUp(x []complex64) (wider bool) {
	clear(c.earlier[:c.hop])
	copy(c.earlier[c.hop:], x)
	wider = c.look(c.earlier, new(Interference))
	c.subtract(c.earlier)
	return wider
}

// skip notes that hops have passed without a look.
func (c *lineCutter) skip() { c.stoodOut, c.wasSteady = [bands]float32{}, false }

func (c *lineCutter) forget() {
	c.reset()
	*c = lineCutter{stft: c.stft, peaks: c.peaks, earlier: c.earlier, powers: c.powers}
}
