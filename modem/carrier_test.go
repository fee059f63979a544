package modem_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

// detuned sends packets whose carrier is off by hz(seconds into the burst, packet), and returns how many arrive.
func (m mode) detuned(t *testing.T, packets [][]byte, preset string, snr float64, hz func(seconds float64, packet int) float64) int {
	air := &tape{info: radio.Info{Rate: m.profile.Rate(), Channels: 1}}
	sendTo(air, modem.TransmitterConfig{Profile: m.profile, MCS: m.mcs, Gap: defaultGap}, packets)
	for packet, burst := range slices.Collect(slices.Chunk(air.samples, len(air.samples)/len(packets))) {
		var phase float64
		for n := range burst {
			phase += 2 * math.Pi * hz(float64(n)/air.info.Rate, packet) / air.info.Rate
			burst[n] *= complex64(cmplx.Rect(1, phase))
		}
	}
	air.samples = through(air.samples, preset, snr, func(c *sim.Config) { c.Bandwidth = air.info.Rate })
	return len(receiveFrom(t, air, modem.ReceiverConfig{Profile: m.profile}).packets())
}

func TestTransmitterPulledAtKeyUp(t *testing.T) {
	for _, name := range []string{"ksp", "implicit"} {
		for _, c := range []struct {
			preset, mcs  string
			snr          float64
			size         int
			pull, settle float64
		}{
			{"awgn", "qpsk-1/2", 15, 1000, 2000, 2e-4}, {"awgn", "qpsk-1/2", 15, 1000, -3000, 2e-4}, {"awgn", "qpsk-1/2", 15, 1000, 3000, 1e-3},
			{"cheap", "qpsk-1/2", 10, 1000, -2500, 5e-4}, {"cheap", "qpsk-1/2", 12, 200, 3000, 4e-4}, {"cheap", "qpsk-3/4", 15, 4000, 1200, 1e-3},
			{"cheap", "16qam-1/2", 20, 1000, -3000, 7e-4}, {"awgn", "bpsk-1/3", 6, 300, 2200, 3e-4},
		} {
			packets := randomPackets(trials(20), c.size)
			got := modeOf(name).preferring(c.mcs).detuned(t, packets, c.preset, c.snr, func(seconds float64, _ int) float64 {
				return c.pull * math.Exp(-seconds/c.settle)
			})
			if got < len(packets)-len(packets)/20 {
				t.Errorf("%s %+v: %d of %d packets", name, c, got, len(packets))
			}
		}
	}
}

func TestRetuningSteps(t *testing.T) {
	for _, c := range []struct {
		profile   string
		snr, step float64
	}{
		{"ksp-100k", 20, 300}, {"ksp-100k", 10, -300}, {"ksp-100k", 12, 150}, {"ksp-200k", 10, 300}, {"ksp-600k", 10, -300},
		{"ksp-25k", 15, 100}, {"ksp", 10, 300}, {"implicit", 10, -300},
	} {
		m, packets := modeOf(c.profile), randomPackets(trials(20), 500)
		length := float64(len(m.sendBackToBack(packets[:1]))) / rate
		got := m.detuned(t, packets, "awgn", c.snr, func(seconds float64, packet int) float64 {
			// Each payload has its step at another place.
			return c.step * min(math.Floor(seconds/length/(0.2+0.8*float64(packet)/float64(len(packets)))), 1)
		})
		if got < len(packets)-len(packets)/20 {
			t.Errorf("%+v: %d of %d packets", c, got, len(packets))
		}
	}
}
