// Package embedding has the experiments of Balasubramanian, Farhang-Boroujeny
// and Mathews, "Pilot Embedding for Channel Estimation and Tracking in OFDM
// Systems". Numbers in brackets are its equations.
package embedding

import (
	"math/bits"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/tracking"
	"github.com/ofdmlink/ofdmlink/internal/phy/wiener"
)

// The set-up of section V.
var (
	shape   = cp.Waveform{Carriers: 128, Used: 113, Prefix: 16}
	paths   = fading.Exponential(16, 4)
	filters = tracking.Methods{FilterCarriers: 5, FilterBlocks: 5}
	qpsk    = scheme.Checked(qam.New(2))

	// The error rates are those of a link that is under way, so a lead-in fills the filters.
	embedded = tracking.Waveform{Waveform: shape, LeadIn: leadIn, PilotShare: pilotShare}
	inserted = tracking.Waveform{Waveform: shape, LeadIn: leadIn, PilotCarriers: 5, PilotBlocks: 2}
)

const setup = "Balasubramanian's system: QPSK on 113 of 128 carriers, a tenth of the power or the carriers for pilots, 16 Jakes taps."

const (
	pilotShare = 0.1
	// dataShare is the share of the carriers that inserted pilots leave.
	dataShare = 0.9

	leadIn      = 4
	frameBlocks = leadIn + 20
)

func dopplerOption(value string) experiment.Option {
	return experiment.Option{Name: "doppler", Default: value, Usage: "the fading `rate`: the Doppler shift times the block period"}
}

func dopplerOf(options map[string]string) (float64, error) {
	return experiment.Number(options, "doppler", 0, 0.5)
}

// bench sends frames through the model (1) to a receiver that knows its statistics.
type bench struct {
	rx        *tracking.Receiver
	mapper    *tracking.Mapper
	transform *cp.Transform
	codec     *codec.Codec
	model     wiener.Model

	x, truth         linalg.Matrix
	taps             []complex64
	weights          []float32
	bits             []uint8
	soft             []int16
	payload, decoded []byte
}

func newBench(w tracking.Waveform, doppler float64) *bench {
	layout := scheme.Checked(tracking.NewLayout(w))
	b := &bench{
		rx: scheme.Checked(tracking.NewReceiver(layout, filters)), mapper: layout.NewMapper(),
		transform: cp.NewTransform(shape), codec: scheme.Checked(codec.New(codec.Conv)),
		model: wiener.Model{Carriers: shape.Carriers, Doppler: doppler},
		taps:  make([]complex64, len(paths)), weights: make([]float32, shape.Used),
	}
	for _, p := range paths {
		b.model.Delays = append(b.model.Delays, float32(p.Power))
	}
	return b
}

// drawChannel sets the length of the next frame, and its true channel.
func (b *bench) drawChannel(blocks int, rng *random.Rand) {
	jakes := fading.NewJakes(paths, b.model.Doppler, rng)
	b.truth.Resize(blocks, shape.Used)
	for i := range blocks {
		jakes.At(b.taps, float64(i))
		b.transform.Response(b.truth.Row(i), b.taps)
	}
	slots := b.rx.Slots(blocks, qpsk)
	b.bits, b.soft = scratch.Resize(b.bits, slots), scratch.Resize(b.soft, slots)
}

func (b *bench) drawBits(rng *random.Rand) {
	rng.Bytes(b.bits)
	for i := range b.bits {
		b.bits[i] &= 1
	}
}

// pass sends the bits, and leaves their soft values.
func (b *bench) pass(snr float64, knownChannel bool, rng *random.Rand) {
	b.mapper.Map(&b.x, b.truth.Rows, b.bits, qpsk)
	b.rx.Y.Resize(b.x.Rows, b.x.Cols)
	vec.Mul(b.rx.Y.Data, b.x.Data, b.truth.Data)
	rng.AddNoise(b.rx.Y.Data, 1/snr)
	if knownChannel {
		b.rx.H.Resize(b.x.Rows, b.x.Cols)
		copy(b.rx.H.Data, b.truth.Data)
	} else {
		b.rx.Estimate(qpsk, b.model, float32(1/snr))
	}
	for k := range b.weights {
		b.weights[k] = float32(snr)
	}
	b.rx.Demap(b.soft, qpsk, b.weights)
}

// uncoded sends a frame of random bits.
func (b *bench) uncoded(snr float64, knownChannel bool, rng *random.Rand) (errors, total int) {
	b.drawChannel(frameBlocks, rng)
	b.drawBits(rng)
	b.pass(snr, knownChannel, rng)
	for i, bit := range b.bits {
		if (b.soft[i] < 0) != (bit == 1) {
			errors++
		}
	}
	return errors, len(b.bits)
}

// coded sends a frame of the (133,171) code at rate 9/10.
func (b *bench) coded(snr float64, knownChannel bool, rng *random.Rand) (errors, total int) {
	b.drawChannel(frameBlocks, rng)
	size := (len(b.bits)*9/10 - codec.InfoBits(codec.Conv, 0)) / 8
	b.payload = scratch.Resize(b.payload, size)
	rng.Bytes(b.payload)
	b.codec.Configure(size, len(b.bits), 1, 0)
	b.codec.Encode(b.bits, b.payload)
	b.pass(snr, knownChannel, rng)
	b.codec.Start(b.soft)
	b.codec.Iterate()
	b.decoded = b.codec.Payload(b.decoded[:0])
	for i, sent := range b.payload {
		errors += bits.OnesCount8(sent ^ b.decoded[i])
	}
	return errors, 8 * size
}
