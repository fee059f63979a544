// Package codec turns a payload into the coded bit slots of one frame, and soft
// slots back into the payload: scrambling, CRCs, channel code, rate matching and
// interleaving. docs/coding.md defines the format.
package codec

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/fec/seal"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// MaxBytes is the largest payload, in bytes.
const MaxBytes = 16384

// certain is the posterior of a bit in a block whose CRC holds.
const certain = llr.Max

// Codec encodes and decodes frames, one at a time. It is not safe for
// concurrent use. It allocates only while its buffers grow.
type Codec struct {
	code   Code
	coder  blockCoder
	shape  shape
	split  split
	salt   uint32
	slots  slotMap
	blocks []block

	// The coded bits of all blocks, by cell.
	bits    []uint8
	channel []int16
	post    []int16
	sums    []int32
	// sending is the block that is being encoded.
	sending []byte
}

// shape is what the tables depend on.
type shape struct{ payloadBytes, slots, planes int }

// block is one code block of the frame that is being decoded.
type block struct {
	decoder blockDecoder
	data    []byte // the latest decision: scrambled payload, then CRC
	passed  bool
}

// New returns a codec, to be configured before use. The empty name means LTE.
func New(code Code) (*Codec, error) {
	coder, err := newBlockCoder(code)
	if err != nil {
		return nil, err
	}
	return &Codec{code: code, coder: coder}, nil
}

// Configure sets up the next frame. Its slots are planes equal runs, the first
// of them best protected by the modulation. salt seeds the scrambler and the
// CRCs, and should differ from frame to frame.
//
// It panics unless the payload has 1 to MaxBytes bytes, there are at least
// InfoBits slots, and there is a plane.
func (c *Codec) Configure(payloadBytes, slots, planes int, salt uint32) {
	c.salt = salt
	next := shape{payloadBytes, slots, planes}
	if next == c.shape && c.blocks != nil {
		return
	}
	if payloadBytes < 1 || payloadBytes > MaxBytes || planes < 1 || slots < InfoBits(c.code, payloadBytes) {
		panic(fmt.Sprintf("codec: cannot put %d bytes in %d slots of %d planes", payloadBytes, slots, planes))
	}
	c.shape, c.split = next, splitPayload(c.code, payloadBytes)
	c.slots.set(c.coder.configure(c.split, slots, planes), slots)
	c.blocks = scratch.Resize(c.blocks, c.split.blocks)
}

// cellsOf returns one block's part of a frame's cells.
func cellsOf[T any](c *Codec, frame []T, block int) []T {
	n := c.coder.cells()
	return frame[block*n:][:n]
}

func (c *Codec) frameCells() int { return len(c.blocks) * c.coder.cells() }

// Encode writes the frame's slots, one bit to a byte.
func (c *Codec) Encode(bits []uint8, payload []byte) {
	if len(bits) != c.shape.slots || len(payload) != c.shape.payloadBytes {
		panic("codec: Encode's sizes are not those configured")
	}
	c.bits = scratch.Resize(c.bits, c.frameCells())
	c.sending = scratch.Resize(c.sending, c.split.blockBytes())
	for i := range c.blocks {
		from, to := c.split.span(i)
		seal.Fill(c.sending, payload[from:to], seal.Seed(c.salt, i))
		c.coder.encode(cellsOf(c, c.bits, i), c.sending)
	}
	pick(&c.slots, bits, c.bits)
}

// Start begins to decode a frame, given the soft value of each slot.
func (c *Codec) Start(soft []int16) {
	c.channel = scratch.Resize(c.channel, c.frameCells())
	for i := range c.blocks {
		b := &c.blocks[i]
		if b.decoder == nil {
			b.decoder = c.coder.newDecoder()
		}
		b.decoder.reset()
		b.data, b.passed = scratch.Resize(b.data, c.split.blockBytes()), false
		clear(b.data)
	}
	c.Update(soft)
}

// Update replaces the soft values, and keeps what the iterations have learnt
// (Van Welden's thesis, 5.3.1).
func (c *Codec) Update(soft []int16) {
	soft = soft[:c.shape.slots]
	if c.slots.repeats() {
		c.combine(soft)
	} else {
		clear(c.channel)
		place(&c.slots, c.channel, soft)
	}
	for i := range c.blocks {
		if b := &c.blocks[i]; !b.passed {
			b.decoder.load(cellsOf(c, c.channel, i))
		}
	}
}

// combine adds up the copies of each coded bit.
func (c *Codec) combine(soft []int16) {
	c.sums = scratch.Resize(c.sums, len(c.channel))
	clear(c.sums)
	accumulate(&c.slots, c.sums, soft)
	for i, sum := range c.sums {
		c.channel[i] = int16(max(min(sum, math.MaxInt16), -math.MaxInt16))
	}
}

// Iterate runs one iteration on each block whose CRC does not yet hold, and
// reports whether all of them now hold.
func (c *Codec) Iterate() (ok bool) {
	ok = true
	for i := range c.blocks {
		b := &c.blocks[i]
		for half := 0; half < 2 && !b.passed; half++ {
			b.decoder.half(b.data)
			b.passed = seal.Intact(b.data, seal.Seed(c.salt, i))
		}
		ok = ok && b.passed
	}
	return ok
}

// Posterior writes the a posteriori soft value of every slot, within ±llr.Max.
// Blocks that have passed give ±llr.Max. Call it after Iterate.
func (c *Codec) Posterior(dst []int16) {
	c.post = scratch.Resize(c.post, c.frameCells())
	c.bits = scratch.Resize(c.bits, c.frameCells())
	for i, b := range c.blocks {
		post, bits := cellsOf(c, c.post, i), cellsOf(c, c.bits, i)
		if !b.passed {
			b.decoder.posterior(post)
			continue
		}
		c.coder.encode(bits, b.data)
		fec.Soften(post, bits, certain)
	}
	pick(&c.slots, dst[:c.shape.slots], c.post)
}

// progress is the mean magnitude, in nats, of the extrinsic values in the worst
// block that has not passed. It is +Inf when all have.
func (c *Codec) progress() float32 {
	worst := float32(math.Inf(1))
	for _, b := range c.blocks {
		if !b.passed {
			worst = min(worst, b.decoder.progress())
		}
	}
	return worst
}

// Hopeless reports, after an Iterate that failed, that more iterations on the
// same soft values would fail too. Turbo decoding gets going once the extrinsic
// values pass about 1.3 nats, and by luck a little lower in short blocks.
func (c *Codec) Hopeless() bool {
	return float64(c.progress()) < 1-10/math.Sqrt(float64(8*c.split.blockBytes()))
}

// Payload appends the best decision so far, whether or not the CRCs hold.
func (c *Codec) Payload(dst []byte) []byte {
	for i, b := range c.blocks {
		from, to := c.split.span(i)
		dst = append(dst, b.data[:to-from]...)
		seal.Scramble(dst[len(dst)-(to-from):], seal.Seed(c.salt, i))
	}
	return dst
}
