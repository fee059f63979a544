package embedding

import (
	"cmp"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
)

const coldBlocks = 100

// MSE is figure 2: the error after each step, block by block from a cold start.
func MSE() experiment.Experiment {
	return experiment.Experiment{
		Name:  "tracking-mse",
		Title: "Embedded pilots: channel error from a cold start",
		Setup: setup,
		X:     experiment.Axis{Label: "Block"},
		Y:     experiment.Axis{Label: "Channel MSE", Log: true},
		Series: []experiment.Series{
			{Name: "predict"}, {Name: "track"}, {Name: "smooth"}, {Name: "right-decisions", Bound: true, Exact: true},
		},
		Full:         experiment.Plan{X: append(experiment.Steps(1, 1, 9), experiment.Steps(10, 5, coldBlocks)...), Trials: 1000},
		Quick:        experiment.Plan{X: append(experiment.Steps(1, 2, 9), experiment.Steps(10, 10, coldBlocks)...), Trials: 200},
		CheckX:       experiment.WholeBetween(1, coldBlocks),
		Options:      []experiment.Option{dopplerOption("0.01"), {Name: "snr", Default: "20", Usage: "the SNR in `dB`"}},
		SharesSeries: true,
		SharesX:      true,
		NewWorker:    newMSEWorker,
	}
}

func newMSEWorker(options map[string]string) (experiment.Worker, error) {
	doppler, dopplerErr := dopplerOf(options)
	dB, snrErr := experiment.Number(options, "snr", -20, 60)
	cold := embedded
	cold.LeadIn = 0
	b, snr, miss := newBench(cold, doppler), decibel.Power(dB), make([]complex64, shape.Used)
	steps := map[string]*linalg.Matrix{"predict": &b.rx.Predicted, "track": &b.rx.Tracked, "smooth": &b.rx.H}
	bound := float64(b.rx.SmoothingMSE(b.model, float32(1/snr)))
	return func(t *experiment.Trial) error {
		b.drawChannel(coldBlocks, t.Rand)
		b.drawBits(t.Rand)
		b.pass(snr, false, t.Rand)
		for _, x := range t.X {
			for name, h := range steps {
				vec.Sub(miss, h.Row(int(x)-1), b.truth.Row(int(x)-1))
				t.Value(name, x, float64(vec.Energy(miss))/float64(len(miss)))
			}
			t.Value("right-decisions", x, bound)
		}
		return nil
	}, cmp.Or(dopplerErr, snrErr)
}
