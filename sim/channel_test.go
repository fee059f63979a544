package sim

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

var noiseless = math.Inf(1)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func apply(cfg Config, in []complex64) ([]complex64, *Channel) {
	c := must(New(cfg))
	return c.Flush(c.Process(nil, in)), c
}

// bursts returns bursts of constant envelope and random phase, each followed by a gap.
func bursts(count, length, gap int, rms float64) []complex64 {
	rng, out := random.New(7), make([]complex64, count*(length+gap))
	for i := range out {
		if i%(length+gap) < length {
			out[i] = complex64(rng.Phasor() * complex(rms, 0))
		}
	}
	return out
}

// tone returns n samples of a unit tone at f cycles per sample.
func tone(n int, f float64) []complex64 {
	out := make([]complex64, n)
	for i := range out {
		out[i] = complex64(cmplx.Rect(1, 2*math.Pi*f*float64(i)))
	}
	return out
}

// component returns the complex amplitude of x at f cycles per sample.
func component(x []complex64, f float64) (sum complex128) {
	for i, v := range x {
		sum += complex128(v) * cmplx.Rect(1, -2*math.Pi*f*float64(i))
	}
	return sum / complex(float64(len(x)), 0)
}

func meanPower(x []complex64) (sum float64) {
	for _, v := range x {
		sum += math.Pow(cmplx.Abs(complex128(v)), 2)
	}
	return sum / float64(len(x))
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %g", what, got, want, tolerance)
	}
}

func TestIdealChangesNothing(t *testing.T) {
	in := bursts(2, 700, 300, 0.3)
	if out, _ := apply(must(Preset("ideal")), in); !slices.Equal(in, out) {
		t.Error("the output differs from the input")
	}
}

func TestChunksDoNotMatterAndSeedsDo(t *testing.T) {
	in, rng := append(make([]complex64, 999), bursts(3, 1501, 700, 0.2)...), random.New(1)
	for _, name := range Presets()[1:] {
		for _, antennas := range []int{1, 3} {
			cfg := must(Preset(name))
			cfg.TxAntennas = antennas
			whole, _ := apply(cfg, in)
			c := must(New(cfg))
			var pieces []complex64
			for rest := in; len(rest) > 0; {
				n := min(len(rest), rng.IntN(1<<rng.IntN(12)+1))
				pieces, rest = c.Process(pieces, rest[:n]), rest[n:]
			}
			if !slices.Equal(whole, c.Flush(c.Flush(pieces))) {
				t.Errorf("%s, %d antennas: the output depends on the chunks", name, antennas)
			}
			cfg.Seed++
			if other, _ := apply(cfg, in); slices.Equal(whole, other) {
				t.Errorf("%s, %d antennas: the output does not depend on the seed", name, antennas)
			}
		}
	}
}

func TestNoiseFollowsThePowerWithinBursts(t *testing.T) {
	const n = 20000
	silence, burst := make([]complex64, n), bursts(1, 3000, 0, 0.1)
	idle := slices.Repeat([]complex64{complex(0.5/128, 0.5/128)}, n)
	broken := slices.Repeat([]complex64{complex(float32(math.NaN()), 0), complex(0, float32(math.Inf(1))), 1e38}, 400)
	for name, c := range map[string]struct {
		cfg  Config
		in   []complex64
		want float64
	}{
		"between silences":  {Config{}, slices.Concat(silence, burst, silence), 0.01},
		"to the end":        {Config{}, slices.Concat(silence, burst), 0.01},
		"no gaps":           {Config{}, bursts(1, 2*meterMost, 0, 3), 9},
		"very weak":         {Config{}, bursts(4, 3000, 2000, 1e-9), 1e-18},
		"8-bit idle level":  {Config{}, slices.Concat(idle, burst, idle), 0.01},
		"silence only":      {Config{}, silence, nominalPower},
		"after bad samples": {Config{}, slices.Concat(broken, burst, silence), 0.01},
		"louder later":      {Config{}, slices.Concat(burst, silence, bursts(1, 3000, 0, 1)), 0.01},
		"given power":       {Config{SignalPower: 2}, slices.Concat(burst, silence), 2},
		"same density":      {Config{Rate: 8e6}, slices.Concat(burst, silence), 4 * 0.01},
		"two antennas":      {Config{TxAntennas: 2}, slices.Concat(burst, silence), 0.01},
	} {
		c.cfg.SNR = 10
		out, _ := apply(c.cfg, c.in)
		zeroInvalid(c.in)
		for i := range out {
			out[i] -= c.in[i]
		}
		near(t, name+": early noise, dB", decibel.Of(meanPower(out[:n/2])), decibel.Of(c.want)-10, 0.2)
		near(t, name+": late noise, dB", decibel.Of(meanPower(out[len(out)-n/2:])), decibel.Of(c.want)-10, 0.2)
	}
}

