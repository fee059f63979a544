package blind

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

func TestLikeliestShareMaximisesTheLikelihood(t *testing.T) {
	for _, extrinsic := range []float64{-9, -2, -0.3, 0.3, 1, 4} {
		for _, snr := range []float64{0.02, 0.2, 0.5, 1, 5, 50} {
			plus := 1 / (1 + math.Exp(-extrinsic))
			likelihood := func(share float64) float64 {
				return plus*math.Exp(-snr*(1-share)*(1-share)) + (1-plus)*math.Exp(-snr*(1+share)*(1+share))
			}
			var best float64
			for share := -1.0; share <= 1; share += 1.0 / 1024 {
				best = max(best, likelihood(share))
			}
			if got := likelihood(float64(likeliestShare(float32(extrinsic), float32(snr)))); got < 0.998*best {
				t.Errorf("extrinsic %g at an SNR of %g: likelihood %g, but a search finds %g", extrinsic, snr, got, best)
			}
		}
	}
}

func TestStopRule(t *testing.T) {
	for name, c := range map[string]struct {
		confidences []float32
		last        verdict
		best        int // the iteration that is picked; 0 for the last
	}{
		"constant":            {[]float32{1, 5, 8, 8}, settled, 0},
		"still rising":        {[]float32{1, 3, 2, 4, 5}, moving, 0},
		"cycle of two peaks":  {[]float32{20, 1, 6, 2, 7, 3, 6, 2}, cycling, 5},
		"latest four at last": {[]float32{20, 1, 9, 2, 8, 3, 7, 4, 6, 5}, moving, 3},
	} {
		var rule stopRule
		rule.reset()
		for i, confidence := range c.confidences {
			want := moving
			if i == len(c.confidences)-1 {
				want = c.last
			}
			if got := rule.judge(confidence, []complex64{complex(float32(i+1), 0)}); got != want {
				t.Errorf("%s: verdict %d after iteration %d", name, got, i+1)
			}
		}
		if picked := append(rule.best(), 0)[0]; int(real(picked)) != c.best {
			t.Errorf("%s: picked iteration %v, not %d", name, real(picked), c.best)
		}
	}
}

// Squaring loses the sign, so a start that is right for both h and −h has it from the code.
func TestSquareStartFindsEitherSignAcrossNulls(t *testing.T) {
	shape := cp.Waveform{Carriers: 256, Used: 216, Prefix: 40}
	for _, interleave := range []bool{false, true} {
		rx := scheme.Checked(NewReceiver(Config{Waveform{shape, interleave, true}, Methods{Taps: 41, Start: "square", Iterations: 1}}))
		rng, info := dsptest.Rand(1), make([]uint8, rx.InfoBits())
		for i := range info {
			info[i] = uint8(rng.IntN(2))
		}
		for _, sign := range []complex64{1, -1} {
			taps, h, y := []complex64{12: sign, 21: sign}, make([]complex64, shape.Used), make([]complex64, shape.Used)
			cp.NewTransform(shape).Response(h, taps)
			rx.Encode(y, info)
			vec.Mul(y, y, h)
			vec.Add(y, y, dsptest.Noise(rng, len(y), 1e-3))
			rx.Start(y)
			if miss := dsptest.Distance(rx.H, h) / float64(vec.Energy(h)); miss > 0.01 {
				t.Errorf("interleaved %v, sign %v: relative error %g", interleave, sign, miss)
			}
		}
	}
}
