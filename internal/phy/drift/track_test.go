package drift_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
)

// trackingError is the mean squared error of the smoothed phases of a carrier that
// walks and drifts, when each block's phase is measured with a variance.
func trackingError(expected drift.Wander, walk, ramp, variance float64) float64 {
	const blocks = 4000
	var tracker drift.Tracker
	tracker.Start(expected)
	rng, truth := random.New(1), make([]float64, blocks)
	phase, advance := 2.0, 0.2
	for i := range truth {
		truth[i] = phase
		guess, _ := tracker.Expect()
		tracker.Observe(complex64(cmplx.Rect(1/variance, phase+math.Sqrt(variance)*rng.NormFloat64()-guess)))
		phase, advance = phase+advance+math.Sqrt(walk)*rng.NormFloat64(), advance+ramp
	}
	var squares float64
	for i, found := range tracker.Smooth() {
		squares += math.Pow(math.Remainder(found-truth[i], 2*math.Pi), 2)
	}
	return squares / blocks
}

// The Wiener smoother of a random walk with steps of variance q, seen in noise of
// variance r, has an error of r/√(1+4r/q).
func TestTheTrackerIsNearTheWienerSmoother(t *testing.T) {
	expected := drift.Wander{Walk: 0.06, Ramp: 0.01}
	for _, c := range []struct{ q, r float64 }{{0.06, 0.2}, {0.06, 0.01}, {0.004, 0.2}, {0.24, 0.05}} {
		got, bound := trackingError(expected, c.q, 0.01, c.r), c.r/math.Sqrt(1+4*c.r/c.q)
		if got < 0.85*bound || got > 1.25*bound {
			t.Errorf("%+v: the error is %.4f, and the bound %.4f", c, got, bound)
		}
	}
}

func TestUnwindFollowsAPathAndItsEnds(t *testing.T) {
	const first, period = 15, 10
	phaseAt := func(n int) float64 { return 1 + 0.3*float64(n-first) - 0.5*float64(max(n-first-period, 0)) }
	x := make([]complex64, 50)
	for n := range x {
		x[n] = complex64(cmplx.Rect(1, phaseAt(n)))
	}
	drift.Unwind(x, []float64{phaseAt(15), phaseAt(25), phaseAt(35)}, first, period)
	if n := slices.IndexFunc(x, func(v complex64) bool { return cmplx.Abs(complex128(v-1)) > 1e-4 }); n >= 0 {
		t.Errorf("sample %d is left at %v", n, x[n])
	}
}
