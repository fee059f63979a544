package pilotless

import (
	"cmp"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

var (
	starts  = []experiment.Series{{Name: "random"}, {Name: "square"}}
	perfect = experiment.Series{Name: "perfect", Bound: true}
)

// Convergence is figure 2, averaged over many blocks.
func Convergence() experiment.Experiment {
	x := append(experiment.Steps(0, 1, 4), experiment.Steps(5, 5, maxIterations)...)
	return experiment.Experiment{
		Name:      "blind-convergence",
		Title:     "Blind estimation: channel error by iteration",
		Setup:     setup,
		X:         experiment.Axis{Label: "Iteration"},
		Y:         experiment.Axis{Label: "Channel MSE", Log: true},
		Series:    starts,
		Full:      experiment.Plan{X: x, Trials: 4000},
		Quick:     experiment.Plan{X: x, Trials: 500},
		CheckX:    experiment.WholeBetween(0, maxIterations),
		Options:   []experiment.Option{channelOption, {Name: "snr", Default: "11", Usage: "the SNR in `dB`"}},
		SharesX:   true,
		NewWorker: newConvergenceWorker,
	}
}

func newConvergenceWorker(options map[string]string) (experiment.Worker, error) {
	b, channelErr := newBench(options)
	dB, snrErr := experiment.Number(options, "snr", -20, 60)
	return func(t *experiment.Trial) error {
		rx := b.begin(t.Series[0], decibel.Power(dB), t.Rand)
		for iteration := range int(slices.Max(t.X)) + 1 {
			vec.Sub(b.estimate[:], rx.H, b.truth[:])
			t.Value(t.Series[0], float64(iteration), float64(vec.Energy(b.estimate[:]))/carriers)
			rx.Iterate(b.y[:])
		}
		return nil
	}, cmp.Or(channelErr, snrErr)
}

// overNoise completes an experiment whose x is a noise level in dB. block runs one trial.
func overNoise(e experiment.Experiment, block func(t *experiment.Trial, b *bench, series string, x float64)) experiment.Experiment {
	e.Full.X, e.Quick.X = experiment.Steps(6, 1, 16), experiment.Steps(7, 2, 15)
	e.Setup, e.CheckX = setup, experiment.Between(-20, 60)
	e.Options, e.Batch = []experiment.Option{channelOption}, 50
	e.NewWorker = func(options map[string]string) (experiment.Worker, error) {
		b, err := newBench(options)
		return func(t *experiment.Trial) error {
			for range t.Size {
				block(t, b, t.Series[0], t.X[0])
			}
			return nil
		}, err
	}
	return e
}

// Blocks is how often each start fails to lead to the block that was sent.
func Blocks() experiment.Experiment {
	return overNoise(experiment.Experiment{
		Name:   "blind-blocks",
		Title:  "Blind estimation: blocks with errors",
		X:      experiment.Axis{Label: "SNR (dB)"},
		Y:      experiment.Axis{Label: "Block error rate", Log: true},
		Series: append(slices.Clip(starts), perfect),
		Full:   experiment.Plan{Trials: 20000, Errors: 2000},
		Quick:  experiment.Plan{Trials: 3000, Errors: 300},
	}, func(t *experiment.Trial, b *bench, series string, x float64) {
		t.Event(series, x, systems[series].run(b, decibel.Power(x), t.Rand) > 0)
	})
}

// Iterations is figure 6.
func Iterations() experiment.Experiment {
	return overNoise(experiment.Experiment{
		Name:   "blind-iterations",
		Title:  "Blind estimation: iterations until the stopping rule is met",
		X:      experiment.Axis{Label: "Eb/N0 (dB)"},
		Y:      experiment.Axis{Label: "Mean iterations"},
		Series: starts,
		Full:   experiment.Plan{Trials: 3000},
		Quick:  experiment.Plan{Trials: 500},
	}, func(t *experiment.Trial, b *bench, series string, x float64) {
		rx := b.begin(series, systems[series].snr(x), t.Rand)
		t.Value(series, x, float64(rx.Converge(b.y[:])))
	})
}

// BER is figure 5: blind estimation against three systems with pilots.
func BER() experiment.Experiment {
	pilots := []experiment.Series{{Name: "uncoded"}, {Name: "pilots-after"}, {Name: "pilots-before"}, perfect}
	e := overNoise(experiment.Experiment{
		Name:   "blind-ber",
		Title:  "Blind estimation against pilots",
		X:      experiment.Axis{Label: "Eb/N0 (dB)"},
		Y:      experiment.Axis{Label: "Bit error rate", Log: true},
		Series: slices.Concat(starts, pilots),
		Full:   experiment.Plan{Trials: 40000, Errors: 1000},
		Quick:  experiment.Plan{Trials: 4000, Errors: 200},
	}, func(t *experiment.Trial, b *bench, series string, x float64) {
		s := systems[series]
		t.Bits(series, x, s.run(b, s.snr(x), t.Rand), s.infoBits)
	})
	return endtoend.WithLive(e, "Profile blind, bpsk-1/2, 108 used carriers. A packet of 320 bytes stands for 50 trials.", live, "live")
}

// live is the built-in profile with the paper's carriers. Its packet fills as many blocks as a batch has.
func live(options map[string]string) endtoend.Live {
	const used = 108.0
	l := endtoend.Live{
		Profile: "blind", Set: "carriers=128,used_carriers=108,prefix=24,taps=25", PacketSize: 320,
		Paths: fading.Uniform(taps), Rayleigh: options["channel"] == "rayleigh", Gain: systems["square"].snr(0) * used / carriers,
	}
	if !l.Rayleigh {
		for i, tap := range paperTaps {
			l.Paths[i].Power = float64(stat.Power(tap))
		}
	}
	return l
}
