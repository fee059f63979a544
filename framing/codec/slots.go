package codec

import (
	"math/bits"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// maxTable bounds the slot table to a megabyte. Longer frames, which are mostly
// repetition, are worked out piece by piece each time they are needed.
const maxTable = 1 << 18

// slotOrder says which cell each slot carries.
type slotOrder interface {
	// fill writes the cells of the slots from first on. A pass over the frame
	// starts at slot 0 and leaves no gaps.
	fill(cells []int32, first int)
	// repeats reports whether any cell is sent twice.
	repeats() bool
}

// slotMap caches a slotOrder: rate matching, interleaving and the decoder's
// layout in one table.
type slotMap struct {
	slotOrder
	slots int
	table []int32
}

func (m *slotMap) set(order slotOrder, slots int) {
	m.slotOrder, m.slots = order, slots
	m.table = scratch.Resize(m.table, min(slots, maxTable))
	if slots <= maxTable {
		order.fill(m.table, 0)
	}
}

// piece returns the cells of the slots from first, a multiple of maxTable, on.
func (m *slotMap) piece(first int) []int32 {
	cells := m.table[:min(m.slots-first, maxTable)]
	if m.slots > maxTable {
		m.fill(cells, first)
	}
	return cells
}

// pick gives each slot the value of its cell.
func pick[T uint8 | int16](m *slotMap, slots, cells []T) {
	for first := 0; first < m.slots; first += maxTable {
		piece := m.piece(first)
		dst := slots[first:][:len(piece)]
		for i, cell := range piece {
			dst[i] = cells[cell]
		}
	}
}

// place gives each cell that was sent the value of its slot.
func place(m *slotMap, cells, slots []int16) {
	for first := 0; first < m.slots; first += maxTable {
		piece := m.piece(first)
		src := slots[first:][:len(piece)]
		for i, cell := range piece {
			cells[cell] = src[i]
		}
	}
}

// accumulate adds each slot to its cell.
func accumulate(m *slotMap, cells []int32, slots []int16) {
	for first := 0; first < m.slots; first += maxTable {
		piece := m.piece(first)
		src := slots[first:][:len(piece)]
		for i, cell := range piece {
			cells[cell] += int32(src[i])
		}
	}
}

// scattered is the slot order of the turbo codes. The blocks take turns to give
// the next bit of their circular buffers; that queue fills the planes in order,
// and each plane is shuffled.
type scattered struct {
	queue         []int32 // one round of all the circular buffers
	slots, planes int
	counter       uint32 // of the shuffle, within the current plane
}

// set takes one block's circular buffer.
func (o *scattered) set(buffer []int32, blockCells, blocks, slots, planes int) {
	o.slots, o.planes = slots, planes
	buffer = buffer[:min(len(buffer), (slots+blocks-1)/blocks)]
	o.queue = scratch.Resize(o.queue, len(buffer)*blocks)
	for block := range blocks {
		for i, cell := range buffer {
			o.queue[i*blocks+block] = cell + int32(block*blockCells)
		}
	}
}

func (o *scattered) repeats() bool { return o.slots > len(o.queue) }

func (o *scattered) fill(cells []int32, first int) {
	for plane := range o.planes {
		start, end := plane*o.slots/o.planes, (plane+1)*o.slots/o.planes
		from, to := max(start, first), min(end, first+len(cells))
		if from >= to {
			continue
		}
		if from == start {
			o.counter = 0
		}
		run := cells[from-first : to-first]
		o.counter = shuffle(run, uint32(end-start), o.counter, uint32(plane))
		for i, rank := range run {
			at := uint32(start) + uint32(rank)
			if at >= uint32(len(o.queue)) {
				at %= uint32(len(o.queue))
			}
			run[i] = o.queue[at]
		}
	}
}

// shuffle writes the next values of a pseudo-random permutation of 0..n-1, and
// returns the counter to go on from. It hashes the counter with a bijection on
// the next power of two, and drops the values that are too large.
func shuffle(dst []int32, n, counter, seed uint32) uint32 {
	width := uint(bits.Len32(n - 1))
	mask, shift := uint32(1)<<width-1, (width/2+1)&31
	for i := 0; i < len(dst); counter++ {
		x := (counter*0x9e3779b1 + seed) & mask
		x = (x ^ x>>shift) * 0x85ebca6b & mask
		x = (x ^ x>>shift) * 0xc2b2ae35 & mask
		x ^= x >> shift
		dst[i] = int32(x)
		i += int((x - n) >> 31)
	}
	return counter
}
