// Package experiment says what a lab experiment is. An experiment lives in a
// package under internal/lab and takes one line in that package's table.
//
// A point is one series at one x. Its result must depend on the seed alone:
// not on what the worker did before, nor on which other points were chosen.
// sweeptest.Verify checks this, and the lab's tests run it on the whole table.
package experiment

import (
	"fmt"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

// Experiment is a family of curves, and the way to measure them.
type Experiment struct {
	Name  string
	Title string
	// Setup states, for the plot, what was sent through which channel, as far as no option does.
	Setup string
	X, Y  Axis
	// Series are the curves on offer.
	Series []Series
	// Derive has, for the series that need one, a rising function that turns what
	// was measured, and its interval, into what is reported.
	Derive map[string]func(measured float64) float64
	// Full is the default effort, and Quick one that takes well under a minute.
	Full, Quick Plan
	// CheckX, if not nil, refuses an x that makes no sense.
	CheckX func(x float64) error
	// Options are the further flags of `ofdmsim run` that the experiment takes.
	Options []Option

	// SharesSeries and SharesX make one call of a worker cover all chosen series
	// or all chosen x, where that saves work. The worker must then draw the same
	// random numbers whichever of them it is asked for.
	SharesSeries, SharesX bool
	// Batch is the number of trials that one call of a worker runs. 0 means 1.
	Batch int
	// NewWorker is called once per core with the value of each option. Its
	// error tells the user what is wrong with them.
	NewWorker func(options map[string]string) (Worker, error)
}

// Worker runs a trial and records its outcome. It may keep buffers from call to
// call, and should return within a second so that the run can be stopped.
type Worker func(t *Trial) error

// Axis describes one axis of the plot.
type Axis struct {
	Label string
	Log   bool
}

// Series is one curve.
type Series struct {
	Name string
	// Note explains the curve under the plot, if its name and the Setup do not.
	Note string
	// Bound marks a bound or a perfect-knowledge baseline, which is drawn dashed.
	Bound bool
	// Exact marks a closed form, which takes one trial and has no uncertainty.
	Exact bool
	// Optional marks a series that runs only when it is asked for.
	Optional bool
}

// Plan is how much to measure.
type Plan struct {
	X []float64
	// Trials is the most trials for a point.
	Trials int
	// Errors, if not 0, ends a point once this many of its trials had errors.
	Errors int
}

// Option is a setting that the experiment reads as text. A word of Usage in
// back quotes names the flag's argument in the help.
type Option struct {
	Name, Default, Usage string
	// Repeatable joins the values of a flag that is given several times, with commas.
	Repeatable bool
	// Implied, if not nil, tells the plot what an empty value stands for.
	Implied func(options map[string]string) string
}

// Number reads the value of a numeric option that must lie within a closed range.
func Number(options map[string]string, name string, low, high float64) (float64, error) {
	value, err := si.Parse(options[name])
	if err != nil || value < low || value > high {
		return 0, fmt.Errorf("--%s is %q: it must be a number from %g to %g", name, options[name], low, high)
	}
	return value, nil
}

// Steps returns the values from first to last, step apart.
func Steps(first, step, last float64) []float64 {
	var values []float64
	for i := 0.0; i <= (last-first)/step+1e-9; i++ {
		// Rounding keeps 0.1+0.2 equal to a 0.3 that the user types.
		values = append(values, math.Round((first+i*step)*1e12)/1e12)
	}
	return values
}

// Between returns a CheckX that accepts a closed range.
func Between(low, high float64) func(float64) error {
	return func(x float64) error {
		if x < low || x > high {
			return fmt.Errorf("it must be from %g to %g", low, high)
		}
		return nil
	}
}

// WholeBetween is Between for an x that counts something.
func WholeBetween(low, high float64) func(float64) error {
	return func(x float64) error {
		if x < low || x > high || x != math.Floor(x) {
			return fmt.Errorf("it must be a whole number from %g to %g", low, high)
		}
		return nil
	}
}

// Trial is the work of one call of a Worker: every one of Series at every one
// of X. Each has a single element unless the experiment shares it.
type Trial struct {
	Series []string
	X      []float64
	// Size is the number of trials to run: the experiment's Batch, or fewer at the end.
	Size int
	// Rand is seeded from the run's seed and the trial's number alone. All
	// points thus see the same random numbers, which makes their differences
	// far more certain than their intervals.
	Rand *random.Rand
	// Outcomes is what has been recorded.
	Outcomes []Outcome
}

// Kind is the kind of statistic that a point collects.
type Kind int

// The kinds, named for the methods of Trial that record them.
const (
	Value Kind = iota
	Count
	Bits
)

// Outcome is one observation for one point: Amount out of Total.
type Outcome struct {
	Series        string
	X             float64
	Kind          Kind
	Amount, Total float64
}

// Wants tells whether a series is among those asked for.
func (t *Trial) Wants(series string) bool { return slices.Contains(t.Series, series) }

// Value records a real number, such as a squared error. The point is the mean.
// Like the other records, it is dropped if its point was not asked for.
func (t *Trial) Value(series string, x, value float64) {
	t.Outcomes = append(t.Outcomes, Outcome{series, x, Value, value, 1})
}

// Count records how many of some independent attempts were errors, or hits of
// any other sort. The point is their share.
func (t *Trial) Count(series string, x float64, errors, total int) {
	t.Outcomes = append(t.Outcomes, Outcome{series, x, Count, float64(errors), float64(total)})
}

// Event records whether one attempt was an error, or a hit.
func (t *Trial) Event(series string, x float64, happened bool) {
	if happened {
		t.Count(series, x, 1, 1)
	} else {
		t.Count(series, x, 0, 1)
	}
}

// Bits records the bit errors of one frame. The point is the bit error rate,
// with an interval that allows for errors coming in clusters.
func (t *Trial) Bits(series string, x float64, errors, total int) {
	t.Outcomes = append(t.Outcomes, Outcome{series, x, Bits, float64(errors), float64(total)})
}
