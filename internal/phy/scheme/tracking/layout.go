package tracking

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
	"github.com/ofdmlink/ofdmlink/internal/phy/wiener"
)

const (
	pilotSeed = 3
	// pilotPeriod is the number of blocks after which the pilots repeat.
	pilotPeriod = 16
	// maxBits is the most bits in a symbol.
	maxBits = 6
)

// Layout says what each carrier of each block holds: X = P + D (3), of which
// either may be zero. It is read-only.
type Layout struct {
	Waveform
	// grid is the distance between pilots, and pilotPower their power, after the lead-in.
	grid       wiener.Extent
	pilotPower float32

	symbols []complex64 // a row of unit pilots for each block of the period
	// The patterns of the lead-in, of the blocks on the pilots' grid, and of those between.
	leadIn, onGrid, offGrid pattern
}

// pattern is one kind of block.
type pattern struct {
	pilot, data []float32 // the amplitudes on each carrier
	// slots has, for each number of bits in a symbol, where each coded bit goes
	// in the bit planes of a whole row of carriers.
	slots [maxBits + 1][]int32
}

// NewLayout checks a waveform.
func NewLayout(w Waveform) (*Layout, error) {
	if err := w.check(); err != nil {
		return nil, err
	}
	seed := pn.Sequence(pilotSeed)
	l := &Layout{Waveform: w, symbols: seed.QPSK(pilotPeriod*w.Used, 1), leadIn: newPattern(w.Used, 1, 1)}
	if w.embedded() {
		l.grid, l.pilotPower = wiener.Extent{Carriers: 1, Blocks: 1}, float32(w.PilotShare)
	} else {
		l.grid, l.pilotPower = wiener.Extent{Carriers: w.PilotCarriers, Blocks: w.PilotBlocks}, 1
		l.offGrid = newPattern(w.Used, 1, 0)
	}
	l.onGrid = newPattern(w.Used, l.grid.Carriers, float64(l.pilotPower))
	return l, nil
}

// newPattern gives the pilots a share of the power of every step-th carrier.
func newPattern(used, step int, share float64) pattern {
	p := pattern{pilot: make([]float32, used), data: make([]float32, used)}
	var places []int
	for k := range used {
		p.data[k] = 1
		if k%step == 0 {
			p.pilot[k], p.data[k] = float32(math.Sqrt(share)), float32(math.Sqrt(1-share))
		}
		if p.data[k] > 0 {
			places = append(places, k)
		}
	}
	for _, bits := range []int{1, 2, 4, maxBits} {
		axes := min(bits, 2)
		planes := bits / axes
		for _, j := range fec.Interleaver(len(places)*bits, planes) {
			carrier, axis, plane := places[j/bits], j%bits/planes, j%planes
			p.slots[bits] = append(p.slots[bits], int32((plane*used+carrier)*axes+axis))
		}
	}
	return p
}

func (l *Layout) pattern(block int) *pattern {
	switch {
	case block < l.LeadIn:
		return &l.leadIn
	case block%l.grid.Blocks == 0:
		return &l.onGrid
	}
	return &l.offGrid
}

// unitPilots is a block's pilots before their amplitudes are applied.
func (l *Layout) unitPilots(block int) []complex64 {
	return scratch.Row(l.symbols, block%pilotPeriod, l.Used)
}

// pilots stores a block's P.
func (l *Layout) pilots(dst []complex64, block int) {
	vec.MulReal(dst, l.unitPilots(block), l.pattern(block).pilot)
}

// gridWidth is the number of pilots in a block on the grid.
func (l *Layout) gridWidth() int { return (l.Used + l.grid.Carriers - 1) / l.grid.Carriers }

// stride is the length of one bit plane of a row.
func (l *Layout) stride(c *qam.Constellation) int { return l.Used * c.BitsPerSymbol() / c.Planes() }

// Slots is the number of coded bits in a frame of so many blocks, lead-in included.
func (l *Layout) Slots(blocks int, c *qam.Constellation) (slots int) {
	for i := range blocks {
		slots += len(l.pattern(i).slots[c.BitsPerSymbol()])
	}
	return slots
}

// blocksFor is the length of the shortest frame that holds so many coded bits.
func (l *Layout) blocksFor(slots int, c *qam.Constellation) (blocks int) {
	for ; slots > 0; blocks++ {
		slots -= len(l.pattern(blocks).slots[c.BitsPerSymbol()])
	}
	return blocks
}

// interleave moves a block's values from the head of coded into its bit planes,
// and returns the rest of coded.
func interleave[T uint8 | int16](planes, coded []T, slots []int32) []T {
	for i, slot := range slots {
		planes[slot] = coded[i]
	}
	return coded[len(slots):]
}

// Mapper turns coded bits into carriers. It is for one goroutine.
type Mapper struct {
	*Layout
	planes []uint8
	pilot  []complex64
}

// NewMapper returns a Mapper for the layout.
func (l *Layout) NewMapper() *Mapper {
	return &Mapper{l, make([]uint8, l.Used*maxBits), make([]complex64, l.Used)}
}

// Map stores a row of x for each of the blocks, given their Slots coded bits.
func (m *Mapper) Map(x *linalg.Matrix, blocks int, bits []uint8, c *qam.Constellation) {
	x.Resize(blocks, m.Used)
	for i := range blocks {
		p, row := m.pattern(i), x.Row(i)
		bits = interleave(m.planes, bits, p.slots[c.BitsPerSymbol()])
		c.Map(row, m.planes, m.stride(c))
		vec.MulReal(row, row, p.data)
		m.pilots(m.pilot, i)
		vec.Add(row, row, m.pilot)
	}
}
