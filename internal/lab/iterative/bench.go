// Package iterative has the experiments of the two papers on implicit pilots.
// They run the live profiles' receiver with the papers' parameters, and with
// timing, offsets and the noise level known, as the papers do.
package iterative

import (
	"math"
	"math/bits"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/implicit"
)

// system is one link of a figure.
type system struct {
	implicit.Config
	frame implicit.Frame
	// series names each stream's curve. An empty name leaves that stream out.
	series []string
	note   string
	// draw stores the taps of a new channel: one row, or one for each block.
	draw func(taps *linalg.Matrix, rng *random.Rand)
	// perfect gives the receiver the true channel.
	perfect bool
	// chargesPilots counts the pilots' power in the signal-to-noise ratio.
	chargesPilots bool
}

// bench sends frames through a system. Within the prefix a channel only
// multiplies each carrier, so the frames never leave the frequency domain.
type bench struct {
	system
	mapper    *implicit.Mapper
	rx        *implicit.Receiver
	transform *cp.Transform

	sent           [][]byte
	got            []scheme.Stream
	taps, response linalg.Matrix
	heard          []complex64
}

func newBench(s system) (*bench, error) {
	layout, err := implicit.NewLayout(s.Waveform)
	if err != nil {
		return nil, err
	}
	b := &bench{
		system: s, mapper: layout.NewMapper(), transform: cp.NewTransform(s.Waveform.Waveform),
		got: make([]scheme.Stream, len(s.series)), heard: make([]complex64, s.Used),
	}
	b.frame.Beta = s.PilotPower
	for range s.series {
		b.sent = append(b.sent, make([]byte, s.frame.Bytes))
	}
	b.rx, err = implicit.NewReceiver(layout, s.Methods)
	return b, err
}

// run sends one frame, with a data symbol's energy snr decibels over the noise.
func (b *bench) run(snr float64, rng *random.Rand) {
	noise := math.Pow(10, -snr/10)
	if b.chargesPilots {
		noise *= 1 + b.PilotPower
	}
	for _, payload := range b.sent {
		rng.Bytes(payload)
	}
	b.mapper.Map(b.frame, b.sent)
	b.rx.Begin(b.frame)
	b.rx.SetNoise(float32(noise))
	for rx := range b.Antennas {
		y := b.rx.Received(rx)
		clear(y.Data)
		rng.AddNoise(y.Data, noise)
		for tx := range b.Antennas {
			b.propagate(tx, rx, rng)
		}
	}
	b.rx.Decode(b.got)
}

// propagate adds what one antenna hears of another through a new channel.
func (b *bench) propagate(tx, rx int, rng *random.Rand) {
	b.draw(&b.taps, rng)
	b.response.Resize(b.taps.Rows, b.Used)
	for i := range b.frame.Blocks {
		h, y := b.response.Row(min(i, b.taps.Rows-1)), b.rx.Received(rx).Row(i)
		if i < b.taps.Rows {
			b.transform.Response(h, b.taps.Row(i))
		}
		vec.Mul(b.heard, h, b.mapper.Block(tx, i))
		vec.Add(y, y, b.heard)
	}
	if b.perfect {
		b.rx.TrueChannel(tx, rx, &b.response)
	}
}

// recorder notes a stream's outcome, given its wrong bits.
type recorder func(t *experiment.Trial, series string, x float64, errors, total int)

func frameErrors(t *experiment.Trial, series string, x float64, errors, _ int) {
	t.Event(series, x, errors > 0)
}

func (b *bench) record(t *experiment.Trial, note recorder) {
	for s, series := range b.series {
		errors := 0
		for i, sent := range b.sent[s] {
			errors += bits.OnesCount8(sent ^ b.got[s].Data[i])
		}
		note(t, series, t.X[0], errors, 8*b.frame.Bytes)
	}
}

// newWorker runs every wanted system on the same payloads, channel and noise.
func newWorker(systems []system, note recorder) (experiment.Worker, error) {
	benches := make([]*bench, len(systems))
	for i, s := range systems {
		var err error
		if benches[i], err = newBench(s); err != nil {
			return nil, err
		}
	}
	rng := random.New()
	return func(t *experiment.Trial) error {
		seed := t.Rand.Uint64()
		for _, b := range benches {
			if slices.ContainsFunc(b.series, t.Wants) {
				rng.Seed(seed)
				b.run(t.X[0], rng)
				b.record(t, note)
			}
		}
		return nil
	}, nil
}

// seriesOf lists the systems' curves. Perfect knowledge is a baseline if any system lacks it.
func seriesOf(systems []system) (series []experiment.Series) {
	mixed := slices.ContainsFunc(systems, func(s system) bool { return !s.perfect })
	for _, s := range systems {
		for _, name := range s.series {
			if name != "" {
				series = append(series, experiment.Series{Name: name, Note: s.note, Bound: s.perfect && mixed})
			}
		}
	}
	return series
}

var bitErrorAxis = experiment.Axis{Label: "Bit error rate", Log: true}

// bitErrorRate completes an experiment that measures the systems' bit error rates.
func bitErrorRate(e experiment.Experiment, systems []system) experiment.Experiment {
	e.Y, e.Series = bitErrorAxis, seriesOf(systems)
	e.CheckX, e.SharesSeries = experiment.Between(-30, 60), true
	e.NewWorker = func(map[string]string) (experiment.Worker, error) {
		return newWorker(systems, (*experiment.Trial).Bits)
	}
	return e
}
