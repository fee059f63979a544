package windowed

import (
	"encoding/binary"

	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// Encode writes the codeword of data into cells, one bit to a byte. Each byte of
// data gives its lowest bit first.
func (c *Code) Encode(cells []uint8, data []byte) {
	c.bits = scratch.Resize(c.bits, c.qpp.K)
	clear(c.bits[:c.filler])
	fec.Unpack(c.bits[c.filler:], data)
	sys := systematic(c, cells)
	clear(sys)
	bits := c.bits[:len(c.cellOf)]
	for step, cell := range c.cellOf {
		sys[cell] = bits[step]
	}
	c.permutedBits = scratch.Resize(c.permutedBits, len(sys))
	permuteGo(c.permutedBits, sys, &c.interleave, c.lanes)

	c.encodeWindows(parity(c, cells, 0), tail(c, cells, 0), sys)
	c.encodeWindows(parity(c, cells, 1), tail(c, cells, 1), c.permutedBits)
}

// registers holds the shift registers of all windows: bit b of a lane's state
// is in byte [b][lane].
type registers [3][width]uint8

// encodeWindows runs one constituent encoder. The code is linear, so a trial run
// of every window from state 0 tells in which state each really starts.
func (c *Code) encodeWindows(parity, tail, info []uint8) {
	var r registers
	r.run(parity, info, c.lanes)

	// With no input, the register comes round every seven steps.
	const period = states - 1
	state := 0
	for lane := range c.lanes {
		driven := 0
		for b := range r {
			driven |= int(r[b][lane]) << b
			r[b][lane] = uint8(state >> b & 1)
		}
		for range c.rows % period {
			state, _ = fec.LTE.Step(state, 0)
		}
		state ^= driven
	}
	r.run(parity, info, c.lanes)
	fec.LTE.Terminate(tail, state)
}

// run encodes eight lanes at a time, with feedback 1+D²+D³ and parity 1+D+D³.
func (r *registers) run(parity, info []uint8, lanes int) {
	le := binary.LittleEndian
	for lane := 0; lane < lanes; lane += 8 {
		d1, d2, d3 := le.Uint64(r[0][lane:]), le.Uint64(r[1][lane:]), le.Uint64(r[2][lane:])
		for at := lane; at < len(info); at += width {
			fed := le.Uint64(info[at:at+8]) ^ d2 ^ d3
			le.PutUint64(parity[at:at+8], fed^d1^d3)
			d1, d2, d3 = fed, d1, d2
		}
		le.PutUint64(r[0][lane:], d1)
		le.PutUint64(r[1][lane:], d2)
		le.PutUint64(r[2][lane:], d3)
	}
}
