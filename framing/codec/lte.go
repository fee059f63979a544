package codec

import (
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/fec/windowed"
)

// maxLogHalves is how long the decoder stays with scaled max-log, which is
// quicker. Only frames within a decibel of the limit take longer than that.
const maxLogHalves = 8

// schedule says how to run each half iteration.
func schedule(half int) windowed.Pass {
	if half <= maxLogHalves { // the extrinsic values that come in are max-log's
		return windowed.Pass{Percent: 100 * fec.DefaultExtrinsicScale, LogMAP: half == maxLogHalves}
	}
	return windowed.Pass{Percent: 100, LogMAP: true}
}

// lteCoder is the LTE turbo code on the int16 decoder.
type lteCoder struct {
	code   windowed.Code
	buffer []int32
	order  scattered
}

func (t *lteCoder) configure(s split, slots, planes int) slotOrder {
	t.code.Resize(s.blockBytes())
	t.buffer = fec.CircularBuffer(t.buffer[:0], t.code.CodedBits(), t.code.Filler())
	sent := t.buffer[:min(len(t.buffer), slots)]
	t.code.ToCells(sent)
	t.order.set(sent, t.cells(), s.blocks, slots, planes)
	return &t.order
}

func (t *lteCoder) cells() int { return t.code.Cells() }

func (t *lteCoder) encode(cells []uint8, data []byte) { t.code.Encode(cells, data) }

func (t *lteCoder) newDecoder() blockDecoder { return lteDecoder{t.code.NewDecoder()} }

type lteDecoder struct{ *windowed.Decoder }

func (d lteDecoder) reset() { d.Reset() }

func (d lteDecoder) load(cells []int16) { d.Load(cells) }

func (d lteDecoder) half(data []byte) {
	d.Half(schedule(d.Halves()))
	d.Decide(data)
}

func (d lteDecoder) posterior(cells []int16) { d.Posterior(cells, schedule(d.Halves())) }

func (d lteDecoder) progress() float32 { return d.Progress() }
