// Package sweeptest runs experiments for the lab's tests.
package sweeptest

import (
	"context"
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
)

// Result is a sweep's, with its points to look up.
type Result sweep.Result

// At returns the point of a series at x, if it was measured.
func (r Result) At(series string, x float64) (sweep.Point, bool) {
	for _, c := range r {
		for _, p := range c.Points {
			if c.Series.Name == series && p.X == x {
				return p, true
			}
		}
	}
	return sweep.Point{}, false
}

// Measure checks a request and runs it.
func Measure(ctx context.Context, e experiment.Experiment, r sweep.Request) (Result, error) {
	s, err := sweep.New(e, r)
	if err != nil {
		return nil, err
	}
	result, err := s.Run(ctx, nil)
	return Result(result), err
}

// Verify runs two trials of each series of an experiment at its first and last
// quick x. It returns an error unless each series, measured alone at the last x
// on a fresh worker, gives the same point.
func Verify(ctx context.Context, e experiment.Experiment) error {
	if len(e.Quick.X) == 0 || len(e.Full.X) == 0 || e.Quick.Trials < 1 || e.Full.Trials < 1 {
		return fmt.Errorf("%s: each plan needs x values and trials", e.Name)
	}
	if _, err := sweep.New(e, sweep.Request{Workers: 1}); err != nil {
		return err
	}
	x := e.Quick.X[len(e.Quick.X)-1]
	request := sweep.Request{Seed: 1, Trials: 2, Workers: 1, X: []float64{e.Quick.X[0], x}}
	for _, series := range e.Series {
		request.Series = append(request.Series, series.Name)
	}
	together, err := Measure(ctx, e, request)
	if err != nil {
		return err
	}
	if len(together) != len(e.Series) {
		return fmt.Errorf("%s: only %d of %d series recorded anything", e.Name, len(together), len(e.Series))
	}
	for _, series := range e.Series {
		request.Series, request.X = []string{series.Name}, []float64{x}
		alone, err := Measure(ctx, e, request)
		if err != nil {
			return err
		}
		a, _ := alone.At(series.Name, x)
		if b, _ := together.At(series.Name, x); a != b {
			return fmt.Errorf("%s: series %s is %+v alone but %+v among others", e.Name, series.Name, a, b)
		}
	}
	return nil
}
