package modem_test

import (
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

// arriving is how many packets cross a preset channel with a fault, at the profile's own rate.
func (m mode) arriving(t *testing.T, packets [][]byte, preset string, snr float64, fault func(*sim.Config)) int {
	air := &tape{info: radio.Info{Rate: m.profile.Rate(), Channels: 1}}
	sendTo(air, modem.TransmitterConfig{Profile: m.profile, MCS: m.mcs, Gap: 2 * defaultGap}, packets)
	air.samples = through(air.samples, preset, snr, func(c *sim.Config) { c.Bandwidth = air.info.Rate }, fault)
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
			{"cheap", "qpsk-1/2", 10, 1000, -2500, 5e-4}, {"cheap", "qpsk-1/2", 12, 200, 3000, 4e-4}, {"cheap", "qpsk-3/4", 15, 2500, 1200, 1e-3},
			{"cheap", "16qam-1/2", 20, 1000, -3000, 7e-4}, {"awgn", "bpsk-1/3", 6, 300, 2200, 3e-4},
		} {
			packets := randomPackets(trials(20), c.size)
			got := modeOf(name).preferring(c.mcs).arriving(t, packets, c.preset, c.snr, func(s *sim.Config) { s.Pull, s.Settle = c.pull, c.settle })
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
		got := m.arriving(t, packets, "awgn", c.snr, func(s *sim.Config) { s.Step, s.StepEvery = c.step, 1.17*length })
		if got < len(packets)-len(packets)/20 {
			t.Errorf("%+v: %d of %d packets", c, got, len(packets))
		}
	}
}
