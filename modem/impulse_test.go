package modem_test

import (
	"math"
	"math/cmplx"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
)

// echoed is a plain convolution.
func echoed(samples, taps []complex64) []complex64 {
	out := make([]complex64, len(samples)+len(taps))
	for delay, gain := range taps {
		for n, x := range samples {
			out[n+delay] += gain * x
		}
	}
	return out
}

// spreadOf is the RMS delay spread of taps, in samples.
func spreadOf(taps []complex64) float64 {
	var total, mean, square float64
	for n, gain := range taps {
		power, delay := math.Pow(cmplx.Abs(complex128(gain)), 2), float64(n)
		total, mean, square = total+power, mean+power*delay, square+power*delay*delay
	}
	return math.Sqrt(square/total - mean*mean/(total*total))
}

// sound sends packets through taps, a random fractional delay and noise.
func sound(t *testing.T, config modem.TransmitterConfig, taps []complex64, snr float64) []modem.Frame {
	t.Helper()
	config.Gap = time.Duration(2000 / config.Profile.Rate() * 1e9)
	sink := newTape(nil)
	sink.info.Rate = config.Profile.Rate()
	sendTo(sink, config, randomPackets(8, 30))
	source := newTape(through(echoed(sink.samples, taps), "awgn", snr))
	source.info = sink.info
	rx := must(modem.NewReceiver(source, modem.ReceiverConfig{Profile: config.Profile}))
	rx.SetImpulse(true)
	frames := receiveWith(t, rx).frames
	if len(frames) != 8 {
		t.Fatalf("%d frames of 8", len(frames))
	}
	return frames
}

func TestDelaySpreadIsTheChannelsAlone(t *testing.T) {
	channels := map[string][]complex64{
		"flat":     {1},
		"adjacent": {1, 0.5, 0.25},
		"opposed":  {0.7, -0.7},
		"late":     {0.5, 0, 0, 1i, 0, 0, 0, 0, -0.3},
		"dense":    {0.6, 0.5i, -0.4, 0.35, -0.3i, 0.2i, 0.2, -0.15},
	}
	for profile, boost := range map[string]modem.Boost{"ksp": 0, "tracking": 9, "ksp-25k": 0, "ksp-20m": 0} {
		m := modeOf(profile)
		for name, taps := range channels {
			var mean float64
			for _, f := range sound(t, modem.TransmitterConfig{Profile: m.profile, Boost: boost}, taps, 20) {
				mean += f.DelaySpread.Seconds() * m.profile.Rate() / 8
			}
			if want := spreadOf(taps); math.Abs(mean-want) > max(0.15*want, 0.02) {
				t.Errorf("%s, %s: a spread of %.3f samples, want %.3f", profile, name, mean, want)
			}
		}
	}
}

func TestNoiseIsNoPath(t *testing.T) {
	for _, f := range sound(t, modem.TransmitterConfig{Profile: modeOf("ksp").profile, MCS: "bpsk-1/6"}, []complex64{1}, -6) {
		if len(f.Paths) != 1 || f.DelaySpread != 0 {
			t.Errorf("paths %v with a spread of %v", f.Paths, f.DelaySpread)
		}
	}
}

func TestImpulseHasTheChannelsTaps(t *testing.T) {
	taps, p := []complex64{0.6, 0, 0.48i, 0, 0, 0, 0, -0.64}, modeOf("implicit").profile
	for _, f := range sound(t, modem.TransmitterConfig{Profile: p}, taps, 30) {
		if len(f.Impulse) != p.ImpulseLen() || len(f.Paths) != 3 || (f.Paths[2].Delay-3500*time.Nanosecond).Abs() > 20*time.Nanosecond {
			t.Fatalf("%d taps, and the paths %v", len(f.Impulse), f.Paths)
		}
		turn := f.Impulse[modem.ImpulseLead] / taps[0]
		for n, want := range taps {
			if got := f.Impulse[modem.ImpulseLead+n]; cmplx.Abs(complex128(got-turn*want)) > 0.03 {
				t.Errorf("tap %d is %v, want %v", n, got, turn*want)
			}
		}
	}
}
