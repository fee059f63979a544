package windowed

import (
	"encoding/binary"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// Pass says how to run one constituent decoder.
type Pass struct {
	// Percent, from 0 to 100, scales the other decoder's extrinsic values.
	Percent int
	// LogMAP adds a linear form of the log-MAP correction to max-log. It takes
	// twice the time, and needs soft values that are true to llr.Scale.
	LogMAP bool
}

// workspace is what the decoders of one Code share.
type workspace struct {
	beta []stored
	// input is channel plus a priori value of each systematic bit, in natural order.
	input               []int16
	permuted, extrinsic []int16 // in the second encoder's order
	signs               []uint16
	packed              []byte
	saved               []int16
}

func (c *Code) growWorkspace() {
	n := c.streamCells()
	c.beta = scratch.Resize(c.beta, c.rows)
	c.input, c.permuted, c.extrinsic = scratch.Resize(c.input, n), scratch.Resize(c.permuted, n), scratch.Resize(c.extrinsic, n)
}

// Decoder holds the state of one block between iterations.
type Decoder struct {
	code      *Code
	channel   []int16
	extrinsic []int16 // of the constituent that ran last: unscaled, in natural order
	seeds     [2]seeds
	halves    int
}

// NewDecoder returns a decoder, to be reset and loaded before use.
func (c *Code) NewDecoder() *Decoder { return &Decoder{code: c} }

// Reset begins a new block.
func (d *Decoder) Reset() {
	d.code.growWorkspace()
	d.extrinsic = scratch.Resize(d.extrinsic, d.code.streamCells())
	clear(d.extrinsic)
	d.seeds, d.halves = [2]seeds{}, 0
}

// Load takes the channel's soft values, at the start or between iterations. It
// keeps the slice, limits its values to ±llr.Max and marks the filler as known.
func (d *Decoder) Load(cells []int16) {
	c := d.code
	d.channel = cells[:c.Cells()]
	mix(d.channel, d.channel, d.channel, 0, width)
	for _, cell := range c.cellOf[:c.filler] {
		systematic(c, cells)[cell], parity(c, cells, 0)[cell] = llr.Max, llr.Max
	}
}

// Halves is the number of half iterations since Reset.
func (d *Decoder) Halves() int { return d.halves }

// Half runs the constituent decoder whose turn it is.
func (d *Decoder) Half(pass Pass) { d.half(nil, pass) }

// half also writes the a posteriori values of its parity and tail into post,
// unless that is nil.
func (d *Decoder) half(post []int16, pass Pass) {
	c, encoder := d.code, d.halves%2
	if d.halves == 0 { // nothing is known yet
		copy(c.input, d.channel)
	} else {
		mix(c.input, systematic(c, d.channel), d.extrinsic, int16(pass.Percent*(1<<15-1)/100), c.lanes)
	}
	d.halves++
	s := sweep{
		sys: c.input, parity: parity(c, d.channel, encoder),
		extrinsic: d.extrinsic, beta: c.beta, lanes: c.lanes, logMAP: pass.LogMAP,
	}
	if encoder == 1 {
		permute(c.permuted, c.input, &c.interleave, c.lanes)
		s.sys, s.extrinsic = c.permuted, c.extrinsic
	}
	if post != nil {
		s.postParity = parity(c, post, encoder)
	}
	tailMetrics := tailMetrics(tail(c, d.channel, encoder))
	last := s.run(&d.seeds[encoder], tailMetrics)
	if encoder == 1 {
		permute(d.extrinsic, c.extrinsic, &c.deinterleave, c.lanes)
	}
	if post != nil {
		tailPosterior(tail(c, post, encoder), last, tailMetrics)
	}
}

// Decide writes the likeliest data. It reads the shared scratch space, so it
// must follow straight after this decoder's Half.
func (d *Decoder) Decide(data []byte) {
	c := d.code
	const wordRows = 3 * signRows // what fits in a word beside a part-filled byte
	c.signs = scratch.Resize(c.signs, (c.rows+wordRows)/signRows*width)
	signs(c.signs, c.input, d.extrinsic, c.lanes)

	c.packed = scratch.Resize(c.packed, c.qpp.K/8+8)
	packed, rows := c.packed, c.rows
	var pending uint64
	var at uint
	for lane := range c.lanes {
		for row, from := 0, lane; row < rows; row, from = row+wordRows, from+3*width {
			column := (*[2*width + 1]uint16)(c.signs[from:])
			word := uint64(column[0]) | uint64(column[width])<<16 | uint64(column[2*width])<<32
			n := uint(min(rows-row, wordRows))
			pending |= word & (1<<(n&63) - 1) << (at % 8)
			binary.LittleEndian.PutUint64(packed[at/8:], pending)
			pending >>= (at%8 + n) & 56
			at += n
		}
	}
	copy(data, packed[c.filler/8:])
}

// Posterior writes the a posteriori value of every cell, within ±llr.Max. It
// runs one more iteration for that, and then forgets it.
func (d *Decoder) Posterior(cells []int16, pass Pass) {
	c, trial := d.code, *d
	c.saved = append(c.saved[:0], d.extrinsic...)
	trial.extrinsic = c.saved
	trial.half(cells, pass)
	trial.half(cells, pass)
	sys, extrinsic := systematic(c, cells), trial.extrinsic[:len(c.input)]
	for i, v := range c.input {
		sys[i] = v + extrinsic[i]
	}
	cells = cells[:c.Cells()]
	mix(cells, cells, cells, 0, width)
}

// Progress is the mean magnitude of the extrinsic values in nats, from a
// sample of them if the block is long.
func (d *Decoder) Progress() float32 {
	c := d.code
	stride := c.qpp.K/2048 | 1 // odd, so as not to keep time with the puncturing
	sum, n := 0, 0
	for row := 0; row < c.rows; row += stride {
		first := max(c.filler-row+c.rows-1, 0) / c.rows
		for _, v := range d.extrinsic[row*width:][first:c.lanes] {
			sum += min(max(int(v), -int(v)), llr.Max)
			n++
		}
	}
	return float32(sum) / float32(n*llr.Scale)
}
