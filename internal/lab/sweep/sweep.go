// Package sweep runs an experiment on all cores, so that the result depends on
// the seed alone.
package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
)

// Request says what to measure. A zero field leaves the experiment's own choice.
type Request struct {
	Seed   uint64
	Quick  bool
	Series []string
	X      []float64
	// Trials is the number of trials for each point. Unless Errors is given
	// too, none stops sooner.
	Trials int
	// Errors ends a point once this many of its trials had errors.
	Errors  int
	Options map[string]string
	// Workers is the number of cores to use; by default all.
	Workers int
}

const maxWorkers = 1024

// Sweep is a checked request, ready to run.
type Sweep struct {
	experiment experiment.Experiment
	seed       uint64
	series     []experiment.Series
	plan       experiment.Plan
	options    map[string]string
	workers    []experiment.Worker
}

// New checks a request against an experiment, and sets up the workers.
func New(e experiment.Experiment, r Request) (*Sweep, error) {
	if r.Workers < 0 || r.Workers > maxWorkers {
		return nil, fmt.Errorf("the number of workers must be from 1 to %d", maxWorkers)
	}
	s := &Sweep{experiment: e, seed: r.Seed}
	var err error
	if s.series, err = chooseSeries(e, r.Series); err != nil {
		return nil, err
	}
	if s.plan, err = choosePlan(e, r); err != nil {
		return nil, err
	}
	if s.options, err = chooseOptions(e, r.Options); err != nil {
		return nil, err
	}
	for range cmp.Or(r.Workers, runtime.GOMAXPROCS(0)) {
		worker, err := e.NewWorker(s.options)
		if err != nil {
			return nil, err
		}
		s.workers = append(s.workers, worker)
	}
	return s, nil
}

// Settings lists the options that are in force, whether they were given or not.
func (s *Sweep) Settings() string {
	var settings []string
	for _, o := range s.experiment.Options {
		value := s.options[o.Name]
		if value == "" && o.Implied != nil {
			value = o.Implied(s.options)
		}
		if value != "" {
			settings = append(settings, o.Name+" "+value)
		}
	}
	return strings.Join(settings, ", ")
}

func chooseSeries(e experiment.Experiment, names []string) ([]experiment.Series, error) {
	if len(names) == 0 {
		return slices.DeleteFunc(slices.Clone(e.Series), func(s experiment.Series) bool { return s.Optional }), nil
	}
	known := seriesNames(e.Series)
	var chosen []experiment.Series
	for _, name := range names {
		i := slices.Index(known, strings.TrimSpace(name))
		if i < 0 {
			return nil, fmt.Errorf("%s has no series %q: choose from %s", e.Name, name, strings.Join(known, ", "))
		}
		if !slices.Contains(chosen, e.Series[i]) {
			chosen = append(chosen, e.Series[i])
		}
	}
	return chosen, nil
}

func seriesNames(series []experiment.Series) []string {
	names := make([]string, len(series))
	for i, s := range series {
		names[i] = s.Name
	}
	return names
}

func choosePlan(e experiment.Experiment, r Request) (experiment.Plan, error) {
	plan := e.Full
	if r.Quick {
		plan = e.Quick
	}
	if r.Trials < 0 || r.Errors < 0 {
		return plan, errors.New("the numbers of trials and errors must be positive")
	}
	if r.Trials > 0 {
		plan.Trials, plan.Errors = r.Trials, 0
	}
	plan.Errors = cmp.Or(r.Errors, plan.Errors)
	if len(r.X) > 0 {
		plan.X = r.X
	}
	plan.X = slices.Compact(slices.Sorted(slices.Values(plan.X)))
	for _, x := range plan.X {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return plan, fmt.Errorf("%s cannot take x = %g: it must be finite", e.Name, x)
		}
		if e.CheckX != nil {
			if err := e.CheckX(x); err != nil {
				return plan, fmt.Errorf("%s cannot take x = %g for %s: %w", e.Name, x, e.X.Label, err)
			}
		}
	}
	return plan, nil
}

func chooseOptions(e experiment.Experiment, given map[string]string) (map[string]string, error) {
	options := map[string]string{}
	for _, o := range e.Options {
		options[o.Name] = o.Default
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, ok := options[name]; !ok {
			return nil, fmt.Errorf("%s does not take --%s: `ofdmsim list %[1]s` shows what it takes", e.Name, name)
		}
		options[name] = given[name]
	}
	return options, nil
}
