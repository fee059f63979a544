package tracking

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/schemetest"
	"github.com/ofdmlink/ofdmlink/internal/phy/wiener"
)

var (
	shape     = cp.Waveform{Carriers: 128, Used: 108, Prefix: 40}
	waveforms = map[string]Waveform{
		"embedded": {Waveform: shape, LeadIn: 2, PilotShare: 0.1},
		"inserted": {Waveform: shape, LeadIn: 2, PilotCarriers: 3, PilotBlocks: 2},
	}
	liveMethods = Methods{FilterCarriers: 13, FilterBlocks: 5, Taps: 41, Iterations: 4}
)

// estimate sends random QPSK through the model (1), and returns the receiver and the true gains.
func estimate(w Waveform, model wiener.Model, noise float64, gain func(block, carrier int) complex128) (rx *Receiver, truth linalg.Matrix) {
	const blocks = 200
	layout, qpsk, rng := scheme.Checked(NewLayout(w)), scheme.Checked(qam.New(2)), random.New(1)
	rx = scheme.Checked(NewReceiver(layout, Methods{FilterCarriers: 5, FilterBlocks: 5}))
	bits := make([]uint8, layout.Slots(blocks, qpsk))
	for i := range bits {
		bits[i] = uint8(rng.IntN(2))
	}
	layout.NewMapper().Map(&rx.Y, blocks, bits, qpsk)
	truth.Resize(blocks, w.Used)
	for i := range truth.Data {
		truth.Data[i] = complex64(gain(i/w.Used, i%w.Used))
	}
	vec.Mul(rx.Y.Data, rx.Y.Data, truth.Data)
	rng.AddNoise(rx.Y.Data, noise)
	rx.Estimate(qpsk, model, float32(noise))
	return rx, truth
}

// settledError is the mean squared error once the filters are full.
func settledError(got, truth linalg.Matrix) float64 {
	from := 10 * truth.Cols
	return dsptest.Distance(got.Data[from:], truth.Data[from:]) / float64(len(truth.Data)-from)
}

// The best estimate of one gain from n observations with noise σ² has the error σ²/(n+σ²).
func TestAStillFlatChannelIsAveragedOverTheWholeFilter(t *testing.T) {
	const noise, observations = 0.04, 5 * 5
	still := wiener.Model{Carriers: shape.Carriers, Delays: []float32{1}}
	for name, w := range waveforms {
		rx, truth := estimate(w, still, noise, func(int, int) complex128 { return 0.6 + 0.8i })
		perObservation := noise / (1 - w.PilotShare)
		want := perObservation / (observations + perObservation)
		if got := float64(rx.SmoothingMSE(still, noise)); math.Abs(got/want-1) > 0.02 {
			t.Errorf("%s: the predicted error is %.3g, not %.3g", name, got, want)
		}
		if got := settledError(rx.H, truth); math.Abs(got/want-1) > 0.15 {
			t.Errorf("%s: the error is %.3g, not %.3g", name, got, want)
		}
	}
}

func TestTheEstimateFollowsAMovingEcho(t *testing.T) {
	const noise, doppler, delay = 0.01, 0.02, 3
	model := wiener.Model{Carriers: shape.Carriers, Delays: []float32{0: 0.8, delay: 0.2}, Doppler: doppler}
	for name, w := range waveforms {
		rx, truth := estimate(w, model, noise, func(block, carrier int) complex128 {
			turn := 2 * math.Pi * doppler * float64(block)
			return cmplx.Rect(0.9, 0.7*turn) + cmplx.Rect(0.4, -0.7*turn-2*math.Pi*delay*float64(carrier)/float64(shape.Carriers))
		})
		// A single observation would leave the whole of the noise.
		if got := settledError(rx.H, truth); got > noise/5 {
			t.Errorf("%s: the error is %.3g, in noise of %g", name, got, noise)
		}
	}
}

func TestTheDemodulatorMeasuresOffsetAndSNR(t *testing.T) {
	const offset, snr = 8e-5, 18
	paths := []schemetest.Path{{Gain: 0.8, Shift: offset}, {Delay: 12, Gain: 0.6i, Shift: offset}}
	for name, w := range waveforms {
		link := schemetest.Link{MCS: "qpsk-1/2", Length: 1000, Paths: paths, Spread: 12, SNR: snr}
		got, arrived := link.Run(scheme.Checked(New(Config{w, liveMethods})), 1)
		if !arrived || math.Abs(got.CFO/offset-1) > 0.02 || math.Abs(got.Clock) > 3e-6 || math.Abs(got.SNR/decibel.Power(snr)-1) > 0.12 {
			t.Errorf("%s: arrived %v, CFO %.3g, clock %.3g, SNR %.3g", name, arrived, got.CFO, got.Clock, got.SNR)
		}
	}
}

// The paths turn against each other by about a cycle or more in a frame, so no single estimate serves.
func TestTheDemodulatorDecodesAChannelThatMoves(t *testing.T) {
	const rate = 2e6
	for name, w := range waveforms {
		for mcs, c := range map[string]struct{ doppler, snr float64 }{"qpsk-1/2": {600, 13}, "16qam-1/2": {200, 25}} {
			paths := []schemetest.Path{{Gain: 0.85, Shift: c.doppler / rate}, {Delay: 5, Gain: 0.5, Shift: -c.doppler / rate}}
			link := schemetest.Link{MCS: mcs, Length: 700, Paths: paths, Spread: 5, SNR: c.snr}
			if lost := link.Lost(scheme.Checked(New(Config{w, liveMethods})), 5); lost > 0 {
				t.Errorf("%s, %s: %d of 5 frames are lost", name, mcs, lost)
			}
		}
	}
}
