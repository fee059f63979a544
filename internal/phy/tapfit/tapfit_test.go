package tapfit

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const taps, blocks, noise, trials = 40, 10, 0.01, 100

// meanError observes a channel through an identity model, where least squares
// has an error of taps·noise/blocks.
func meanError(channel func(block int) []complex64, fit func(*Channel, *linalg.Matrix, *linalg.Matrix)) (sum float64) {
	rng, identity := dsptest.Rand(1), linalg.New(taps, taps)
	for l := range taps {
		identity.Row(l)[l] = 1
	}
	var h Channel
	for range trials {
		matched := &linalg.Matrix{Rows: blocks, Cols: taps, Data: dsptest.Noise(rng, blocks*taps, noise)}
		for i := range blocks {
			for l, tap := range channel(i) {
				matched.Row(i)[l] += tap
			}
		}
		fit(&h, matched, identity)
		for i := range blocks {
			sum += dsptest.Distance(h.Taps(i), channel(i))
		}
	}
	return sum / (trials * blocks)
}

func twoPaths(first, second float64) []complex64 {
	h := make([]complex64, taps)
	h[5], h[20] = 0.8*stat.Phasor(first), 0.6*stat.Phasor(second)
	return h
}

func TestFits(t *testing.T) {
	const leastSquares = taps * noise / blocks
	var f Fitter
	wiener := func(h *Channel, matched, gram *linalg.Matrix) { f.Wiener(h, matched, gram, noise) }
	still := func(int) []complex64 { return twoPaths(0, 1) }
	if got := meanError(still, f.LeastSquares); math.Abs(got/leastSquares-1) > 0.06 {
		t.Errorf("least squares has an error of %g, not %g", got, leastSquares)
	}
	if got := meanError(still, wiener); got > leastSquares/4 {
		t.Errorf("the Wiener fit of two paths has an error of %g", got)
	}
	// A constant fit would be wrong by more than half of the channel's power.
	for name, channel := range map[string]func(int) []complex64{
		"turning together": func(i int) []complex64 { return twoPaths(0.4*float64(i), 0.4*float64(i)) },
		"turning apart":    func(i int) []complex64 { return twoPaths(0.4*float64(i), -0.6*float64(i)) },
	} {
		if got := meanError(channel, wiener); got > 0.06 {
			t.Errorf("paths %s leave an error of %g", name, got)
		}
	}
}
