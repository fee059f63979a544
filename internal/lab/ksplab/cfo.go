package ksplab

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/ksp"
)

// The set-up of section 8.6.
const (
	cfoBlocks = 10
	maxOffset = 0.3 // carriers
)

func cfoMSE() experiment.Experiment {
	var curves []curve
	for _, name := range []string{"slide", "cpc", "guard", "td", "fd"} {
		tds := name == "slide" || name == "cpc"
		curves = append(curves, curve{named(name), setup{system: system2, methods: ksp.Methods{CFO: name}, tds: tds}, offsetMSE(0)})
	}
	decision := func(name, first string, iterations int) curve {
		methods := ksp.Methods{CFO: first, Estimator: "fd-pilot"}
		return curve{named(name), setup{system: system2, methods: methods}, offsetMSE(iterations)}
	}
	curves = append(curves, decision("decision", "decision", 1))
	curves = append(curves, optional(decision("decision-from-guard", "guard", 1), decision("decision-twice", "decision", 2))...)
	return withLiveCFO(withCurves(experiment.Experiment{
		Name: "ksp-cfo-mse", Title: "KSP carrier offset estimation, system 2",
		X: esN0Axis, Y: experiment.Axis{Label: "CFO MSE (carriers²)", Log: true},
		Full:    experiment.Plan{X: experiment.Steps(-5, 5, 35), Trials: 1000},
		Quick:   experiment.Plan{X: experiment.Steps(0, 10, 30), Trials: 400},
		Options: []experiment.Option{p1Option, p2Option},
	}, curves))
}

// offsetMSE measures the estimate from the known symbols, after so many decision-aided corrections (8.51).
func offsetMSE(iterations int) func(*bench, *experiment.Trial, string) {
	return func(b *bench, t *experiment.Trial, series string) {
		b.send(t.Rand, cfoBlocks, t.X[0])
		left := maxOffset * (2*t.Rand.Float64() - 1) / float64(b.carriers)
		b.shift(left)
		estimate := b.rx.CFO()
		for range iterations {
			left -= estimate
			b.shift(-estimate)
			b.rx.Estimate()
			b.rx.Detect().Demap(b.soft, b.constellation)
			b.belief.Set(b.constellation, b.soft)
			b.decisions.Decide(b.belief)
			estimate = b.rx.DecisionOffsets(b.decisions).CFO
		}
		t.Value(series, t.X[0], math.Pow((left-estimate)*float64(b.carriers), 2))
	}
}

// shift moves the received blocks by a frequency, in cycles per sample.
func (b *bench) shift(frequency float64) {
	vec.Rotate(b.z, b.z, 0, 2*math.Pi*frequency)
	b.rx.Load(b.z)
}
