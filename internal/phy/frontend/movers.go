package frontend

import (
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// moverRise is how far a cell must stand above the floor and its surroundings to be no chance.
	moverRise = 11
	// passingRise is the same against its band over a long time, which a sweep itself raises.
	passingRise = 6.5
	// chirpRise is the most, in floors, that the surroundings count for: our chirps reach no higher.
	chirpRise = 25
	// instantRise allows for a preamble that is stronger than the header after it.
	instantRise = 3
)

// moverCutter works with short windows, on the neighbours that sweep, hop, key or are wide.
type moverCutter struct {
	stft
	// The floors of the latest long windows, and those of an instant at their ends.
	long, instant [3]float32
	// What the last two long windows have in each band:
	raised [2][bands]bool
	level  [2][bands]float32
}

// senses tells whether most windows of x have a narrow peak, or the loudest has one beyond doubt.
func (c *moverCutter) senses(x []complex64) bool {
	const beyondDoubt = 5 * moverRise
	loudest, most := x, float32(0)
	for window := range slices.Chunk(x, c.size) {
		if energy := vec.Energy(window); energy > most {
			loudest, most = window, energy
		}
	}
	if contrast := c.contrast(loudest); contrast <= moverRise || contrast > beyondDoubt {
		return contrast > beyondDoubt
	}
	peaks := 0
	for window := range slices.Chunk(x, c.size) {
		if c.contrast(window) > moverRise {
			peaks++
		}
	}
	return 2*peaks > len(x)/c.size
}

// contrast is by how much a window's peak exceeds its surroundings, if it has much of the power.
func (c *moverCutter) contrast(window []complex64) float32 {
	c.analyse(window)
	k := stat.ArgMax(c.power)
	if c.power[k] <= moverRise*stat.Mean(c.power) {
		return 0
	}
	return c.power[k] / c.around(k)
}

// follow takes in a long window, which reaches so far ahead that a preamble is
// measured against the burst that it opens, and not against the silence before.
func (c *moverCutter) follow(window []complex64, lines *lineCutter) {
	var level [bands]float32
	c.analyse(window[len(window)-c.size:])
	instant := c.levels(&level)
	c.analyse(window[len(window)-2*c.size:])
	instant = min(instant, c.levels(&level))
	c.long = [...]float32{lines.floor, c.long[0], c.long[1]}
	c.instant = [...]float32{instant, c.instant[0], c.instant[1]}
	c.raised = [...][bands]bool{lines.raised, c.raised[0]}
	c.level = [...][bands]float32{lines.level, c.level[0]}
}

// floor is the level of our own signal and the noise. Long windows overstate
// it when a neighbour visits most of the band within one.
func (c *moverCutter) floor() float32 {
	return min(max(c.long[0], c.long[1]), instantRise*slices.Max(c.instant[:]))
}

// look marks the neighbours in the window at the start of x.
func (c *moverCutter) look(x []complex64, found *Interference) {
	c.analyse(x)
	floor := c.floor()
	for k := 0; k < c.size; k++ {
		if c.power[k] > moverRise*floor && c.foreign(k, floor) {
			from, to := c.run(k, floor)
			c.mark(from, to, floor, found)
			k = to
		}
	}
}

// foreign tells a strong cell from our own chirps and multipath's peaks. Those
// are broad or lasting, and raise no band far.
func (c *moverCutter) foreign(k int, floor float32) bool {
	b := k * bands / c.size
	if c.raised[0][b] || c.raised[1][b] {
		return true
	}
	usual := localFloor(floor, max(c.level[0][b], c.level[1][b]))
	return c.power[k] > passingRise*usual && c.power[k] > moverRise*min(c.around(k), chirpRise*floor)
}

// around is the mean power on both sides of a peak.
func (c *moverCutter) around(k int) float32 {
	below, above := c.sides(k, 4, 10)
	return (below + above) / 2
}

func (c *moverCutter) reset() {
	c.stft.reset()
	*c = moverCutter{stft: c.stft}
}
