// Package pilotless has the experiments of Al-Rawi, Al-Naffouri, Bahai and
// Cioffi, "Iterative Joint Decoding and Blind Channel Estimation for Coded OFDM
// Systems". A trial is one block, and nothing is carried from one to the next.
package pilotless

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/blind"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// The set-up of section IV.
const (
	carriers      = 128
	taps          = 16
	maxIterations = 60

	setup = "Al-Rawi's system: BPSK with a convolutional code of rate 1/2, single blocks of 128 carriers, 16 taps."
)

var (
	shape     = cp.Waveform{Carriers: carriers, Used: carriers, Prefix: taps}
	paperTaps = [taps]complex64{0.5, 0.7, 0.9, 0.1, 0.5, 0.1, 0.9, 0.3, 0.2, 0.8, 0.7, 0.2, 0.1, 0.5, 0.3, 0.2}

	channels = scheme.Methods[func(h []complex64, rng *random.Rand)]{
		"paper":    func(h []complex64, _ *random.Rand) { copy(h, paperTaps[:]) },
		"rayleigh": func(h []complex64, rng *random.Rand) { clear(h); rng.AddNoise(h, 1) },
	}
	channelOption = experiment.Option{
		Name: "channel", Default: "paper", Usage: "the `taps`: paper, or rayleigh for 16 of equal mean power drawn for each block",
	}
)

// bench sends single blocks through the model (8).
type bench struct {
	drawTaps   func(h []complex64, rng *random.Rand)
	transform  *cp.Transform
	constraint *cp.Constraint
	receivers  map[string]*blind.Receiver // by start
	// whole decodes a codeword on all carriers, and short one on those that pilots leave.
	whole, short *blind.Decoder

	x, y, truth, estimate [carriers]complex64
	weights               [carriers]float32
	sent, decided         [carriers]uint8
}

func newBench(options map[string]string) (*bench, error) {
	drawTaps, err := channels.Pick("--channel", options["channel"])
	b := &bench{
		drawTaps: drawTaps, transform: cp.NewTransform(shape), constraint: cp.NewConstraint(shape, taps),
		receivers: map[string]*blind.Receiver{},
		whole:     blind.NewCode(carriers, false, false).NewDecoder(),
		short:     blind.NewCode(carriers-taps, false, false).NewDecoder(),
	}
	for _, start := range []string{"random", "square"} {
		b.receivers[start] = scheme.Checked(blind.NewReceiver(blind.Config{
			Waveform: blind.Waveform{Waveform: shape},
			Methods:  blind.Methods{Taps: taps, Start: start, Iterations: maxIterations},
		}))
	}
	return b, err
}

// draw picks a channel of unit gain, and bits to send.
func (b *bench) draw(rng *random.Rand) {
	var h [taps]complex64
	b.drawTaps(h[:], rng)
	vec.Scale(h[:], h[:], complex(1/stat.Sqrt(vec.Energy(h[:])), 0))
	b.transform.Response(b.truth[:], h[:])
	rng.Bytes(b.sent[:])
	for i := range b.sent {
		b.sent[i] &= 1
	}
}

// pass sends x.
func (b *bench) pass(snr float64, rng *random.Rand) {
	vec.Mul(b.y[:], b.x[:], b.truth[:])
	rng.AddNoise(b.y[:], 1/snr)
	for k := range b.weights {
		b.weights[k] = float32(snr)
	}
}

// sendCodeword sends a block without pilots.
func (b *bench) sendCodeword(snr float64, rng *random.Rand) {
	b.draw(rng)
	b.whole.Encode(b.x[:], b.sent[:])
	b.pass(snr, rng)
}

// begin sends a block without pilots, and starts a receiver on it.
func (b *bench) begin(start string, snr float64, rng *random.Rand) *blind.Receiver {
	b.sendCodeword(snr, rng)
	rx := b.receivers[start]
	rx.SetNoise(float32(1 / snr))
	rx.Start(b.y[:])
	return rx
}

// wrong counts the errors among the first n decisions.
func (b *bench) wrong(n int) (errors int) {
	for i := range n {
		errors += int(b.sent[i] ^ b.decided[i])
	}
	return errors
}

// decode counts a decoder's errors on y, given the channel h.
func (b *bench) decode(d *blind.Decoder, y, h []complex64) (errors int) {
	d.Decode(y, h, b.weights[:])
	d.Info(b.decided[:])
	return b.wrong(d.InfoBits())
}
