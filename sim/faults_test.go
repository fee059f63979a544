package sim_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/sim"
)

func withFault(t *testing.T, cfg sim.Config, in []complex64) []complex64 {
	t.Helper()
	cfg.SNR = math.Inf(1)
	c, err := sim.New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return c.Flush(c.Process(nil, in))
}

func hertzAt(x []complex64, n int) float64 {
	return cmplx.Phase(complex128(x[n+1]/x[n])) / (2 * math.Pi) * 2e6
}

func TestEachBurstIsSwallowedAndPulledAtItsStart(t *testing.T) {
	burst := slices.Concat(make([]complex64, 700), slices.Repeat([]complex64{0.5}, 5000))
	out := withFault(t, sim.Config{SwitchOn: 50e-6, Pull: -3000, Settle: 4e-4}, slices.Repeat(burst, 2))
	for _, start := range []int{700, len(burst) + 700} {
		if out[start+99] != 0 || out[start+100] == 0 {
			t.Errorf("the burst at %d does not begin 100 samples late", start)
		}
		for _, n := range []int{100, 800, 4000} {
			if got, want := hertzAt(out, start+n), -3000*math.Exp(-float64(n)/800); math.Abs(got-want) > 3 {
				t.Errorf("%d samples in, the carrier is off by %.0f Hz, want %.0f", n, got, want)
			}
		}
	}
}

func TestStepsComeAndGoWithoutAJump(t *testing.T) {
	out := withFault(t, sim.Config{Step: 300, StepEvery: 1e-3}, slices.Repeat([]complex64{0.5}, 8000))
	for n := range len(out) - 1 {
		if got, want := hertzAt(out, n), float64(300*(n/2000%2)); math.Abs(got-want) > 1 {
			t.Fatalf("%.0f Hz at sample %d, want %.0f", got, n, want)
		}
	}
}

func TestSlipsRepeatAPartAndThenLoseOne(t *testing.T) {
	got := withFault(t, sim.Config{SlipEvery: 1e-6}, []complex64{1 + 2i, 3 + 4i, 5 + 6i, 7 + 8i, 9 + 10i})
	if want := []complex64{1 + 2i, 3 + 4i, 4 + 5i, 6 + 7i, 9 + 10i}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
