package codec

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// knownZero is the soft value of a filler bit in the float decoder.
const knownZero = 1 << 20

// floatTurbo is a turbo code on any RSC. Its cells are the bits of fec.Turbo's codeword.
type floatTurbo struct {
	turbo       *fec.Turbo
	filler      int
	interleaver []int32
	buffer      []int32
	order       scattered
	info        []uint8
	post        []float32
}

func newFloatTurbo(code *fec.RSC) *floatTurbo {
	return &floatTurbo{turbo: fec.NewTurbo(code, nil)}
}

func (t *floatTurbo) configure(s split, slots, planes int) slotOrder {
	qpp := fec.FitQPP(8 * s.blockBytes())
	t.filler = qpp.K - 8*s.blockBytes()
	t.interleaver = qpp.Interleaver(t.interleaver)
	t.turbo.SetInterleaver(t.interleaver)
	t.info = scratch.Resize(t.info, qpp.K)
	t.buffer = fec.CircularBuffer(t.buffer[:0], t.cells(), t.filler)
	t.order.set(t.buffer, t.cells(), s.blocks, slots, planes)
	return &t.order
}

func (t *floatTurbo) cells() int { return t.turbo.CodedBits() }

func (t *floatTurbo) encode(cells []uint8, data []byte) {
	clear(t.info[:t.filler])
	fec.Unpack(t.info[t.filler:], data)
	t.turbo.Encode(cells, t.info)
}

func (t *floatTurbo) newDecoder() blockDecoder { return &floatDecoder{t, t.turbo.NewDecoder()} }

type floatDecoder struct {
	code *floatTurbo
	*fec.TurboDecoder
}

func (d *floatDecoder) reset() { d.Reset() }

func (d *floatDecoder) load(cells []int16) {
	for i, v := range cells {
		d.Channel[i] = float32(v)
	}
	for i := range d.code.filler {
		d.Channel[3*i] = knownZero
	}
}

func (d *floatDecoder) half(data []byte) {
	d.Half()
	d.Decide(d.code.info)
	fec.Pack(data, d.code.info[d.code.filler:])
}

func (d *floatDecoder) posterior(cells []int16) {
	d.code.post = scratch.Resize(d.code.post, len(cells))
	d.Posterior(d.code.post)
	for i, v := range d.code.post {
		cells[i] = int16(max(min(v, certain), -certain))
	}
}

func (d *floatDecoder) progress() float32 {
	var sum float64
	extrinsic := d.Extrinsic()[d.code.filler:]
	for _, v := range extrinsic {
		sum += min(math.Abs(float64(v)), certain)
	}
	return float32(sum) / float32(len(extrinsic)*llr.Scale)
}
