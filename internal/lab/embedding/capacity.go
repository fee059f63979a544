package embedding

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
)

// Capacity is figure 1: the rate that QPSK can reach with each scheme's losses.
func Capacity() experiment.Experiment {
	plan := experiment.Plan{X: experiment.Steps(-5, 2.5, 30), Trials: 1}
	return experiment.Experiment{
		Name:  "tracking-capacity",
		Title: "Capacity of QPSK with embedded and inserted pilots",
		Setup: setup,
		X:     experiment.Axis{Label: "SNR (dB)"},
		Y:     experiment.Axis{Label: "Bits per carrier"},
		Series: []experiment.Series{
			{Name: "embedded", Exact: true}, {Name: "inserted", Exact: true}, {Name: "perfect", Bound: true, Exact: true},
		},
		Full: plan, Quick: plan,
		CheckX:       experiment.Between(-30, 60),
		Options:      []experiment.Option{dopplerOption("0.05")},
		SharesSeries: true,
		NewWorker: func(options map[string]string) (experiment.Worker, error) {
			doppler, err := dopplerOf(options)
			pe, pi := newBench(embedded, doppler), newBench(inserted, doppler)
			return func(t *experiment.Trial) error {
				x, snr := t.X[0], decibel.Power(t.X[0])
				t.Value("embedded", x, fadingCapacity(pe.effectiveSNR(snr)))
				t.Value("inserted", x, dataShare*fadingCapacity(pi.effectiveSNR(snr)))
				t.Value("perfect", x, fadingCapacity(snr))
				return nil
			}, err
		},
	}
}

// effectiveSNR is (14).
func (b *bench) effectiveSNR(snr float64) float64 {
	mse := float64(b.rx.SmoothingMSE(b.model, float32(1/snr)))
	return (1 - b.rx.PilotShare) * (1 - mse) / (1 + snr*mse) * snr
}

// fadingCapacity is (11) for QPSK on a known Rayleigh channel. Each axis is a
// binary channel, which falls short of one bit by the mean of log2(1+exp(−L)).
// Over the fading, its soft value L has a two-sided exponential density.
func fadingCapacity(snr float64) float64 {
	const reach, points = 40, 200
	root := math.Sqrt(1 + 2/snr)
	shortfall := quad.Fixed(func(l float64) float64 {
		// The density at −l is exp(−l) times that at l.
		density, odds := math.Exp(-l*(root-1)/2)/(2*snr*root), math.Exp(-l)
		return density * (math.Log2(1+odds) + odds*math.Log2(1+1/odds))
	}, 0, reach, points, nil, 0)
	return 2 * (1 - shortfall)
}
