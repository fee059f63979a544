package wiener

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

func TestAConstantChannelIsAveraged(t *testing.T) {
	const noise = 0.5
	var f Filter
	f.Design(Model{Carriers: 64, Delays: []float32{1}}, Extent{5, 3}, Extent{1, 1}, noise)
	if got, want := float64(f.MSE(2)), noise/(15+noise); math.Abs(got/want-1) > 1e-4 {
		t.Errorf("MSE %g, not %g", got, want)
	}
}

func drawGains(paths fading.Profile, m Model, blocks, width int, rng *random.Rand) *linalg.Matrix {
	h, taps, jakes := linalg.New(blocks, width), make([]complex64, len(paths)), fading.NewJakes(paths, m.Doppler, rng)
	for i := range blocks {
		jakes.At(taps, float64(i))
		for k := range width {
			for l, tap := range taps {
				h.Row(i)[k] += tap * stat.Phasor(-2*math.Pi*float64(k*l)/float64(m.Carriers))
			}
		}
	}
	return h
}

func TestTheErrorIsThePredictedOne(t *testing.T) {
	const width, middle, noise, trials = 26, 12, 0.02, 600
	paths, span := fading.Exponential(4, 2), Extent{5, 4}
	model := Model{Carriers: 64, Doppler: 0.04}
	for _, p := range paths {
		model.Delays = append(model.Delays, float32(p.Power))
	}
	for name, c := range map[string]struct {
		spacing Extent
		block   int
	}{"smoothing": {Extent{1, 1}, 3}, "prediction": {Extent{1, 1}, 4}, "interpolation": {Extent{3, 2}, 3}} {
		var f Filter
		f.Design(model, span, c.spacing, noise)
		rng, got := random.New(1), make([]complex64, width)
		var inside, edges float32
		for range trials {
			h, rows := drawGains(paths, model, 8, width, rng), make([][]complex64, span.Blocks)
			for l := range rows {
				for k := 0; k < width; k += c.spacing.Carriers {
					rows[l] = append(rows[l], h.Row(l * c.spacing.Blocks)[k])
				}
				rng.AddNoise(rows[l], noise)
			}
			f.Apply(got, rows, c.block)
			truth := h.Row(c.block)
			inside += stat.Power(got[middle]-truth[middle]) / trials
			edges += (stat.Power(got[0]-truth[0]) + stat.Power(got[width-1]-truth[width-1])) / (2 * trials)
		}
		if want := f.MSE(c.block); inside < 0.85*want || inside > 1.15*want || edges > 4*want {
			t.Errorf("%s: MSE %g inside and %g at the edges, against %g predicted", name, inside, edges, want)
		}
	}
}
