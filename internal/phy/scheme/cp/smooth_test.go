package cp

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

func TestSmootherFindsTheChannelTheNoiseAndATone(t *testing.T) {
	const blocks, noise, jammed = 100, 0.05, 40
	w, seed, truth := edged, pn.Sequence(1), gains(edged, 5, 9, 0.5i)
	y := &linalg.Matrix{Rows: blocks, Cols: w.Used, Data: dsptest.Noise(dsptest.Rand(1), blocks*w.Used, noise)}
	var belief Belief
	belief.Resize(blocks, w.Used)
	for i := range blocks {
		mean, variance := belief.Row(i)
		copy(mean, seed.QPSK(w.Used, 1))
		clear(variance)
		for k, x := range mean {
			y.Row(i)[k] += truth[k] * x
		}
		y.Row(i)[jammed] += stat.Phasor(float64(i))
	}
	s, h := NewSmoother(w, 32), linalg.New(blocks, w.Used)
	s.Reset(2 * noise)
	s.Smooth(h, y, &belief)

	if miss := dsptest.Distance(h.Row(blocks-1), truth) / float64(w.Used); miss > noise/100 {
		t.Errorf("the channel's error is %g", miss)
	}
	if clean, hit := s.Weights()[0], s.Weights()[jammed]; math.Abs(float64(clean)*noise-1) > 0.05 || hit > 1.1 {
		t.Errorf("weights of %g, and %g under the tone", clean, hit)
	}
	want := float64(vec.Energy(truth)) / float64(w.Used) / (noise + 1/float64(w.Used)) * w.Occupancy()
	if got := s.SNR(y.Data, s.Noise()); math.Abs(got/want-1) > 0.05 {
		t.Errorf("SNR %g, not %g", got, want)
	}
}
