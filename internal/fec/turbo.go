package fec

import (
	"math/rand/v2"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// DefaultExtrinsicScale makes up for most of what max-log decoding loses.
const DefaultExtrinsicScale = 0.75

// Turbo is two copies of an RSC, both terminated, joined by an interleaver.
//
// Its codeword holds the systematic, first parity and second parity bit of each
// step in turn, then the first encoder's tail and the second's, as Terminate
// writes them. For the LTE code, bit 3k+i is d(i)k of TS 36.212.
//
// A Turbo and its decoders share scratch space: use them from one goroutine.
type Turbo struct {
	code        *RSC
	interleaver []int32
	bcjr        *BCJR
	sys, parity []float32
	post        []float32
}

// NewTurbo returns the code whose second encoder reads bit interleaver[i] at step i.
func NewTurbo(code *RSC, interleaver []int32) *Turbo {
	return &Turbo{code: code, interleaver: interleaver, bcjr: NewBCJR(code)}
}

// SetInterleaver changes the interleaver, and with it the block length.
// The decoders must then be reset.
func (t *Turbo) SetInterleaver(interleaver []int32) { t.interleaver = interleaver }

// RandomInterleaver returns a permutation of n bits that depends only on seed.
func RandomInterleaver(n int, seed uint64) []int32 {
	interleaver := make([]int32, n)
	for i, from := range rand.New(rand.NewPCG(seed, 0)).Perm(n) {
		interleaver[i] = int32(from)
	}
	return interleaver
}

// InfoBits is the block length.
func (t *Turbo) InfoBits() int { return len(t.interleaver) }

// CodedBits is the length of the unpunctured codeword.
func (t *Turbo) CodedBits() int { return 3*t.InfoBits() + 4*t.code.memory }

// HalfRate lists the codeword bits that are sent at rate 1/2: every systematic
// bit, the two parities in turn, and the tails.
func (t *Turbo) HalfRate() []int32 {
	var sent []int32
	for i := range t.InfoBits() {
		sent = append(sent, int32(3*i), int32(3*i+1+i%2))
	}
	for i := 3 * t.InfoBits(); i < t.CodedBits(); i++ {
		sent = append(sent, int32(i))
	}
	return sent
}

// Encode writes the codeword of info.
func (t *Turbo) Encode(codeword, info []uint8) {
	var first, second int
	for i, from := range t.interleaver {
		codeword[3*i] = info[i]
		first, codeword[3*i+1] = t.code.Step(first, info[i])
		second, codeword[3*i+2] = t.code.Step(second, info[from])
	}
	t.code.Terminate(codeword[t.tail(0):], first)
	t.code.Terminate(codeword[t.tail(1):], second)
}

// tail is where an encoder's tail starts in the codeword.
func (t *Turbo) tail(encoder int) int { return 3*t.InfoBits() + 2*t.code.memory*encoder }

// source is the information bit that an encoder reads at a step.
func (t *Turbo) source(encoder, step int) int {
	if encoder == 0 {
		return step
	}
	return int(t.interleaver[step])
}

// TurboDecoder is the float32 max-log-MAP decoder of one block.
type TurboDecoder struct {
	// Channel holds the soft value of each codeword bit, 0 if it was punctured.
	// It may be changed between iterations; the extrinsic values are kept.
	Channel []float32
	// Scale multiplies the extrinsic values on their way between the decoders.
	Scale float32

	turbo     *Turbo
	extrinsic [2][]float32 // unscaled, in the order of the information bits
	last      int          // the constituent that ran last
}

// NewDecoder returns a decoder that is ready for its first block.
func (t *Turbo) NewDecoder() *TurboDecoder {
	d := &TurboDecoder{Scale: DefaultExtrinsicScale, turbo: t}
	d.Reset()
	return d
}

// Reset forgets the extrinsic values, for a new block. It leaves Channel as it
// is, apart from giving it the code's length.
func (d *TurboDecoder) Reset() {
	d.Channel = scratch.Resize(d.Channel, d.turbo.CodedBits())
	for i := range d.extrinsic {
		d.extrinsic[i] = scratch.Resize(d.extrinsic[i], d.turbo.InfoBits())
		clear(d.extrinsic[i])
	}
	d.last = 1
}

// Iterate runs both constituent decoders once.
func (d *TurboDecoder) Iterate() {
	d.Half()
	d.Half()
}

// Half runs the constituent decoder whose turn it is.
func (d *TurboDecoder) Half() {
	d.last ^= 1
	t := d.turbo
	d.gather(d.last)
	t.bcjr.Decode(t.post, nil, t.sys, t.parity, nil, true)
	for step := range t.interleaver {
		d.extrinsic[d.last][t.source(d.last, step)] = t.post[step] - t.sys[step]
	}
}

// gather lays out one constituent's input in the shared scratch space.
func (d *TurboDecoder) gather(encoder int) {
	t := d.turbo
	k, memory := t.InfoBits(), t.code.memory
	t.sys, t.parity, t.post = scratch.Resize(t.sys, k+memory), scratch.Resize(t.parity, k+memory), scratch.Resize(t.post, k+memory)
	prior := d.extrinsic[encoder^1]
	for step := range k {
		bit := t.source(encoder, step)
		t.sys[step] = d.Channel[3*bit] + d.Scale*prior[bit]
		t.parity[step] = d.Channel[3*step+1+encoder]
	}
	tail := d.Channel[t.tail(encoder):]
	for i := range memory {
		t.sys[k+i], t.parity[k+i] = tail[2*i], tail[2*i+1]
	}
}

// Extrinsic returns what the last constituent to run learnt about each
// information bit. The slice is the decoder's own.
func (d *TurboDecoder) Extrinsic() []float32 { return d.extrinsic[d.last] }

func (d *TurboDecoder) belief(bit int) float32 {
	return d.Channel[3*bit] + d.Scale*d.extrinsic[d.last^1][bit] + d.extrinsic[d.last][bit]
}

// Decide writes the likeliest value of each information bit.
func (d *TurboDecoder) Decide(info []uint8) {
	for i := range d.turbo.interleaver {
		var bit uint8
		if d.belief(i) < 0 {
			bit = 1
		}
		info[i] = bit
	}
}

// Posterior writes the a posteriori value of every codeword bit. It costs as
// much as an iteration, and does not change the decoder's state.
func (d *TurboDecoder) Posterior(dst []float32) {
	t := d.turbo
	k := t.InfoBits()
	for _, encoder := range [2]int{d.last, d.last ^ 1} {
		d.gather(encoder)
		t.bcjr.Decode(t.sys, t.parity, t.sys, t.parity, nil, true)
		for step := range k {
			dst[3*t.source(encoder, step)] = t.sys[step]
			dst[3*step+1+encoder] = t.parity[step]
		}
		tail := dst[t.tail(encoder):]
		for i := range t.code.memory {
			tail[2*i], tail[2*i+1] = t.sys[k+i], t.parity[k+i]
		}
	}
}
