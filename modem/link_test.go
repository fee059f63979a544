package modem_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

// The README's own figures are held more closely in internal/lab/endtoend.
func TestSensitivity(t *testing.T) {
	for _, c := range []struct {
		profile, channel string
		ebn0             float64
		packets          int
	}{
		{"ksp", "urban", 4.2, 150},
		{"tracking", "cheap", 9.5, 50}, {"inserted", "cheap", 9, 50}, {"blind", "cheap", 13, 50},
	} {
		m, packets := modeOf(c.profile), randomPackets(trials(c.packets), 1000)
		sent := m.send(packets)
		if got := m.receive(t, through(sent, c.channel, snrFor(c.ebn0, sent, packets))); int(got.Packets) < len(packets)*9/10 {
			t.Errorf("%s on %s at %v dB: %d of %d packets arrived", c.profile, c.channel, c.ebn0, got.Packets, len(packets))
		}
	}
}

func TestEveryMCSOnACheapDongle(t *testing.T) {
	forProfiles(t, func(t *testing.T, m mode) {
		for _, m.mcs = range m.profile.MCSs() {
			t.Run(m.mcs, func(t *testing.T) {
				size := 1500
				if strings.HasPrefix(m.mcs, "bpsk") {
					size = 200
				}
				packets := append(randomPackets(2, size), []byte{1})
				got := m.receive(t, through(m.send(packets), "cheap", 35))
				got.expect(t, packets)
				if got.frames[0].MCS != m.mcs {
					t.Errorf("the header says %s", got.frames[0].MCS)
				}
			})
		}
	})
}

func TestPacketSizesWithAndWithoutNoise(t *testing.T) {
	var packets [][]byte
	for _, size := range []int{1, 2, 9, 10, 23, 49, 50, 1053, modem.MaxPacket} {
		packets = append(packets, randomPackets(1, size)...)
	}
	forEach(t, modem.Profiles(), func(t *testing.T, m mode) {
		sent := m.send(packets)
		m.receive(t, sent).expect(t, packets)
		for _, ppm := range []float64{-150, 150} {
			m.receive(t, through(sent, "cheap", 15, func(c *sim.Config) { c.SetPPM(ppm) })).expect(t, packets)
		}
	})
}

// With so little noise, the silence between bursts hardly moves the converter.
func TestHighestMCSWithAQuietConverter(t *testing.T) {
	packets := randomPackets(trials(20), modem.MaxPacket)
	sent := sendWith(modem.TransmitterConfig{MCS: "256qam-7/8", Gap: defaultGap}, packets)
	for _, snr := range []float64{35, 42, 60} {
		receive(t, through(sent, "cheap", snr)).expect(t, packets)
	}
}

func TestLowestMCSTenDecibelsUnderTheNoise(t *testing.T) {
	packets := randomPackets(trials(10), 1000)
	sent := sendWith(modem.TransmitterConfig{MCS: "bpsk-1/12", Gap: defaultGap}, packets)
	inBand := 10 * math.Log10(0.85)
	receive(t, through(sent, "awgn", -10+inBand)).expect(t, packets)
}

func TestMovingAndDistortingChannels(t *testing.T) {
	packets := randomPackets(trials(20), 1000)
	sent := send(packets)
	for _, channel := range []string{"phase-noise", "clipping"} {
		receive(t, through(sent, channel, 8)).expect(t, packets)
	}
	receive(t, through(sent, "vehicular-a", 20, func(c *sim.Config) { c.Doppler = 100 })).expect(t, packets)
}

func TestOtherRatesAndOffsets(t *testing.T) {
	packets := randomPackets(2, 1000)
	for _, info := range []radio.Info{
		{Rate: 1.7e6}, {Rate: 1.8e6}, {Rate: 2.048e6}, {Rate: 2.4e6, Offset: -250e3}, {Rate: 8e6, Offset: 2e6}, {Rate: 20e6, Offset: -7e6},
	} {
		info.Channels = 1
		air := &tape{info: info}
		sendTo(air, modem.TransmitterConfig{MCS: "16qam-3/4", Gap: defaultGap}, packets)
		period := int64(len(air.samples) / 2)
		got := receiveFrom(t, air, modem.ReceiverConfig{})
		got.expect(t, packets)
		if f := got.frames[1]; math.Abs(float64(f.Sample-period)) > 4*info.Rate/rate || math.Abs(f.CFO) > 10 {
			t.Errorf("%+v: the second frame is at %d, not %d, with a CFO of %.0f", info, f.Sample, period, f.CFO)
		}
	}
}

func TestTrackingOutlastsImplicitUnderDoppler(t *testing.T) {
	const doppler = 1100
	packets := randomPackets(max(trials(40), 12), 1000)
	share := func(name string) float64 {
		m := modeOf(name)
		got := m.receive(t, through(m.send(packets), "vehicular-a", 20, func(c *sim.Config) { c.Doppler = doppler }))
		return float64(got.Packets) / float64(len(packets))
	}
	if tracking, implicit := share("tracking"), share("implicit"); tracking < 0.65 || implicit > 0.35 {
		t.Errorf("at %d Hz, tracking delivers a share of %.2f and implicit %.2f", doppler, tracking, implicit)
	}
}

func TestEchoes(t *testing.T) {
	forProfiles(t, func(t *testing.T, m mode) {
		packets := randomPackets(3, 1000)
		sent := m.preferring("64qam-2/3").send(packets)
		for _, gain := range []float64{-21, -6, 0, 6, 21} {
			for _, delay := range []float64{0.5e-6, 7.3e-6, 15e-6} {
				t.Run(fmt.Sprintf("%v dB after %v s", gain, delay), func(t *testing.T) {
					paths := []sim.Path{{}, {Delay: delay, Gain: gain}}
					m.receive(t, through(sent, "awgn", 28, func(c *sim.Config) { c.Paths, c.CFO = paths, -87e3 })).expect(t, packets)
				})
			}
		}
	})
}

func TestLongestFrameWithTheWorstClock(t *testing.T) {
	packets := randomPackets(1, modem.MaxPacket)
	sent := sendWith(modem.TransmitterConfig{MCS: "bpsk-1/3"}, packets)
	for _, ppm := range []float64{-150, 150} {
		receive(t, through(sent, "urban", 0, func(c *sim.Config) { c.SetPPM(ppm) })).expect(t, packets)
	}
}

func TestAChannelThatPassesMainlyTheTopOfTheBand(t *testing.T) {
	packets := randomPackets(trials(100), 100)
	air := send(packets)
	// A resonance at 0.8 MHz, 150 kHz wide.
	pole, gain := complex64(cmplx.Rect(0.8, 2*math.Pi*0.8e6/rate)), complex64(0.5)
	for i, state := 0, complex64(0); i < len(air); i++ {
		state = state*pole + air[i]*gain
		air[i] = state
	}
	for _, cfo := range []float64{-59.9e3, -44.7e3, 21e3} {
		receive(t, through(air, "awgn", 15, func(c *sim.Config) { c.CFO = cfo })).expect(t, packets)
	}
}
