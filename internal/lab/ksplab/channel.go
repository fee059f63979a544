package ksplab

import (
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/ksp"
)

func channelExperiments() []experiment.Experiment {
	full := experiment.Plan{X: experiment.Steps(-10, 5, 40), Trials: 200}
	quick := experiment.Plan{X: experiment.Steps(0, 10, 30), Trials: 100}
	mse := func(name, title string, full, quick experiment.Plan, curves ...[]curve) experiment.Experiment {
		return withCurves(experiment.Experiment{
			Name: name, Title: title, X: esN0Axis, Y: experiment.Axis{Label: "Channel MSE", Log: true}, Full: full, Quick: quick,
			Options: []experiment.Option{iterationsOption},
		}, slices.Concat(curves...))
	}
	return []experiment.Experiment{
		mse("ksp-channel-mse", "KSP channel estimation, system 2", full, quick,
			pilotCurves(system2), refinedCurves(system2), optional(crbCurves(system2, false)...)),
		mse("ksp-channel-mse-system1", "KSP channel estimation, system 1", full, quick,
			pilotCurves(system1), refinedCurves(system1), optional(crbCurves(system1, false)...)),
		mse("ksp-channel-mse-coded", "KSP channel estimation, system 2 with the turbo code",
			experiment.Plan{X: experiment.Steps(0, 1, 10), Trials: 200}, experiment.Plan{X: []float64{0, 3, 5, 10}, Trials: 50},
			pilotCurves(system2Coded)[2:], refinedCurves(system2Coded)),
		withCurves(experiment.Experiment{
			Name: "ksp-crb", Title: "Gaussian Cramér-Rao bound of KSP channel estimation, system 2",
			X: esN0Axis, Y: experiment.Axis{Label: "Bound times SNR"},
			Full:  experiment.Plan{X: experiment.Steps(-50, 5, 50), Trials: 40},
			Quick: experiment.Plan{X: experiment.Steps(-40, 10, 40), Trials: 10},
		}, crbCurves(system2, true)),
	}
}

func pilotCurves(s system) (curves []curve) {
	for _, name := range []string{"low-snr", "subset", "fd-pilot"} {
		curves = append(curves, curve{named(name), setup{system: s, methods: ksp.Methods{Estimator: name}}, channelMSE})
	}
	return curves
}

// refining pairs a refiner with the detector that the thesis gives it, and starts it from the pilot carriers.
func refining(s system, name string) setup {
	m := ksp.Methods{Estimator: "fd-pilot", Refine: name, Detector: "zf"}
	if name == "fd-hard" {
		m.Detector = "fd"
	}
	return setup{system: s, methods: m}
}

var refiners = []string{"td-hard", "fd-hard", "em"}

func refinedCurves(s system) (curves []curve) {
	for _, name := range refiners {
		curves = append(curves, curve{named(name), refining(s, name), channelMSE})
	}
	return append(curves,
		curve{bound("td-all-pilots"), refining(s, "td-hard"), allPilotsMSE},
		curve{bound("fd-all-pilots"), refining(s, "fd-hard"), allPilotsMSE})
}

func channelMSE(b *bench, t *experiment.Trial, series string) {
	b.send(t.Rand, 1, t.X[0])
	b.rx.Estimate()
	if b.methods.Refine != "" {
		b.receive()
	}
	t.Value(series, t.X[0], b.channelError())
}

// allPilotsMSE gives a hard-decision refiner the true symbols (sections 6.5 and 6.7).
func allPilotsMSE(b *bench, t *experiment.Trial, series string) {
	b.send(t.Rand, 1, t.X[0])
	b.rx.Refine(ksp.Belief{Constellation: b.constellation, Mean: b.symbols})
	t.Value(series, t.X[0], b.channelError())
}

// crbCurves are the bound, averaged over channels, and its limits. Normalised, they are multiplied by the SNR (6.95).
func crbCurves(s system, normalised bool) []curve {
	of := func(series experiment.Series, perNoise func(b *bench, noise float32) float32) curve {
		return curve{series, setup{system: s}, func(b *bench, t *experiment.Trial, name string) {
			if b.bound == nil {
				b.bound = b.rx.NewCramerRao()
			}
			b.profile.Draw(b.channel, t.Rand)
			noise := b.noiseAt(t.X[0])
			value := perNoise(b, noise)
			if !normalised {
				value *= noise
			}
			t.Value(name, t.X[0], float64(value))
		}}
	}
	return []curve{
		of(experiment.Series{Name: "crb", Bound: !normalised}, func(b *bench, noise float32) float32 {
			return b.bound.At(b.channel, noise) / noise
		}),
		of(bound("crb-low"), func(b *bench, _ float32) float32 { return b.bound.Low }),
		of(bound("crb-high"), func(b *bench, _ float32) float32 { return b.bound.High }),
	}
}
