package pilotless

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep/sweeptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// measure returns each series' value at x.
func measure(t *testing.T, e experiment.Experiment, channel string, trials int, x float64) map[string]float64 {
	t.Helper()
	result, err := sweeptest.Measure(t.Context(), e, sweep.Request{
		Seed: 1, Trials: trials, X: []float64{x}, Options: map[string]string{"channel": channel},
	})
	if err != nil {
		t.Fatal(err)
	}
	values := map[string]float64{}
	for _, curve := range result {
		values[curve.Series.Name] = curve.Points[0].Y
	}
	return values
}

// The references are those of an independent floating-point model at 11 dB. Its
// start from the square tries sign flips one by one, which ours should match or beat.
func TestBlocksAgainstAnIndependentModel(t *testing.T) {
	for channel, want := range map[string]struct{ perfect, square float64 }{"paper": {0, 0.14}, "rayleigh": {0.03, 0.22}} {
		got := measure(t, Blocks(), channel, 500, 11)
		if math.Abs(got["perfect"]-want.perfect) > 0.02 || got["square"] > want.square || got["random"] < 2*got["square"] {
			t.Errorf("%s: block error rates %v, against %+v", channel, got, want)
		}
	}
}

func TestConvergenceReachesLeastSquaresOnKnownData(t *testing.T) {
	want := float64(taps) / carriers / decibel.Power(11)
	if got := measure(t, Convergence(), "paper", 200, 10)["square"]; got < 0.95*want || got > 1.25*want {
		t.Errorf("MSE %g, against %g", got, want)
	}
}

func TestIterationsFallAsTheNoiseDoes(t *testing.T) {
	low, high := measure(t, Iterations(), "paper", 200, 8), measure(t, Iterations(), "paper", 200, 15)
	if high["random"] >= low["random"] || high["square"] >= low["square"] || high["square"] >= high["random"] {
		t.Errorf("%v at 8 dB and %v at 15 dB", low, high)
	}
}

// As many pilots as taps give an estimate that is as noisy as a carrier. BPSK
// then errs as differential detection does, with the chance exp(−SNR)/2.
func TestUncodedBERHasItsClosedForm(t *testing.T) {
	const ebN0 = 9
	b, want := scheme.Checked(newBench(map[string]string{"channel": "paper"})), 0.0
	b.draw(random.New(1))
	for i := range carriers - taps {
		want += math.Exp(-systems["uncoded"].snr(ebN0)*float64(stat.Power(b.truth[dataCarrier(i)]))) / 2 / (carriers - taps)
	}
	got := measure(t, BER(), "paper", 500, ebN0)
	if math.Abs(got["uncoded"]/want-1) > 0.1 {
		t.Errorf("BER %g, not %g", got["uncoded"], want)
	}
	if got["square"] > min(got["pilots-after"], got["pilots-before"]) || got["perfect"] > got["square"] {
		t.Errorf("the blind receiver should lie between the pilots and the known channel: %v", got)
	}
}
