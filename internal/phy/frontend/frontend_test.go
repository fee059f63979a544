package frontend

import (
	"math"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

func TestDCAndImageAreRemoved(t *testing.T) {
	const n = 1000 * Block
	clean := dsptest.Noise(dsptest.Rand(1), n, 1)
	x := make([]complex64, n)
	for i, s := range clean {
		x[i] = s + (0.03+0.04i)*stat.Conj(s) + 20 - 10i
	}
	var c Corrector
	for block := range slices.Chunk(x, Block) {
		c.Correct(block, block)
	}
	// The image was 26 dB down.
	if left := 10 * math.Log10(dsptest.Distance(x[n/2:], clean[n/2:])/(n/2)); left > -43 {
		t.Errorf("%.1f dB is left", left)
	}
}

func TestWhatIsLeftOfSuddenDCAndPulses(t *testing.T) {
	const n, at = 40 * Block, 20*Block + 100
	for name, c := range map[string]struct {
		from, to int
		added    complex64
		decibels float64
	}{
		"a step inside a block":      {at, n, 20 - 20i, -25},
		"a weak DC from the start":   {0, n, 0.12i, -27},
		"a long run of a huge value": {at, at + 1000, 1e4, -25},
		"a pulse":                    {at, at + 3, 1e9, -30},
	} {
		clean := dsptest.Noise(dsptest.Rand(1), n, 1)
		x := slices.Clone(clean)
		for i := c.from; i < c.to; i++ {
			x[i] += c.added
		}
		var corrector Corrector
		for block := range slices.Chunk(x, Block) {
			corrector.Correct(block, block)
		}
		if left := 10 * math.Log10(dsptest.Distance(x, clean)/n); left > c.decibels {
			t.Errorf("%.1f dB is left of %s", left, name)
		}
	}
}

func TestBadSamplesAreBlankedAndCounted(t *testing.T) {
	x := dsptest.Noise(dsptest.Rand(1), Block, 0.01)
	x[3], x[4], x[200] = complex(float32(math.NaN()), 0), complex(0, float32(math.Inf(-1))), 1e38
	var c Corrector
	r := c.Correct(x, x)
	if energy := vec.Energy(x); r.Invalid != 3 || r.Clipped != 0 || !(energy > 2 && energy < 3) {
		t.Errorf("%+v, energy %v", r, energy)
	}
	if x[0] = 1; c.Correct(x, x).Clipped != 1 {
		t.Error("a sample at full scale is not reported")
	}
}

func TestLoudFloatsAreNotClipping(t *testing.T) {
	share := func(limit float32) (mean float64) {
		const blocks = 100
		x := dsptest.Noise(dsptest.Rand(1), blocks*Block, 0.3)
		for i, z := range x {
			x[i] = complex(min(max(real(z), -limit), limit), min(max(imag(z), -limit), limit))
		}
		var c Corrector
		for block := range slices.Chunk(x, Block) {
			mean += c.Correct(block, block).Clipped / blocks
		}
		return mean
	}
	if free, held := share(10), share(1); free > 0.1 || held < 0.9 {
		t.Errorf("%.2f of loud noise counts as clipped, and %.2f once it is held to full scale", free, held)
	}
}

func TestNormaliseIgnoresAndClipsAPulse(t *testing.T) {
	x := dsptest.Noise(dsptest.Rand(1), 4096, 1e-12)
	x[100] = 1
	var n Normaliser
	n.Normalise(x)
	if power := vec.Energy(x) / 4096; power < 0.95 || power > 1.05 || stat.Power(x[100]) > 25.1 {
		t.Errorf("power %v, pulse %v", power, x[100])
	}
}

func TestExcisorTakesOutAToneAndNothingElse(t *testing.T) {
	const n, from, to = 60_000, 20_000, 40_000
	clean := dsptest.Noise(dsptest.Rand(1), n, 1)
	x := slices.Clone(clean)
	for i := from; i < to; i++ {
		x[i] += 10 * stat.Phasor(0.7*float64(i))
	}
	e, lag := NewExcisor(256), ExciseLag(256)
	for done := 0; n-done >= lag; {
		done += e.Clean(x[done:min(done+2000, n)])
	}
	if left := dsptest.Distance(x[from+lag:to-lag], clean[from+lag:]) / (to - from); left > 0.05 {
		t.Errorf("%.3f is left of a power of 100", left)
	}
	if !slices.Equal(x[:from-lag], clean[:from-lag]) || !slices.Equal(x[to+lag:], clean[to+lag:]) {
		t.Error("samples away from the tone were changed")
	}
}

func BenchmarkExcisorWithoutNeighbours(b *testing.B) {
	x, e := dsptest.Noise(dsptest.Rand(1), 1<<15, 1), NewExcisor(256)
	b.SetBytes(int64(len(x))) // so that MB/s reads as MS/s
	for b.Loop() {
		e.Clean(x)
	}
}

func TestRankedAgreesWithSorting(t *testing.T) {
	rng := dsptest.Rand(1)
	for trial := range 200 {
		var level [bands]float32
		for b := range level {
			level[b] = float32(rng.IntN(2+trial)) * 1e-9 // with ties and zeros
		}
		for index, want := range slices.Sorted(slices.Values(level[:])) {
			if got := ranked(&level, index); got != want {
				t.Fatalf("rank %d of %v is %v, want %v", index, level, got, want)
			}
		}
	}
}

// A keyed carrier near the centre that comes on late in a block looks like a step in DC.
func TestDCStaysBesideAKeyedNeighbour(t *testing.T) {
	const blocks, settled, chip, amplitude = 4000, 100, 61, 20
	rng := dsptest.Rand(1)
	x := dsptest.Noise(rng, blocks*Block, 1)
	var on float32
	for n := range x {
		if n%chip == 0 {
			on = float32(rng.IntN(2))
		}
		x[n] += complex(amplitude*on, 0) * stat.Phasor(2*math.Pi*0.005*float64(n))
	}
	var c Corrector
	astray := 0
	for i := range blocks {
		block := x[i*Block:][:Block]
		if c.Correct(block, block); i > settled && power(c.dc.level) > amplitude*amplitude/4 {
			astray++
		}
	}
	if astray > 0 {
		t.Errorf("DC followed the neighbour in %d of %d blocks", astray, blocks)
	}
}
