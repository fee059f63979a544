package cp

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

var (
	full  = Waveform{Carriers: 256, Used: 256, Prefix: 32}
	edged = Waveform{Carriers: 256, Used: 215, Prefix: 32}
)

// gains is the response of an echo that comes delay samples after a path at tap first.
func gains(w Waveform, first, delay int, echo complex64) []complex64 {
	h := make([]complex64, w.Used)
	for place := range h {
		turn := -2 * math.Pi * float64(w.Carrier(place)) / float64(w.Carriers)
		h[place] = stat.Phasor(turn*float64(first)) + echo*stat.Phasor(turn*float64(first+delay))
	}
	return h
}

func TestCarriersSeeTheChannelsGain(t *testing.T) {
	const blocks, delay, echo, cfo = 3, 9, 0.5i, 1e-3
	for _, w := range []Waveform{full, edged} {
		transform, seed := NewTransform(w), pn.Sequence(1)
		x, sent := seed.QPSK(w.Used, 1), make([]complex64, blocks*w.Period())
		for i := range blocks {
			transform.Shape(sent[i*w.Period():], x)
		}
		if power := vec.Energy(sent[:w.Carriers]) / float32(w.Carriers); math.Abs(float64(power)-1) > 1e-4 {
			t.Errorf("%+v: power %g", w, power)
		}
		lead, burst := Lead(w.Prefix+1, delay), make([]complex64, len(sent)+2*scheme.Margin)
		copy(burst[scheme.Margin:], sent)
		vec.AddScaled(burst[scheme.Margin+delay:][:len(sent)], sent, echo)
		vec.Rotate(burst, burst, -2*math.Pi*cfo*float64(scheme.Margin+w.Prefix-lead), 2*math.Pi*cfo)

		var y linalg.Matrix
		transform.Load(&y, burst, blocks, lead, drift.Offsets{CFO: cfo})
		vec.Mul(x, x, gains(w, lead, delay, echo))
		if miss := dsptest.Distance(y.Row(blocks-1), x); miss > 1e-5 {
			t.Errorf("%+v: squared error %g", w, miss)
		}
	}
}

func TestConstraintKeepsOnlyTheTapsShareOfNoise(t *testing.T) {
	const taps, noise, trials = 32, 0.01, 100
	for _, w := range []Waveform{full, edged} {
		c, rng, truth := NewConstraint(w, taps), dsptest.Rand(1), gains(w, 5, 9, 0.5i)
		power := make([]float32, w.Used)
		vec.Power(power, gains(w, 0, 0, 0))
		var truncated, fitted float64
		for range trials {
			observed, h := linalg.New(1, w.Used), new(linalg.Matrix)
			vec.Add(observed.Data, truth, dsptest.Noise(rng, w.Used, noise))
			c.Fit(h, observed, power, noise)
			c.Truncate(observed.Data, observed.Data)
			truncated += dsptest.Distance(observed.Data, truth) / (trials * noise)
			fitted += dsptest.Distance(h.Data, truth) / (trials * noise)
		}
		if truncated < 0.85*taps*w.Occupancy() || truncated > 1.1*taps || fitted > truncated {
			t.Errorf("%+v: noise of %.1f carriers left by Truncate and %.1f by Fit", w, truncated, fitted)
		}
	}
}
