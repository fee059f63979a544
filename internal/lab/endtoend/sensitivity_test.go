package endtoend

import (
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep/sweeptest"
)

// The README gives the Eb/N0 at which 90% of 1000-byte packets arrive. The curve
// must cross that share within the tolerance. It is flatter on cheap, which so needs more packets.
func TestSensitivityIsTheREADMEs(t *testing.T) {
	const tolerance, lossAtClaim = 0.2, 0.1
	for _, c := range []struct {
		channel string
		options map[string]string
		ebN0    float64
		packets int
	}{
		{"awgn", nil, 1.3, 100},
		{"cheap", map[string]string{"ppm": "73"}, 3.1, 800},
	} {
		result, err := sweeptest.Measure(t.Context(), PER(), sweep.Request{
			Seed: 1, Series: []string{c.channel}, X: []float64{c.ebN0 - tolerance, c.ebN0 + tolerance}, Trials: c.packets, Options: c.options,
		})
		if err != nil {
			t.Fatal(err)
		}
		below, above := result[0].Points[0], result[0].Points[1]
		t.Logf("%s loses %.3f of the packets at %.1f dB, and %.3f at %.1f dB", c.channel, below.Y, below.X, above.Y, above.X)
		if below.Y < lossAtClaim || above.Y > lossAtClaim {
			t.Errorf("the sensitivity on %s is not within %v dB of %v dB", c.channel, tolerance, c.ebN0)
		}
	}
}
