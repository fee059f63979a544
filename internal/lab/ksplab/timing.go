package ksplab

import (
	"errors"
	"math"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/ksp"
)

func timingExperiments() []experiment.Experiment {
	return []experiment.Experiment{
		timing("ksp-timing", "KSP timing, system 2", system2),
		timing("ksp-timing-short-guard", "KSP timing, guard of 50 samples", shortGuard),
		histogram("ksp-timing-histogram", "KSP timing errors at 20 dB, system 2", system2),
		histogram("ksp-timing-histogram-short-guard", "KSP timing errors at 20 dB, guard of 50 samples", shortGuard),
	}
}

func timerCurves(s system, measure func(*bench, *experiment.Trial, string)) (curves []curve) {
	for _, name := range []string{"slide", "cpc", "td-averaged", "td", "guard", "fd"} {
		tds := name == "slide" || name == "cpc"
		curves = append(curves, curve{named(name), setup{system: s, methods: ksp.Methods{Timing: name}, tds: tds}, measure})
	}
	return curves
}

func timing(name, title string, s system) experiment.Experiment {
	return withCurves(experiment.Experiment{
		Name: name, Title: title, X: esN0Axis, Y: experiment.Axis{Label: "Share of exact estimates"},
		Full:  experiment.Plan{X: experiment.Steps(-10, 5, 30), Trials: 2000},
		Quick: experiment.Plan{X: experiment.Steps(0, 10, 20), Trials: 1000},
	}, timerCurves(s, func(b *bench, t *experiment.Trial, series string) {
		t.Event(series, t.X[0], b.timingError(t.Rand, t.X[0]) == 0)
	}))
}

func histogram(name, title string, s system) experiment.Experiment {
	const esN0 = 20
	samples := experiment.Steps(-55, 1, 55)
	return withCurves(experiment.Experiment{
		Name: name, Title: title, X: experiment.Axis{Label: "Timing error (samples)"}, Y: experiment.Axis{Label: "Share of estimates"},
		Full: experiment.Plan{X: samples, Trials: 2000}, Quick: experiment.Plan{X: samples, Trials: 400},
		SharesX: true,
		CheckX: func(x float64) error {
			if x != math.Round(x) {
				return errors.New("it must be a whole number")
			}
			return nil
		},
	}, timerCurves(s, func(b *bench, t *experiment.Trial, series string) {
		found := b.timingError(t.Rand, esN0)
		for _, x := range t.X {
			t.Event(series, x, x == float64(found))
		}
	}))
}

// timingError looks for a block of a continuous signal at every delay within a period.
func (b *bench) timingError(rng *random.Rand, esN0 float64) int {
	blocks, period := 1, b.rx.Period()
	if b.methods.Timing == "cpc" {
		blocks = 2 // (7.7) reaches into the next block
	}
	b.send(rng, blocks+2, esN0)
	from := period - period/2
	return b.rx.Locate(b.z, blocks, ksp.Search{From: from, To: from + period - 1, Step: 1}) - period
}
