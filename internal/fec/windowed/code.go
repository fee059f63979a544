// Package windowed is the fast form of the LTE turbo code: an int16 decoder
// that cuts a block into as many as 32 windows and runs one in each SIMD lane.
//
// Step i of a block with windows of L steps lies in row i mod L, lane i div L.
// The coded bits are kept in cells: the rows of the systematic bits, of the
// first parity and of the second parity, then the twelve tail bits. The windows
// depend on the block length alone, so every instruction set gives the same result.
package windowed

import (
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

const (
	// width is the number of cells in a row, whether or not all are in use.
	width = 32
	// minRows keeps windows long enough to cost no sensitivity.
	minRows = 64
	states  = 8
	// tailCells is the length of one encoder's tail.
	tailCells = 6
)

// Code is the code for one block length. It and its decoders share scratch
// space: use them from one goroutine. Resize the zero value before use.
type Code struct {
	qpp         fec.QPP
	filler      int // known zeros ahead of the data
	rows, lanes int
	cellOf      []uint16 // by step

	interleave, deinterleave permutation

	bits, permutedBits []uint8
	workspace
}

// permutation moves whole rows and shuffles their lanes, which is all that a
// QPP does when the number of windows divides its length (Takeshita, "On maximum
// contention-free interleavers and permutation polynomials over integer rings").
type permutation struct {
	rows  []uint16 // the source of each row
	lanes []uint16 // the source of each cell within that row, as by laneIndex
}

// laneIndex names a lane by the offsets of its two bytes, as a byte shuffle needs.
func laneIndex(lane int) uint16 { return uint16(0x0202*lane + 0x0100) }

func laneAt(index uint16) int { return int(index>>1) % width }

// Resize picks the shortest block that holds dataBytes, at most fec.MaxQPP/8.
// The decoders must then be reset.
func (c *Code) Resize(dataBytes int) {
	qpp := fec.FitQPP(8 * dataBytes)
	c.filler = qpp.K - 8*dataBytes
	if qpp == c.qpp {
		return
	}
	c.qpp, c.lanes = qpp, width
	for c.lanes > 1 && qpp.K/c.lanes < minRows {
		c.lanes /= 2
	}
	c.rows = qpp.K / c.lanes
	c.cellOf = scratch.Resize(c.cellOf, qpp.K)
	for lane := range c.lanes {
		window := c.cellOf[lane*c.rows:][:c.rows]
		for row := range window {
			window[row] = uint16(row*width + lane)
		}
	}
	c.tabulateQPP()
}

// tabulateQPP uses π(r+tL) = π(r) + L·t·(f1 + 2·f2·r + f2·L·t) mod K.
func (c *Code) tabulateQPP() {
	for _, p := range [...]*permutation{&c.interleave, &c.deinterleave} {
		p.rows, p.lanes = scratch.Resize(p.rows, c.rows), scratch.Resize(p.lanes, c.streamCells())
		clear(p.lanes)
	}
	q := c.qpp
	for row := range c.rows {
		source := q.At(row)
		sourceRow, firstLane := source%c.rows, source/c.rows
		c.interleave.rows[row], c.deinterleave.rows[sourceRow] = uint16(sourceRow), uint16(row)
		forth, back := c.interleave.lanes[row*width:], c.deinterleave.lanes[sourceRow*width:]
		for lane := range c.lanes {
			sourceLane := (firstLane + lane*(q.F1+q.F2*(2*row+c.rows*lane))) & (c.lanes - 1)
			forth[lane], back[sourceLane] = laneIndex(sourceLane), laneIndex(lane)
		}
	}
}

// Filler is the number of known zeros that lead the data in the block.
func (c *Code) Filler() int { return c.filler }

// CodedBits is the length of the codeword.
func (c *Code) CodedBits() int { return 3*c.qpp.K + 2*tailCells }

// Cells is the number of cells that hold a codeword. Some may be unused.
func (c *Code) Cells() int { return 3*c.streamCells() + width }

func (c *Code) streamCells() int { return c.rows * width }

// ToCells replaces indices into the codeword of fec.Turbo by their cells.
func (c *Code) ToCells(indices []int32) {
	stream := uint32(c.streamCells())
	for i, index := range indices {
		if step := uint32(index) / 3; int(step) < len(c.cellOf) {
			indices[i] = int32(uint32(index)%3*stream + uint32(c.cellOf[step]))
		} else {
			indices[i] = index + 3*int32(int(stream)-c.qpp.K)
		}
	}
}

// systematic, parity and tail pick out parts of a block's cells.
func systematic[T any](c *Code, cells []T) []T { return cells[:c.streamCells()] }

func parity[T any](c *Code, cells []T, encoder int) []T {
	return cells[(1+encoder)*c.streamCells():][:c.streamCells()]
}

func tail[T any](c *Code, cells []T, encoder int) []T {
	return cells[3*c.streamCells()+encoder*tailCells:][:tailCells]
}