func TestLookAheadIsBounded(t *testing.T) {
	click := append([]complex64{1}, make([]complex64, 2*meterWait)...)
	for name, in := range map[string][]complex64{
		"one burst": bursts(1, 3000, 1000, 1), "no gaps": bursts(1, meterMost, 0, 1),
		"silence": make([]complex64, meterWait), "a click": click,
	} {
		c := must(New(must(Preset("cheap"))))
		if held := len(in) - len(c.Process(nil, in)); held >= 560 {
			t.Errorf("%s: %d samples are held back", name, held)
		}
	}
	_, c := apply(Config{}, append(click, bursts(1, 3000, 0, 2)...))
	near(t, "power measured after a click and a long silence", c.Truth().SignalPower, 4, 1e-4)
}

func TestBurstsAreCountedByTheirGaps(t *testing.T) {
	for gap, want := range map[int]int64{0: 1, gapSamples - 1: 1, gapSamples: 9, 1000: 9} {
		if _, c := apply(must(Preset("urban")), bursts(9, 333, gap, 1)); c.Truth().Bursts != want {
			t.Errorf("gap %d: %d bursts, want %d", gap, c.Truth().Bursts, want)
		}
	}
}

func TestOutputIsTheReportedResponseWithItsWholeTail(t *testing.T) {
	in := bursts(1, 900, 0, 1)
	out, c := apply(Config{SNR: noiseless, Paths: urban().Paths, Rayleigh: true, RandomStart: true}, in)
	taps, lead := c.Response(0, 0)
	want := make([]complex64, len(in)+len(taps)-1)
	for i, v := range in {
		for k, tap := range taps {
			want[i+k] += v * tap
		}
	}
	if !slices.EqualFunc(out, want[lead:], func(a, b complex64) bool { return cmplx.Abs(complex128(a-b)) < 1e-5 }) {
		t.Errorf("the %d outputs are not the %d of the convolution", len(out), len(want)-lead)
	}
}

func TestBadConfigsAreRefusedByName(t *testing.T) {
	for hint, cfg := range map[string]Config{
		"SNR": {SNR: math.NaN()}, "sample rate": {Rate: -1}, "antennas": {TxAntennas: 5}, "bits": {Bits: 17},
		"path delay": {Paths: []Path{{Delay: 1}}}, "Doppler": {Doppler: 1e6}, "clock": {ClockPPM: 1e4},
		"carrier offset": {CFO: 2e6},
	} {
		if _, err := New(cfg); err == nil || !strings.Contains(err.Error(), hint) {
			t.Errorf("error %v, want one that names the %s", err, hint)
		}
	}
	if _, err := Preset("rural"); err == nil || !strings.Contains(err.Error(), "urban") {
		t.Errorf("error %v, want one that lists the presets", err)
	}
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	in := bursts(2, 3000, 1000, 0.25)
	for _, name := range Presets() {
		c := must(New(must(Preset(name))))
		out := c.Process(make([]complex64, 0, 2*len(in)), in)
		if n := testing.AllocsPerRun(3, func() { c.Process(out[:0], in) }); n > 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

func BenchmarkChannel(b *testing.B) {
	in := bursts(1, 16000, 4000, 0.25)
	for _, name := range Presets() {
		b.Run(name, func(b *testing.B) {
			c := must(New(must(Preset(name))))
			var out []complex64
			for b.Loop() {
				out = c.Process(out[:0], in)
			}
			b.ReportMetric(float64(b.N*len(in))/b.Elapsed().Seconds()/1e6, "MS/s")
		})
	}
}
