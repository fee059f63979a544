package embedding

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep/sweeptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

// measure returns a look-up of the results by series and x.
func measure(t *testing.T, e experiment.Experiment, trials int, x ...float64) func(string, float64) float64 {
	t.Helper()
	result, err := sweeptest.Measure(t.Context(), e, sweep.Request{Seed: 1, Trials: trials, X: x})
	if err != nil {
		t.Fatal(err)
	}
	return func(series string, x float64) float64 {
		p, ok := result.At(series, x)
		if !ok {
			t.Fatalf("no %s at %g", series, x)
		}
		return p.Y
	}
}

func rayleighBER(ebN0 float64) float64 { return (1 - math.Sqrt(ebN0/(1+ebN0))) / 2 }

func TestColdStartSettlesNearTheWienerBound(t *testing.T) {
	at := measure(t, MSE(), 30, 1, coldBlocks)
	if first := at("predict", 1); math.Abs(first-1) > 0.25 {
		t.Errorf("the first prediction has an error of %g, not the channel's power", first)
	}
	bound, smooth := at("right-decisions", coldBlocks), at("smooth", coldBlocks)
	predict, track := at("predict", coldBlocks), at("track", coldBlocks)
	if !(bound < smooth && smooth < 2*bound && smooth < predict && predict < track) {
		t.Errorf("bound %g, smooth %g, predict %g, track %g", bound, smooth, predict, track)
	}
}

func TestUncodedBERIsThatOfRayleighFading(t *testing.T) {
	at, want := measure(t, BER(), 100, 9), rayleighBER(dataShare*decibel.Power(9))
	known, estimated := at("inserted-perfect", 9), at("inserted", 9)
	if math.Abs(known/want-1) > 0.15 || estimated < known || estimated > 1.5*known {
		t.Errorf("BER %g with the channel known and %g with it estimated; the closed form is %g", known, estimated, want)
	}
}

func TestPacketErrorsFollowTheBinomialLaw(t *testing.T) {
	p, want := rayleighBER(45.0/63*decibel.Power(15)), 1.0
	for errors, ways := range []float64{1, 63, 1953, 39711} {
		want -= ways * math.Pow(p, float64(errors)) * math.Pow(1-p, float64(63-errors))
	}
	at := measure(t, PER(), 100, 15)
	if got := at("perfect", 15); math.Abs(got/want-1) > 1e-6 {
		t.Errorf("%g with the channel known, not %g", got, want)
	}
	if pe, pi := at("embedded", 15), at("inserted", 15); pe < want || pe > pi {
		t.Errorf("embedded %g should lie between perfect %g and inserted %g", pe, want, pi)
	}
}

func TestCapacityAgreesWithRandomSymbols(t *testing.T) {
	const dB, draws = 5, 50_000
	rng, want := random.New(1), 2.0
	for range draws {
		h, n := rng.Gaussian()*complex(math.Sqrt(decibel.Power(dB)), 0), rng.Gaussian()
		var ratio float64
		for _, other := range []complex128{1, 1i, -1, -1i} {
			miss := h*(1-other) + n
			ratio += math.Exp(real(n)*real(n) + imag(n)*imag(n) - real(miss)*real(miss) - imag(miss)*imag(miss))
		}
		want -= math.Log2(ratio) / draws
	}
	at := measure(t, Capacity(), 1, dB, 30)
	if got := at("perfect", dB); math.Abs(got-want) > 0.015 {
		t.Errorf("%g bits, not %g", got, want)
	}
	if pe, pi := at("embedded", 30), at("inserted", 30); pe < 1.98 || math.Abs(pi-1.8) > 0.02 {
		t.Errorf("at 30 dB: embedded %g, inserted %g", pe, pi)
	}
}
