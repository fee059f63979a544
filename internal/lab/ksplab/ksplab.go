// Package ksplab has the experiments of Van Welden's thesis on OFDM with known
// symbol padding. They run the live link's ksp.Receiver in the thesis's model:
// every carrier used, sample-spaced Rayleigh taps and plain least squares.
package ksplab

import (
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
)

// Experiments returns the thesis's experiments.
func Experiments() []experiment.Experiment {
	return slices.Concat(channelExperiments(), berExperiments(), timingExperiments(), []experiment.Experiment{cfoMSE()})
}

// curve is a series and the way to measure it.
type curve struct {
	experiment.Series
	setup
	measure func(b *bench, t *experiment.Trial, series string)
}

func named(name string) experiment.Series { return experiment.Series{Name: name} }

func bound(name string) experiment.Series { return experiment.Series{Name: name, Bound: true} }

func optional(curves ...curve) []curve {
	for i := range curves {
		curves[i].Optional = true
	}
	return curves
}

var (
	esN0Axis = experiment.Axis{Label: "Es/N0 (dB)"}
	// Single precision has rounding errors about 120 dB down.
	snrRange = experiment.Between(-60, 80)
)

// withCurves completes an experiment in which a trial measures one curve.
func withCurves(e experiment.Experiment, curves []curve) experiment.Experiment {
	byName := map[string]curve{}
	for _, c := range curves {
		if c.system != curves[0].system {
			c.Note = describe(c.system)
		}
		e.Series, byName[c.Name] = append(e.Series, c.Series), c
	}
	e.Setup = "Van Welden's system: " + describe(curves[0].system)
	if e.CheckX == nil {
		e.CheckX = snrRange
	}
	e.Options = append(e.Options, patternOption)
	e.NewWorker = func(options map[string]string) (experiment.Worker, error) {
		w := &worker{curves: byName, options: options}
		_, err := w.bench(curves[0], 0)
		return w.run, err
	}
	return e
}

// draws is the number of sets of pilot and guard symbols that a curve is
// averaged over. One set alone can move an error floor by a fifth.
const draws = 32

type worker struct {
	curves  map[string]curve
	options map[string]string
	// Series are measured one after another, so only one keeps its benches.
	series  string
	benches [draws]*bench
}

func (w *worker) run(t *experiment.Trial) error {
	c := w.curves[t.Series[0]]
	b, err := w.bench(c, t.Rand.Uint32N(draws))
	if err == nil {
		c.measure(b, t, c.Name)
	}
	return err
}

func (w *worker) bench(c curve, draw uint32) (*bench, error) {
	if c.Name != w.series {
		w.series, w.benches = c.Name, [draws]*bench{}
	}
	if b := w.benches[draw]; b != nil {
		return b, nil
	}
	s, err := c.with(w.options)
	if err != nil {
		return nil, err
	}
	s.draw = draw
	w.benches[draw], err = newBench(s)
	return w.benches[draw], err
}
