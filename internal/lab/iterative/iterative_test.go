package iterative

import (
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep/sweeptest"
)

func measure(t *testing.T, e experiment.Experiment, r sweep.Request) sweeptest.Result {
	t.Helper()
	r.Seed = 1
	result, err := sweeptest.Measure(t.Context(), e, r)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// The references are from an independent floating-point model: the Eb/N0, within 0.3 dB, for 10% frame errors.
func TestFrameErrorsAgreeWithAnIndependentModel(t *testing.T) {
	for _, c := range []struct {
		blocks, pilotPower, series string
		ebN0                       float64
	}{
		{"12", "1/16", "perfect", 3.4}, {"12", "1/16", "iterative", 4.0}, {"12", "1/16", "one-pass", 6.6},
		{"4", "1/8", "iterative", 4.5}, {"2", "0.25", "iterative", 5.0},
	} {
		r := sweep.Request{
			Series: []string{c.series}, X: []float64{c.ebN0 - 0.3, c.ebN0 + 0.3}, Trials: 80,
			Options: map[string]string{"blocks": c.blocks, "pilot-power": c.pilotPower},
		}
		if testing.Short() {
			r.Trials = 10
		}
		result := measure(t, FER(), r)
		below, _ := result.At(c.series, r.X[0])
		above, _ := result.At(c.series, r.X[1])
		if below.High < 0.1 || above.Low > 0.1 {
			t.Errorf("%+v: %+v and %+v", c, below, above)
		}
	}
}

func TestThePapersOrderOfCurves(t *testing.T) {
	for _, c := range []struct {
		experiment experiment.Experiment
		x          float64
		// bestFirst is series whose error rates must rise.
		bestFirst string
	}{
		{OnePass(false), 3, "perfect pilots-1/1 pilots-1/4 pilots-1/16"},
		{OnePass(true), 4.5, "pilots-1/4 pilots-1/1"},
		{BER(12), 2.5, "perfect pilots-1/4 pilots-1/32"},
		{BER(4), 3, "perfect pilots-1/8 pilots-1/32"},
		{BER(2), 3.5, "pilots-1/4 pilots-1/16"},
		{Detectors(), 10, "mmse-mpb mmse-ic-lpb mmse-lpb zf-lpb"},
		{PilotPower(), 10, "perfect-lpb pilots-9dB-lpb pilots-3dB-lpb"},
		{PilotGrid(), 8, "perfect-lpb f2-t1-lpb"},
	} {
		r := sweep.Request{Series: strings.Fields(c.bestFirst), X: []float64{c.x}, Trials: 20}
		if testing.Short() {
			r.Trials = 6
		}
		result, before := measure(t, c.experiment, r), -1.0
		for _, series := range r.Series {
			point, _ := result.At(series, c.x)
			if point.Y <= before {
				t.Errorf("%s: %s has %g, no more than the %g before it", c.experiment.Name, series, point.Y, before)
			}
			before = point.Y
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, o := range [][2]string{{"blocks", "13"}, {"blocks", "few"}, {"pilot-power", "1/0"}, {"pilot-power", "-1"}} {
		if _, err := sweep.New(FER(), sweep.Request{Options: map[string]string{o[0]: o[1]}}); err == nil {
			t.Errorf("%v is accepted", o)
		}
	}
}
