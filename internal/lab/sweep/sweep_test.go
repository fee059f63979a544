package sweep_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep/sweeptest"
)

// threshold measures the chance that a Gaussian value exceeds x.
func threshold(worker experiment.Worker) experiment.Experiment {
	plan := experiment.Plan{X: []float64{0, 1, 2}, Trials: 1000, Errors: 50}
	return experiment.Experiment{
		Name: "threshold", Full: plan, Quick: plan, CheckX: experiment.Between(-9, 9),
		Series: []experiment.Series{
			{Name: "one-sided"}, {Name: "two-sided", Optional: true}, {Name: "theory", Exact: true},
		},
		Options:   []experiment.Option{{Name: "mode"}},
		NewWorker: func(map[string]string) (experiment.Worker, error) { return worker, nil },
	}
}

func tail(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

func exceed(t *experiment.Trial) error {
	for range t.Size {
		v := t.Rand.NormFloat64()
		if v > 1 {
			runtime.Gosched() // lets later trials end first
		}
		for _, x := range t.X {
			t.Event("one-sided", x, v > x)
			t.Event("two-sided", x, math.Abs(v) > x)
			t.Value("theory", x, tail(x))
		}
	}
	return nil
}

func measure(t *testing.T, e experiment.Experiment, r sweep.Request) sweeptest.Result {
	t.Helper()
	result, err := sweeptest.Measure(t.Context(), e, r)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestResultDependsOnTheSeedAlone(t *testing.T) {
	e := threshold(exceed)
	want := measure(t, e, sweep.Request{Seed: 3, Workers: 1})
	for i := range 4 {
		e.SharesSeries, e.SharesX = i&1 != 0, i&2 != 0
		if got := measure(t, e, sweep.Request{Seed: 3, Workers: 7}); !reflect.DeepEqual(got, want) {
			t.Errorf("sharing %d on 7 workers gave\n%v, want\n%v", i, got, want)
		}
		if err := sweeptest.Verify(t.Context(), e); err != nil {
			t.Error(err)
		}
	}
	if reflect.DeepEqual(measure(t, e, sweep.Request{Seed: 4}), want) {
		t.Error("another seed gave the same result")
	}
}

func TestPointsStopOnErrorsOrTrials(t *testing.T) {
	e := threshold(exceed)
	result := measure(t, e, sweep.Request{Seed: 1})
	if p, _ := result.At("one-sided", 1); math.Round(p.Y*float64(p.Trials)) != 50 || p.Low > tail(1) || p.High < tail(1) {
		t.Errorf("%+v did not stop at 50 errors around %g", p, tail(1))
	}
	if p, _ := result.At("one-sided", 2); p.Trials != 1000 {
		t.Errorf("%+v did not stop at 1000 trials", p)
	}
	if p, _ := result.At("theory", 2); p != (sweep.Point{2, tail(2), tail(2), tail(2), 1}) {
		t.Errorf("the exact point is %+v", p)
	}
	if _, ok := result.At("two-sided", 1); ok {
		t.Error("an optional series ran unasked")
	}

	e.Batch = 16
	var csv strings.Builder
	result = measure(t, e, sweep.Request{Series: []string{"two-sided"}, X: []float64{8.5, 0, 0}, Trials: 100})
	const want = "series,x,y,low,high,trials\ntwo-sided,0,1,0.963007,1,100\ntwo-sided,8.5,0,0,0.0369935,100\n"
	if err := sweep.Result(result).WriteCSV(&csv); err != nil || csv.String() != want {
		t.Errorf("got %v and\n%swant\n%s", err, &csv, want)
	}
}

func TestStoppingKeepsWhatIsFinished(t *testing.T) {
	e, broken := threshold(exceed), errors.New("broken")
	want, _ := measure(t, e, sweep.Request{}).At("one-sided", 0)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	for _, c := range []struct {
		hint string
		act  experiment.Worker
	}{
		{"broken", func(*experiment.Trial) error { return broken }},
		{"NaN", func(t *experiment.Trial) error { t.Value("one-sided", 1, math.NaN()); return nil }},
		{"canceled", func(*experiment.Trial) error { stop(); return nil }},
	} {
		result, err := sweeptest.Measure(ctx, threshold(func(t *experiment.Trial) error {
			if t.X[0] == 1 {
				return c.act(t)
			}
			return exceed(t)
		}), sweep.Request{Workers: 1})
		if err == nil || !strings.Contains(err.Error(), c.hint) || len(result) != 1 || !reflect.DeepEqual(result[0].Points, []sweep.Point{want}) {
			t.Errorf("%s: got %v and %v; want only %v", c.hint, err, result, want)
		}
	}
}

func TestProgressRisesToOne(t *testing.T) {
	s, err := sweep.New(threshold(exceed), sweep.Request{})
	if err != nil {
		t.Fatal(err)
	}
	last := 0.0
	_, err = s.Run(t.Context(), func(done float64) {
		if done < last-1e-9 {
			t.Errorf("progress fell from %g to %g", last, done)
		}
		last = done
	})
	if err != nil || math.Abs(last-1) > 1e-9 {
		t.Errorf("ended at %g with %v", last, err)
	}
}

func TestVerifyFindsAWorkerWithMemory(t *testing.T) {
	e := threshold(nil)
	e.NewWorker = func(map[string]string) (experiment.Worker, error) {
		calls := 0.0
		return func(t *experiment.Trial) error {
			calls++
			t.Value(t.Series[0], t.X[0], calls)
			return nil
		}, nil
	}
	if err := sweeptest.Verify(t.Context(), e); err == nil || !strings.Contains(err.Error(), "alone") {
		t.Errorf("Verify gave %v", err)
	}
}

func TestBadRequestsAreExplained(t *testing.T) {
	for hint, r := range map[string]sweep.Request{
		"two-sided": {Series: []string{"three-sided"}}, "from -9 to 9": {X: []float64{10}},
		"finite": {X: []float64{math.NaN()}}, "positive": {Trials: -1}, "workers": {Workers: -1},
		"--mcs": {Options: map[string]string{"mcs": "x"}},
	} {
		if _, err := sweep.New(threshold(exceed), r); err == nil || !strings.Contains(err.Error(), hint) {
			t.Errorf("error %v, want one with %q", err, hint)
		}
	}
}
