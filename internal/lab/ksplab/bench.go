package ksplab

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/ksp"
)

// bench is a transmitter, a channel and a receiver. It is for one goroutine.
type bench struct {
	setup
	rx            *ksp.Receiver
	shaper        *ksp.Shaper
	constellation *qam.Constellation
	code          code
	profile       fading.Profile
	bound         *ksp.CramerRao // made when first needed

	// What was sent.
	info, bits []uint8
	symbols    []complex64
	channel    []complex64
	noise      float32

	sent, reversed, z []complex64
	soft, before      []int16
	decided           []uint8
	belief, decisions ksp.Belief
}

func newBench(s setup) (*bench, error) {
	rx, err := s.newReceiver()
	if err != nil {
		return nil, err
	}
	constellation, err := qam.New(s.bitsPerSymbol)
	if err != nil {
		return nil, err
	}
	b := &bench{
		setup: s, rx: rx, shaper: rx.NewShaper(), constellation: constellation, code: &uncoded{},
		profile: fading.Uniform(s.taps), channel: make([]complex64, s.taps), reversed: make([]complex64, s.taps),
	}
	if s.infoBits > 0 {
		b.code = newTurbo(s.infoBits, rx.Data()*s.bitsPerSymbol, s.shuffled)
	}
	return b, rx.SetConstellation(constellation)
}

// payload is the number of information bits in a block.
func (b *bench) payload() int {
	if b.infoBits > 0 {
		return b.infoBits
	}
	return b.rx.Data() * b.bitsPerSymbol
}

// esN0 converts Eb/N0, in dB. A block with its pilots and guard has the energy of N symbols (2.8).
func (b *bench) esN0(ebN0 float64) float64 {
	return ebN0 + 10*math.Log10(float64(b.payload())/float64(b.carriers))
}

// noiseAt is N0 for an Es/N0 in dB, beside samples of unit power.
func (b *bench) noiseAt(esN0 float64) float32 {
	return float32(math.Pow(10, -esN0/10) * float64(b.rx.Period()) / float64(b.carriers))
}

// send passes random blocks through a new channel to z, and loads them.
func (b *bench) send(rng *random.Rand, blocks int, esN0 float64) {
	b.profile.Draw(b.channel, rng)
	b.modulate(rng, blocks)
	vec.Conj(b.reversed, b.channel)
	slices.Reverse(b.reversed)
	b.z = scratch.Resize(b.z, blocks*b.rx.Period())
	vec.Correlate(b.z, b.sent[b.guard-(b.taps-1):], b.reversed)
	b.noise = b.noiseAt(esN0)
	rng.AddNoise(b.z, float64(b.noise))
	b.rx.Load(b.z)
	b.rx.SetNoise(b.noise)
}

// modulate fills sent with a guard and then the blocks.
func (b *bench) modulate(rng *random.Rand, blocks int) {
	data, period := b.rx.Data(), b.rx.Period()
	b.info, b.bits = scratch.Resize(b.info, blocks*b.payload()), scratch.Resize(b.bits, blocks*data*b.bitsPerSymbol)
	b.soft = scratch.Resize(b.soft, len(b.bits))
	rng.Bytes(b.info)
	for i := range b.info {
		b.info[i] &= 1
	}
	b.code.encode(b.bits, b.info)
	b.symbols = scratch.Resize(b.symbols, blocks*data)
	b.constellation.Map(b.symbols, b.bits, len(b.bits)/b.constellation.Planes())
	b.sent = scratch.Resize(b.sent, b.guard+blocks*period)
	copy(b.sent, b.rx.GuardSamples())
	for i := range blocks {
		b.shaper.Shape(scratch.Row(b.sent[b.guard:], i, period), scratch.Row(b.symbols, i, data))
	}
}

// revealChannel gives the receiver the true channel, for a perfect-knowledge baseline.
func (b *bench) revealChannel() {
	b.rx.Channel().Resize(1, b.taps)
	copy(b.rx.Channel().Data, b.channel)
}

// receive detects, decodes and refines in turn (section 5.3.1), and stops early
// when a round changes no decision.
func (b *bench) receive() {
	refines := b.methods.Refine != ""
	b.code.reset()
	b.rx.Detect().Demap(b.soft, b.constellation)
	b.before = b.before[:0]
	for round := 1; ; round++ {
		b.code.iterate(b.soft)
		if round == b.methods.Iterations || !refines && b.infoBits == 0 {
			return
		}
		b.code.posterior(b.soft)
		if slices.EqualFunc(b.soft, b.before, func(x, y int16) bool { return x < 0 == (y < 0) }) {
			return
		}
		b.before = append(b.before[:0], b.soft...)
		if refines {
			b.belief.Set(b.constellation, b.soft)
			b.rx.Refine(b.belief)
		}
		b.rx.Detect().Demap(b.soft, b.constellation)
	}
}

func (b *bench) bitErrors() (errors int) {
	b.decided = scratch.Resize(b.decided, len(b.info))
	b.code.decide(b.decided)
	for i, bit := range b.info {
		errors += int(bit ^ b.decided[i])
	}
	return errors
}

func (b *bench) channelError() float64 {
	vec.Sub(b.reversed, b.rx.Channel().Taps(0), b.channel)
	return float64(vec.Energy(b.reversed))
}
