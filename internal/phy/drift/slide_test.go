package drift_test

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
)

func TestSlideTellsTheClockFromFading(t *testing.T) {
	const blocks, width, limit = 100, 108, 2e-3
	want := drift.Drift{Phase: 0.1, Slope: -1.1e-3}
	// The echo turns against the first path by beat in each block, as Doppler makes it.
	for _, beat := range []float64{0, 0.3} {
		u := &linalg.Matrix{Rows: blocks, Cols: width, Data: dsptest.Noise(dsptest.Rand(1), blocks*width, 1)}
		for i := range blocks {
			for place := range width {
				k, at := float64(place-width/2), float64(i)
				u.Row(i)[place] += (1 + 0.7*stat.Phasor(beat*at-0.2*k)) * stat.Phasor((want.Phase+want.Slope*k)*at)
			}
		}
		slide := drift.NewSlide(width)
		got := slide.Straighten(u, limit)
		if math.Abs(got.Slope-want.Slope) > 3e-5 || beat == 0 && math.Abs(got.Phase-want.Phase) > 1e-3 {
			t.Errorf("beat %g: found %+v, not %+v", beat, got, want)
		}
		if left := slide.Slope(u, limit); math.Abs(left) > 1e-5 {
			t.Errorf("beat %g: a slope of %g is left", beat, left)
		}
	}
}
