package drift

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

func TestEstimateReachesTheCramerRaoBound(t *testing.T) {
	const blocks, width, noise, trials = 12, 40, 0.2, 300
	carriers := make([]int, width)
	for k := range carriers {
		carriers[k] = 20*k - 390
	}
	rng, e := dsptest.Rand(1), NewEstimator(carriers)
	var phaseError, slopeError, coherent float64
	for range trials {
		want := Drift{2*rng.Float64() - 1, (2*rng.Float64() - 1) * 1e-3}
		u := dsptest.Noise(rng, blocks*width, noise)
		for k, carrier := range carriers {
			start := 2 * math.Pi * rng.Float64()
			for i := range blocks {
				u[i*width+k] += stat.Phasor(start + (want.Phase+want.Slope*float64(carrier))*float64(i))
			}
		}
		got := e.Estimate(u, Range{Width: 1.2, Slope: 1.5e-3})
		phase, slope := got.Phase-want.Phase, got.Slope-want.Slope
		phaseError += phase * phase / trials
		slopeError += slope * slope / trials
		coherent += float64(e.Coherent(u, got)) / trials
	}
	// Rife and Boorstyn's bound for a tone's frequency, shared by all carriers.
	bound := 6 * noise / (width * blocks * (blocks*blocks - 1))
	meanSquareCarrier := 400.0 * (width*width - 1) / 12
	for name, ratio := range map[string]float64{"phase": phaseError / bound, "slope": slopeError * meanSquareCarrier / bound, "power": coherent} {
		if ratio < 0.75 || ratio > 1.3 {
			t.Errorf("%s: %.2f times the expected", name, ratio)
		}
	}
}

func TestRemoveRestoresATone(t *testing.T) {
	const tone, from = 0.31, 20
	o := Offsets{CFO: 2e-4, Clock: 150e-6}
	src, want := make([]complex64, 5100), make([]complex64, 5000)
	for n := range src {
		src[n] = stat.Phasor(2 * math.Pi * (tone*(1+o.Clock) + o.CFO) * float64(n-from))
	}
	for n := range want {
		want[n] = stat.Phasor(2 * math.Pi * tone * float64(n))
	}
	got := make([]complex64, len(want))
	if o.Remove(got, src, from); dsptest.Distance(got, want) > 1e-4*float64(len(want)) {
		t.Errorf("error %g", dsptest.Distance(got, want))
	}
	if back := o.Drift(1024, 1088).Offsets(1024, 1088); math.Abs(back.CFO-o.CFO)+math.Abs(back.Clock-o.Clock) > 1e-15 {
		t.Errorf("%+v comes back as %+v", o, back)
	}
}
