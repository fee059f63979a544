package ksplab

import (
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/fec"
)

// code stands between the information and the bits that are sent.
type code interface {
	encode(bits, info []uint8)
	reset()
	// iterate takes the detector's soft bits and decodes one step further.
	iterate(soft []int16)
	// posterior stores what is now known of the bits that were sent.
	posterior(soft []int16)
	decide(info []uint8)
}

type uncoded struct{ soft []int16 }

func (*uncoded) encode(bits, info []uint8) { copy(bits, info) }
func (u *uncoded) reset()                  { u.soft = u.soft[:0] }
func (u *uncoded) iterate(soft []int16)    { u.soft = append(u.soft[:0], soft...) }
func (u *uncoded) posterior(soft []int16)  { copy(soft, u.soft) }

func (u *uncoded) decide(info []uint8) {
	for i, v := range u.soft {
		info[i] = uint8(uint16(v) >> 15)
	}
}

// turbo is the thesis's 16-state code at rate 1/2, with one word to a block.
type turbo struct {
	code     *fec.Turbo
	decoder  *fec.TurboDecoder
	sent     []int32 // the codeword bit in each slot
	codeword []uint8
	known    []float32
}

// newTurbo cuts the second tail short to fit the slots.
func newTurbo(infoBits, slots int, shuffled bool) *turbo {
	code := fec.NewTurbo(fec.SixteenState, fec.RandomInterleaver(infoBits, 1))
	t := &turbo{
		code: code, decoder: code.NewDecoder(), sent: code.HalfRate()[:slots],
		codeword: make([]uint8, code.CodedBits()), known: make([]float32, code.CodedBits()),
	}
	if shuffled {
		inOrder := slices.Clone(t.sent)
		for slot, i := range fec.RandomInterleaver(slots, 2) {
			t.sent[slot] = inOrder[i]
		}
	}
	return t
}

func (t *turbo) encode(bits, info []uint8) {
	t.code.Encode(t.codeword, info)
	for slot, bit := range t.sent {
		bits[slot] = t.codeword[bit]
	}
}

func (t *turbo) reset() { t.decoder.Reset() }

func (t *turbo) iterate(soft []int16) {
	for slot, bit := range t.sent {
		t.decoder.Channel[bit] = float32(soft[slot])
	}
	t.decoder.Iterate()
}

func (t *turbo) posterior(soft []int16) {
	t.decoder.Posterior(t.known)
	for slot, bit := range t.sent {
		soft[slot] = int16(min(max(t.known[bit], -llr.Max), llr.Max))
	}
}

func (t *turbo) decide(info []uint8) { t.decoder.Decide(info) }
