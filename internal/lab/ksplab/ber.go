package ksplab

import (
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/ksp"
)

func berExperiments() []experiment.Experiment {
	shuffled := system2Coded
	shuffled.shuffled = true
	ber := func(name, title string, full, quick experiment.Plan, curves ...[]curve) experiment.Experiment {
		return withCurves(experiment.Experiment{
			Name: name, Title: title, Full: full, Quick: quick, Options: []experiment.Option{iterationsOption},
			X: experiment.Axis{Label: "Eb/N0 (dB)"}, Y: experiment.Axis{Label: "Bit error rate", Log: true},
		}, slices.Concat(curves...))
	}
	return []experiment.Experiment{
		ber("ksp-ber", "KSP bit error rate, uncoded",
			experiment.Plan{X: experiment.Steps(0, 5, 35), Trials: 1000, Errors: 200},
			experiment.Plan{X: experiment.Steps(0, 10, 30), Trials: 200, Errors: 60},
			receiverCurves(system2), optional(
				curve{named("low-snr"), pilotCurves(system2)[0].setup, estimatedBER},
				curve{named("subset"), pilotCurves(system2)[1].setup, estimatedBER},
				detectorCurve(named("mlsd"), tiny, "mlsd"),
				detectorCurve(named("zf-tiny"), tiny, "zf"),
				detectorCurve(named("fd-tiny"), tiny, "fd"))),
		withLiveBER(ber("ksp-ber-coded", "KSP bit error rate, system 2 with the turbo code",
			experiment.Plan{X: experiment.Steps(2, 1, 9), Trials: 1000, Errors: 50},
			experiment.Plan{X: experiment.Steps(3, 2, 7), Trials: 100, Errors: 20},
			receiverCurves(system2Coded), optional(
				curve{named("fd-hard-shuffled"), refining(shuffled, "fd-hard"), estimatedBER},
				detectorCurve(bound("fd-shuffled"), shuffled, "fd")))),
		ber("ksp-ber-detectors", "KSP detectors with the channel known, no pilot carriers",
			experiment.Plan{X: []float64{0, 2, 3, 4, 5, 6, 10, 15, 20, 25, 30}, Trials: 1000, Errors: 50},
			experiment.Plan{X: []float64{2, 4, 10, 20, 30}, Trials: 100, Errors: 20},
			[]curve{
				detectorCurve(named("zf"), noPilots, "zf"), detectorCurve(named("fd"), noPilots, "fd"),
				detectorCurve(named("zf-coded"), noPilotsCoded, "zf"), detectorCurve(named("fd-coded"), noPilotsCoded, "fd"),
			}),
	}
}

// receiverCurves are those of figure 6.16. The series named for a detector know the channel.
func receiverCurves(s system) []curve {
	curves := []curve{{named("fd-pilot"), setup{system: s, methods: ksp.Methods{Estimator: "fd-pilot"}}, estimatedBER}}
	for _, name := range refiners {
		curves = append(curves, curve{named(name), refining(s, name), estimatedBER})
	}
	return append(curves, detectorCurve(bound("zf"), s, "zf"), detectorCurve(bound("fd"), s, "fd"))
}

func detectorCurve(series experiment.Series, s system, detector string) curve {
	return curve{series, setup{system: s, methods: ksp.Methods{Detector: detector}}, knownChannelBER}
}

func estimatedBER(b *bench, t *experiment.Trial, series string) {
	b.countErrors(t, series, b.rx.Estimate)
}

func knownChannelBER(b *bench, t *experiment.Trial, series string) {
	b.countErrors(t, series, b.revealChannel)
}

// countErrors sends one block of the large systems, or as many symbols in tiny
// blocks, each through a channel of its own.
func (b *bench) countErrors(t *experiment.Trial, series string, findChannel func()) {
	blocks, errors := max(system2.carriers/b.carriers, 1), 0
	for range blocks {
		b.send(t.Rand, 1, b.esN0(t.X[0]))
		findChannel()
		b.receive()
		errors += b.bitErrors()
	}
	t.Bits(series, t.X[0], errors, blocks*b.payload())
}
