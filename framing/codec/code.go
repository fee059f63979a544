package codec

import (
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/fec"
)

// Code names a channel code.
type Code string

// The channel codes.
const (
	LTE     Code = "lte"     // the 8-state turbo code of 3GPP TS 36.212
	Turbo16 Code = "turbo16" // the 16-state (37,21) turbo code of Van Welden's thesis
	Turbo4  Code = "turbo4"  // the 4-state turbo code of Dinis et al.
	Conv    Code = "conv"    // the (133,171) convolutional code
)

// Codes lists the channel codes, the default first.
func Codes() []Code { return []Code{LTE, Turbo16, Turbo4, Conv} }

// InfoBits is the number of unknown bits that enter the encoders: payload, CRCs
// and padding, and for Conv the tail. The code rate is InfoBits over the slots.
func InfoBits(code Code, payloadBytes int) int {
	s := splitPayload(code, payloadBytes)
	n := 8 * s.blocks * s.blockBytes()
	if code == Conv {
		n += convTail
	}
	return n
}

// blockCoder is a channel code. It keeps the coded bits of a block in numbered
// cells, in whatever order suits its decoder.
type blockCoder interface {
	// configure sizes the code, and returns the order in which cells are sent.
	configure(s split, slots, planes int) slotOrder
	cells() int
	encode(cells []uint8, data []byte)
	newDecoder() blockDecoder
}

// blockDecoder holds the state of one block between iterations.
type blockDecoder interface {
	// reset begins a block of the size last configured.
	reset()
	// load takes the channel values. It may keep and change the slice.
	load(cells []int16)
	// half runs half an iteration, and brings the decision in data up to date.
	half(data []byte)
	posterior(cells []int16)
	progress() float32
}

func newBlockCoder(code Code) (blockCoder, error) {
	switch code {
	case LTE, "":
		return new(lteCoder), nil
	case Turbo16:
		return newFloatTurbo(fec.SixteenState), nil
	case Turbo4:
		return newFloatTurbo(fec.FourState), nil
	case Conv:
		return newConvCoder()
	}
	return nil, fmt.Errorf("unknown code %q: choose one of %v", code, Codes())
}
