package pilotless

import (
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// system is one way to use a block. run sends one, and counts the wrong bits.
type system struct {
	infoBits int
	run      func(b *bench, snr float64, rng *random.Rand) (errors int)
}

var systems = map[string]system{
	"random":        blindSystem("random"),
	"square":        blindSystem("square"),
	"perfect":       {carriers / 2, (*bench).knownChannel},
	"uncoded":       {carriers - taps, (*bench).uncoded},
	"pilots-after":  {(carriers - taps) / 2, (*bench).pilotsAfter},
	"pilots-before": {carriers/2 - taps, (*bench).pilotsBefore},
}

// snr is (29), for an Eb/N0 in dB.
func (s system) snr(ebN0 float64) float64 {
	return 2 * float64(s.infoBits) / (carriers + taps) * decibel.Power(ebN0)
}

func blindSystem(start string) system {
	return system{carriers / 2, func(b *bench, snr float64, rng *random.Rand) int {
		rx := b.begin(start, snr, rng)
		rx.Converge(b.y[:])
		rx.Info(b.decided[:])
		return b.wrong(rx.InfoBits())
	}}
}

func (b *bench) knownChannel(snr float64, rng *random.Rand) (errors int) {
	b.sendCodeword(snr, rng)
	return b.decode(b.whole, b.y[:], b.truth[:])
}

// pilotStep spaces as many pilots as there are taps. Each is +1.
const pilotStep = carriers / taps

// dataCarrier is the i-th carrier that has no pilot.
func dataCarrier(i int) int { return i + i/(pilotStep-1) + 1 }

func (b *bench) estimateFromPilots() {
	clear(b.estimate[:])
	for k := 0; k < carriers; k += pilotStep {
		b.estimate[k] = pilotStep * b.y[k]
	}
	b.constraint.Truncate(b.estimate[:], b.estimate[:])
}

// betweenPilots sends symbols, and returns what arrives in their places with the estimated gains.
func (b *bench) betweenPilots(symbols []complex64, snr float64, rng *random.Rand) (y, h []complex64) {
	for k := 0; k < carriers; k += pilotStep {
		b.x[k] = 1
	}
	for i, x := range symbols {
		b.x[dataCarrier(i)] = x
	}
	b.pass(snr, rng)
	b.estimateFromPilots()
	for i := range symbols {
		b.y[i], b.estimate[i] = b.y[dataCarrier(i)], b.estimate[dataCarrier(i)]
	}
	return b.y[:len(symbols)], b.estimate[:len(symbols)]
}

func (b *bench) uncoded(snr float64, rng *random.Rand) (errors int) {
	var symbols [carriers - taps]complex64
	b.draw(rng)
	for i := range symbols {
		symbols[i] = complex(1-2*float32(b.sent[i]), 0)
	}
	y, h := b.betweenPilots(symbols[:], snr, rng)
	for i, x := range symbols {
		if real(y[i]*stat.Conj(h[i]*x)) < 0 {
			errors++
		}
	}
	return errors
}

func (b *bench) pilotsAfter(snr float64, rng *random.Rand) (errors int) {
	var symbols [carriers - taps]complex64
	b.draw(rng)
	b.short.Encode(symbols[:], b.sent[:])
	y, h := b.betweenPilots(symbols[:], snr, rng)
	return b.decode(b.short, y, h)
}

// pilotsBefore makes the pilots systematic bits, which the decoder is certain of.
func (b *bench) pilotsBefore(snr float64, rng *random.Rand) (errors int) {
	const certain = 1000
	b.draw(rng)
	for k := 0; k < carriers; k += pilotStep {
		b.sent[k/2] = 0
	}
	b.whole.Encode(b.x[:], b.sent[:])
	b.pass(snr, rng)
	b.estimateFromPilots()
	for k := 0; k < carriers; k += pilotStep {
		b.y[k], b.estimate[k] = certain, 1
	}
	return b.decode(b.whole, b.y[:], b.estimate[:])
}
