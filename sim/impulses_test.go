package sim_test

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/sim"
)

// toneGain sends a burst of a tone, and returns its gain in the middle.
func toneGain(c *sim.Channel, cyclesPerSample float64) float64 {
	in := make([]complex64, 2048)
	for i := range 1024 {
		in[i] = complex64(cmplx.Rect(1, 2*math.Pi*cyclesPerSample*float64(i)))
	}
	return cmplx.Abs(complex128(c.Flush(c.Process(nil, in))[512]))
}

func playing(t *testing.T, cfg sim.Config, rows [][]complex64, rate float64) *sim.Channel {
	t.Helper()
	var err error
	if cfg.Impulses, err = sim.NewImpulses(rows, rate); err != nil {
		t.Fatal(err)
	}
	cfg.SNR = math.Inf(1)
	c, err := sim.New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestImpulsesPlayInTurnAtAnyRate(t *testing.T) {
	rows := [][]complex64{{0, 3, 0, 2i}, {0, 0, 0, 0}, {0, 1, -1, 0}}
	for _, c := range []struct{ stream, offset, taps float64 }{{2e6, 0, 2e6}, {2.4e6, 0, 2e6}, {8e6, 1.3e6, 2e6}, {2e6, 0, 8e6}} {
		response := func(row []complex64, hz float64) float64 {
			var h complex128
			for n, tap := range row {
				h += complex128(tap) * cmplx.Rect(1, -2*math.Pi*hz*float64(n)/c.taps)
			}
			return cmplx.Abs(h)
		}
		var mean float64
		for hz := -849.5e3; hz < 850e3; hz += 1e3 {
			mean += (math.Pow(response(rows[0], hz), 2) + math.Pow(response(rows[2], hz), 2)) / 2 / 1700
		}
		channel := playing(t, sim.Config{Rate: c.stream, Offset: c.offset, Rayleigh: true, Doppler: 100}, rows, c.taps)
		for burst, hz := range []float64{300e3, 300e3, -700e3, -500e3, 0} {
			got, want := toneGain(channel, (hz+c.offset)/c.stream), response(rows[burst%2*2], hz)/math.Sqrt(mean)
			if math.Abs(got-want) > 0.015 {
				t.Errorf("%+v, burst %d: the gain at %g Hz is %.3f, want %.3f", c, burst, hz, got, want)
			}
		}
	}
}

func TestShuffledImpulsesComeAtRandom(t *testing.T) {
	channel := playing(t, sim.Config{ShuffleImpulses: true}, [][]complex64{{1}, {3}}, 0)
	var strong, repeats int
	for i, last := 0, false; i < 200; i++ {
		now := toneGain(channel, 0) > 1
		if now {
			strong++
		}
		if now == last {
			repeats++
		}
		last = now
	}
	if min(strong, repeats) < 75 || max(strong, repeats) > 125 {
		t.Errorf("of 200 bursts %d were strong and %d like the one before", strong, repeats)
	}
}

func TestBadImpulsesAreRefused(t *testing.T) {
	long := make([]complex64, 2000)
	long[0], long[1999] = 1, 1
	for want, c := range map[string]struct {
		rows [][]complex64
		rate float64
	}{
		"no impulse response": {[][]complex64{{0, 0}}, 0},
		"row 1 has a tap":     {[][]complex64{{1}, {complex64(cmplx.NaN())}}, 0},
		"pad them":            {[][]complex64{{1}, {1, 2}}, 0},
		"2000 taps":           {[][]complex64{long}, 0},
		"nothing through":     {[][]complex64{{1e-30}}, 0},
		"do not cover":        {[][]complex64{{1}}, 216e3},
		"rate of the taps":    {[][]complex64{{1}}, -1},
	} {
		impulses, err := sim.NewImpulses(c.rows, c.rate)
		if err == nil {
			_, err = sim.New(sim.Config{Impulses: impulses})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
