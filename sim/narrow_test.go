package sim_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/sim"
)

func TestTheCarrierDriftsAndTurnsRoundEachMinute(t *testing.T) {
	const rate, drift = 20_000, 50
	channel, err := sim.New(sim.Config{Rate: rate, Bandwidth: rate, SNR: math.Inf(1), CFO: -1000, Drift: drift})
	if err != nil {
		t.Fatal(err)
	}
	out := channel.Process(nil, slices.Repeat([]complex64{1}, 71*rate))
	for second, want := range map[int]float64{0: -1000, 30: 500, 59: 1950, 70: 1500} {
		x := out[second*rate:][:100]
		if got := cmplx.Phase(complex128(vec.Dot(x[1:], x))) / (2 * math.Pi) * rate; math.Abs(got-want) > 4 {
			t.Errorf("after %d s the carrier is at %.0f Hz, not %.0f", second, got, want)
		}
	}
}

func TestTheNarrowChannelKeepsTheSignalInTheStream(t *testing.T) {
	for bandwidth, reach := range map[float64]float64{27e3: 100e3, 200e3: 40e3} {
		var offsets []float64
		for seed := range uint64(100) {
			config, _ := sim.Preset("narrow")
			config.Seed, config.Rate, config.Bandwidth = seed, 250e3, bandwidth
			channel, err := sim.New(config)
			if err != nil {
				t.Fatal(err)
			}
			offsets = append(offsets, channel.Truth().CFO/reach)
		}
		if low, high := slices.Min(offsets), slices.Max(offsets); low < -1 || low > -0.9 || high < 0.9 || high > 1 {
			t.Errorf("at a bandwidth of %v the offsets span %.2f to %.2f of %v Hz", bandwidth, low, high, reach)
		}
	}
}
