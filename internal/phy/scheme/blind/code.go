package blind

import (
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
)

const interleaverSeed = 5

// Code is the 4-state recursive code of one block, on BPSK carriers. It is read-only.
type Code struct {
	// The carriers of each step's systematic and parity bit.
	systematic, parity []int
	carriers           int
	terminated         bool
}

// NewCode fills the carriers with one codeword. Of an odd number, one stays unused.
func NewCode(carriers int, interleave, terminate bool) *Code {
	order := make([]int, carriers)
	for i := range order {
		order[i] = i
	}
	seed := pn.Sequence(interleaverSeed)
	for i := carriers - 1; interleave && i > 0; i-- {
		j := seed.Below(i + 1)
		order[i], order[j] = order[j], order[i]
	}
	c := &Code{carriers: carriers, terminated: terminate}
	for step := range carriers / 2 {
		c.systematic, c.parity = append(c.systematic, order[2*step]), append(c.parity, order[2*step+1])
	}
	return c
}

// InfoBits is the number of bits that a block carries.
func (c *Code) InfoBits() int {
	if c.terminated {
		return len(c.systematic) - fec.FourState.Memory()
	}
	return len(c.systematic)
}

// Encode stores the carriers for InfoBits bits: +1 for a 0, and −1 for a 1.
func (c *Code) Encode(x []complex64, info []uint8) {
	clear(x)
	levels, state := [2]complex64{1, -1}, 0
	for step, bit := range info[:c.InfoBits()] {
		var parity uint8
		state, parity = fec.FourState.Step(state, bit)
		x[c.systematic[step]], x[c.parity[step]] = levels[bit], levels[parity]
	}
	var tail [4]uint8
	fec.FourState.Terminate(tail[:], state)
	for i, place := range c.systematic[c.InfoBits():] {
		x[place], x[c.parity[c.InfoBits()+i]] = levels[tail[2*i]], levels[tail[2*i+1]]
	}
}

// check appends the carriers whose symbols multiply to +1 in every codeword,
// because u(D)·(1+D²) = p(D)·(1+D+D²) at this step. They are five, an odd
// number, so the negative of a codeword fails the check.
func (c *Code) check(carriers []int, step int) []int {
	carriers = append(carriers, c.systematic[step])
	if step >= 2 {
		carriers = append(carriers, c.systematic[step-2])
	}
	return append(carriers, c.parity[max(step-2, 0):step+1]...)
}

// Decoder is the max-log-MAP decoder of a Code (13 to 17). It is for one goroutine.
type Decoder struct {
	*Code
	bcjr *fec.BCJR
	// The soft values of the carriers, before and after decoding. Positive stands for +1.
	channel, posterior []float32
	bySystematic       []float32
	byParity           []float32
}

// NewDecoder returns a decoder for the code.
func (c *Code) NewDecoder() *Decoder {
	steps := len(c.systematic)
	return &Decoder{
		Code: c, bcjr: fec.NewBCJR(fec.FourState),
		channel: make([]float32, c.carriers), posterior: make([]float32, c.carriers),
		bySystematic: make([]float32, steps), byParity: make([]float32, steps),
	}
}

// Decode takes y = h·x + noise, where weight is 1 over each carrier's noise variance.
func (d *Decoder) Decode(y, h []complex64, weight []float32) {
	for k := range d.channel {
		d.channel[k] = 4 * weight[k] * inPhase(y[k], h[k])
	}
	for step := range d.systematic {
		d.bySystematic[step], d.byParity[step] = d.channel[d.systematic[step]], d.channel[d.parity[step]]
	}
	d.bcjr.Decode(d.bySystematic, d.byParity, d.bySystematic, d.byParity, nil, d.terminated)
	for step := range d.systematic {
		d.posterior[d.systematic[step]], d.posterior[d.parity[step]] = d.bySystematic[step], d.byParity[step]
	}
}

// Info stores the InfoBits decisions of the last Decode.
func (d *Decoder) Info(bits []uint8) {
	for step, soft := range d.bySystematic[:d.InfoBits()] {
		bits[step] = 0
		if soft < 0 {
			bits[step] = 1
		}
	}
}

// inPhase is the real part of a·conj(b).
func inPhase(a, b complex64) float32 { return real(a)*real(b) + imag(a)*imag(b) }
