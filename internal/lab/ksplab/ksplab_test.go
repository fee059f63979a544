package ksplab

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep/sweeptest"
)

func find(name string) experiment.Experiment {
	all := Experiments()
	return all[slices.IndexFunc(all, func(e experiment.Experiment) bool { return e.Name == name })]
}

// reference is the value that a point should have, within a factor and its own interval.
type reference struct {
	series       string
	x, y, factor float64
}

func check(t *testing.T, name string, trials int, references ...reference) {
	t.Helper()
	if testing.Short() {
		trials = max(trials/4, 4)
	}
	for _, r := range references {
		result, err := sweeptest.Measure(t.Context(), find(name), sweep.Request{
			Seed: 1, Series: []string{r.series}, X: []float64{r.x}, Trials: trials,
		})
		if err != nil {
			t.Fatal(err)
		}
		if p := result[0].Points[0]; p.High < r.y/r.factor || p.Low > r.y*r.factor {
			t.Errorf("%s: %s is %+v, not %g", name, r.series, p, r.y)
		}
	}
}

// The values are an independent floating-point model's.
func TestChannelMSE(t *testing.T) {
	check(t, "ksp-channel-mse", 40,
		reference{"low-snr", 20, 0.026, 1.1}, reference{"fd-pilot", 10, 0.066, 1.1}, reference{"td-all-pilots", 10, 4.9e-3, 1.1},
		reference{"em", 20, 4.9e-4, 1.1}, reference{"td-hard", 20, 4.9e-4, 1.1})
}

// The values are the closed forms (6.57), (6.68) and (6.41).
func TestRefinersReachTheirBounds(t *testing.T) {
	check(t, "ksp-channel-mse", 20, reference{"fd-hard", 30, 1124.0 / 1024 * 50 / 1024 * 1e-3, 1.05})
	check(t, "ksp-channel-mse-system1", 80, reference{"em", 20, 8.0 / 1024 * 1e-2, 1.05})
	check(t, "ksp-channel-mse-coded", 16, reference{"em", 6, 50.0 / 1024 * math.Pow(10, -0.6), 1.05})
	check(t, "ksp-crb", 4, reference{"crb", -40, 50.0 / 200, 1.15})
}

// The values are the closed form for antipodal bits on a Rayleigh carrier. The
// fd detector loses the guard's share twice: in energy and in noise (4.27).
func TestBER(t *testing.T) {
	const ebN0 = 10 // in dB and as a ratio
	rayleigh := func(s system) float64 {
		period := float64(s.carriers + s.guard)
		snr := ebN0 * float64((s.carriers-s.pilots)*s.carriers) / (period * period)
		return (1 - math.Sqrt(snr/(1+snr))) / 2
	}
	check(t, "ksp-ber", 60, reference{"fd", ebN0, rayleigh(system2), 1.02},
		reference{"em", ebN0, rayleigh(system2), 1.1}, reference{"fd-tiny", ebN0, rayleigh(tiny), 1.02})
	check(t, "ksp-ber-detectors", 60, reference{"fd", ebN0, rayleigh(noPilots), 1.02})
}

func TestBetterReceiversMakeFewerErrors(t *testing.T) {
	for name, c := range map[string]struct {
		bestFirst []string
		x         float64
	}{
		"ksp-ber":           {[]string{"mlsd", "zf-tiny", "fd-tiny"}, 12},
		"ksp-ber-coded":     {[]string{"em", "fd-pilot"}, 6},
		"ksp-ber-detectors": {[]string{"fd-coded", "zf", "fd"}, 8},
	} {
		result, err := sweeptest.Measure(t.Context(), find(name), sweep.Request{Seed: 1, Series: c.bestFirst, X: []float64{c.x}, Trials: 8})
		if err != nil {
			t.Fatal(err)
		}
		for i := 1; i < len(result); i++ {
			if result[i-1].Points[0].Y >= result[i].Points[0].Y {
				t.Errorf("%s: %+v is no better than %+v", name, result[i-1], result[i])
			}
		}
	}
}

// The values are an independent floating-point model's, and for the short guard and slide the thesis's.
func TestTiming(t *testing.T) {
	check(t, "ksp-timing", 100,
		reference{"td", 20, 0.91, 1.02}, reference{"guard", 20, 0.67, 1.02}, reference{"fd", 20, 0.97, 1.02},
		reference{"slide", 20, 0.001, 10})
	check(t, "ksp-timing-short-guard", 100, reference{"guard", 20, 0.07, 1.1})
	check(t, "ksp-timing-histogram", 60, reference{"td-averaged", 0, 0.83, 1.02})
	check(t, "ksp-timing-histogram-short-guard", 40, reference{"fd", 0, 0.98, 1.02})
}

// The values are an independent floating-point model's. That for decision is
// the Cramér-Rao bound for a known signal, 6/(SNR·(2π)²·n³) for n samples, which an error floor would miss by far.
func TestCFOMSE(t *testing.T) {
	const samples, snr = cfoBlocks * 1124, 1000 * 1024.0 / 1124
	check(t, "ksp-cfo-mse", 120,
		reference{"guard", 10, 7.7e-6, 1.2}, reference{"td", 10, 6.1e-5, 1.2}, reference{"fd", 10, 1.7e-6, 1.2},
		reference{"decision", 30, 1024 * 1024 * 6 / (snr * 4 * math.Pi * math.Pi * samples * samples * samples), 1.5})
	// Told nothing, the live receiver must beat the floor of the best estimator that uses no decisions.
	result, err := sweeptest.Measure(t.Context(), find("ksp-cfo-mse"), sweep.Request{Seed: 1, Series: []string{"live"}, X: []float64{20}, Trials: 8})
	if err != nil || result[0].Points[0].Y > 8.7e-7 {
		t.Errorf("live has %+v, and the error %v", result, err)
	}
}

func TestBadOptionsAreRefusedBeforeTheRun(t *testing.T) {
	for name, value := range map[string]string{"pilot-pattern": "bogus", "p1": "5", "p2": "10"} {
		_, err := sweep.New(find("ksp-cfo-mse"), sweep.Request{Options: map[string]string{name: value}})
		if err == nil || !strings.Contains(err.Error(), value) {
			t.Errorf("--%s %s gave %v", name, value, err)
		}
	}
}

// Section 6.10.3 puts fd-hard within 1 dB of fd. Shuffling the coded bits helps fd more, and so hides that.
func TestFDHardIsWithinADecibelUnlessTheBitsAreShuffled(t *testing.T) {
	ber := func(series string, x float64) float64 {
		result, err := sweeptest.Measure(t.Context(), find("ksp-ber-coded"), sweep.Request{Seed: 1, Series: []string{series}, X: []float64{x}, Trials: 60})
		if err != nil {
			t.Fatal(err)
		}
		return result[0].Points[0].Y
	}
	for suffix, within := range map[string]bool{"": true, "-shuffled": false} {
		if estimated, known := ber("fd-hard"+suffix, 6), ber("fd"+suffix, 5); estimated < known != within {
			t.Errorf("fd-hard%s has %g at 6 dB, and fd%[1]s has %[3]g at 5 dB", suffix, estimated, known)
		}
	}
}
