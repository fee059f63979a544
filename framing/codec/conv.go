package codec

import (
	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

const (
	convTail = 6
	// trust is what a Viterbi decision that fails its CRC adds to the channel's
	// value of a coded bit. Such decisions are still mostly right.
	trust = 3 * llr.Scale
)

// puncturings says which outputs of each step are sent: A (133), B (171) or
// both (2). They run from rate 1/2 to 9/10; the last makes every rate up to 1 valid.
var puncturings = []string{"2", "2A", "2AB", "2AAA", "2ABAB", "2AABAB", "2AAABAB", "2AAABABB", "2AAABAAAB", "A"}

func kept(pattern string, cell int) bool {
	return pattern[cell/2%len(pattern)] != "BA"[cell%2]
}

// convCoder is the (133,171) code. Its cells are the bits of the codeword, and
// it is its own slot order.
type convCoder struct {
	conv *fec.Conv
	info []uint8
	// The frame is some passes over the whole codeword, then the cells of rest.
	passes int
	rest   []int32
}

func newConvCoder() (blockCoder, error) {
	conv, err := fec.NewConv(0o133, 0o171)
	return &convCoder{conv: conv}, err
}

func (c *convCoder) cells() int { return c.conv.CodedBits(len(c.info)) }

func (c *convCoder) configure(s split, slots, _ int) slotOrder {
	c.info = scratch.Resize(c.info, 8*s.blockBytes())
	cells := c.cells()
	c.passes = slots / cells
	wanted := slots % cells

	// Take the strongest pattern that fits, and spread the slots that are left
	// over evenly among the cells that it drops.
	pattern, base := "", 0
	if c.passes == 0 {
		pattern, base = fitPuncturing(cells/2, wanted)
	}
	c.rest = c.rest[:0]
	credit := 0
	for cell := range cells {
		if pattern == "" || !kept(pattern, cell) {
			if credit += wanted - base; credit < cells-base {
				continue
			}
			credit -= cells - base
		}
		c.rest = append(c.rest, int32(cell))
	}
	return c
}

// fitPuncturing returns the first pattern that sends no more than slots bits.
func fitPuncturing(steps, slots int) (pattern string, sent int) {
	for _, pattern = range puncturings {
		sent = steps
		if pattern[0] == '2' {
			sent += (steps + len(pattern) - 1) / len(pattern)
		}
		if sent <= slots {
			break
		}
	}
	return pattern, sent
}

func (c *convCoder) repeats() bool { return c.passes*c.cells()+len(c.rest) > c.cells() }

func (c *convCoder) fill(cells []int32, first int) {
	n := c.cells()
	for i := range cells {
		if slot := first + i; slot < c.passes*n {
			cells[i] = int32(slot % n)
		} else {
			cells[i] = c.rest[slot-c.passes*n]
		}
	}
}

func (c *convCoder) encode(cells []uint8, data []byte) {
	fec.Unpack(c.info, data)
	c.conv.Encode(cells, c.info)
}

func (c *convCoder) newDecoder() blockDecoder { return &convDecoder{code: c} }

type convDecoder struct {
	code           *convCoder
	channel        []int16
	fresh          bool // the channel values have not been decoded yet
	info, codeword []uint8
}

func (d *convDecoder) reset() {
	d.info = scratch.Resize(d.info, len(d.code.info))
	d.codeword = scratch.Resize(d.codeword, d.code.cells())
	clear(d.info)
}

func (d *convDecoder) load(cells []int16) { d.channel, d.fresh = cells, true }

func (d *convDecoder) half(data []byte) {
	if d.fresh {
		d.code.conv.Decode(d.info, d.channel)
		fec.Pack(data, d.info)
		d.fresh = false
	}
}

func (d *convDecoder) posterior(cells []int16) {
	d.code.conv.Encode(d.codeword, d.info)
	for i, bit := range d.codeword {
		v := int(d.channel[i]) + trust - 2*trust*int(bit)
		cells[i] = int16(max(min(v, certain), -certain))
	}
}

func (d *convDecoder) progress() float32 { return trust / llr.Scale }
