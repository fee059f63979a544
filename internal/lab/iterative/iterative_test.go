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
		{PilotPower(), 12, "perfect-lpb pilots-6dB-lpb pilots-3dB-lpb pilots-12dB-lpb"},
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
	for _, prefix := range []string{"15", "65", "32.5"} {
		if _, err := sweep.New(PilotGrid(), sweep.Request{Options: map[string]string{"prefix": prefix}}); err == nil {
			t.Errorf("a prefix of %s is accepted", prefix)
		}
	}
}

// rates measures series at one x, on the same frames.
func rates(t *testing.T, e experiment.Experiment, x float64, trials int, options map[string]string, series ...string) (y []float64) {
	t.Helper()
	for _, c := range measure(t, e, sweep.Request{Series: series, X: []float64{x}, Trials: trials, Options: options}) {
		y = append(y, c.Points[0].Y)
	}
	return y
}

func TestAShortFrameLosesByTheTapsThatHoldOnlyNoise(t *testing.T) {
	y := rates(t, ShortFrames(), 4.5, 100, nil, "paper", "16-passes", "32-taps")
	if paper, passes, taps := y[0], y[1], y[2]; taps > paper/5 || taps > passes {
		t.Errorf("the paper's receiver has %g, with more passes %g, and with fewer taps %g", paper, passes, taps)
	}
}

func TestThePrefixDecidesWhetherWeakPilotsSuffice(t *testing.T) {
	for prefix, suffice := range map[string]bool{"16": true, "32": false} {
		y := rates(t, PilotPower(), 12, 40, map[string]string{"prefix": prefix}, "pilots-9dB-lpb", "pilots-6dB-lpb")
		if y[0] < y[1] != suffice {
			t.Errorf("with a prefix of %s, pilots at -9 dB have %g and at -6 dB %g", prefix, y[0], y[1])
		}
	}
}

func TestASparseGridGainsOnlyByAShorterEstimate(t *testing.T) {
	for prefix, gain := range map[string][2]float64{"16": {0.8, 1.25}, "32": {1.5, 10}} {
		y := rates(t, PilotGrid(), 13, 60, map[string]string{"prefix": prefix}, "f2-t1-lpb", "f16-t1-lpb")
		if ratio := y[0] / y[1]; ratio < gain[0] || ratio > gain[1] {
			t.Errorf("with a prefix of %s, the dense grid has %g and the sparse one %g", prefix, y[0], y[1])
		}
	}
}

// The code needs 3.2 dB with the channel known. A wrong scale of the live series' SNR would pass below that, or fail above.
func TestTheLiveReceiverLiesNearPerfectKnowledge(t *testing.T) {
	result := measure(t, FER(), sweep.Request{Series: []string{"live"}, X: []float64{2.2, 4.5}, Trials: 10})
	if points := result[0].Points; points[0].Y < 0.7 || points[1].Y > 0.1 {
		t.Errorf("got %+v", points)
	}
}
