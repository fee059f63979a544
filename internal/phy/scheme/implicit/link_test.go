package implicit_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

// These tests go through the whole transmitter, the simulator and the whole receiver.

// load takes a profile's name and changes to it, such as "mimo antennas=4".
func load(mode string) (*modem.Profile, error) {
	words := strings.Fields(mode)
	var settings []modem.Setting
	for _, change := range words[1:] {
		key, value, _ := strings.Cut(change, "=")
		settings = append(settings, modem.Setting{Key: key, Value: value})
	}
	return modem.LoadProfile(words[0], settings...)
}

// newLink fills every stream.
func newLink(mode string, size int) *endtoend.Link {
	return scheme.Checked(endtoend.New(endtoend.Config{Profile: scheme.Checked(load(mode)), PacketSize: size, Extra: true}))
}

func preset(name string, snr float64) sim.Config {
	c := scheme.Checked(sim.Preset(name))
	c.SNR, c.Seed = snr, 1
	if name == "cheap" {
		c.SetPPM(73)
	}
	return c
}

func run(t *testing.T, l *endtoend.Link, channel sim.Config, packets int) endtoend.Report {
	t.Helper()
	if testing.Short() {
		packets = (packets + 4) / 5
	}
	report, err := l.Run(t.Context(), channel, packets)
	if err != nil || report.Wrong > 0 {
		t.Fatalf("%v, and %d wrong packets", err, report.Wrong)
	}
	return report
}

// expectAll returns the report if every stream of every packet arrived.
func expectAll(t *testing.T, l *endtoend.Link, channel sim.Config, packets int) endtoend.Report {
	t.Helper()
	r := run(t, l, channel, packets)
	for stream, delivered := range append([]int{r.Delivered}, r.ExtraDelivered...) {
		if delivered != r.Sent {
			t.Fatalf("stream %d: %d of %d packets arrived", stream, delivered, r.Sent)
		}
	}
	return r
}

func TestSensitivity(t *testing.T) {
	for _, c := range []struct {
		profile, channel string
		ebN0             float64
	}{{"implicit", "awgn", 2}, {"implicit", "cheap", 4}, {"hierarchical", "cheap", 6}} {
		l := scheme.Checked(endtoend.New(endtoend.Config{Profile: scheme.Checked(load(c.profile))}))
		if r := run(t, l, preset(c.channel, l.SNR(c.ebN0)), 100); 10*r.Lost() > r.Sent {
			t.Errorf("%+v: %d of %d packets are lost", c, r.Lost(), r.Sent)
		}
	}
}

func TestDataCausesNoErrorFloor(t *testing.T) {
	expectAll(t, newLink("implicit", 200), preset("cheap", 25), 500)
}

func TestBaseStreamOutlastsTheExtraOne(t *testing.T) {
	for _, mode := range []string{"hierarchical", "hierarchical mcs=64qam-1/2"} {
		r := run(t, newLink(mode, 1000), preset("cheap", 7), 10)
		if r.Lost() > 0 || r.ExtraDelivered[0] > 0 {
			t.Errorf("%s: of %d packets, %d base and %v extra streams arrived", mode, r.Sent, r.Delivered, r.ExtraDelivered)
		}
	}
}

// burstLength is the air time of a packet that arrives whole.
func burstLength(t *testing.T, mode string, size int) float64 {
	t.Helper()
	return float64(expectAll(t, newLink(mode, size), preset("cheap", 25), 1).Frames[0].Samples)
}

func TestLessAirTimeThanKSPAtAnySize(t *testing.T) {
	for _, size := range []int{1, 2, 40, 211, 212, 1000, 1500, 4096} {
		if ours, theirs := burstLength(t, "implicit", size), burstLength(t, "ksp", size); ours >= theirs {
			t.Errorf("%d bytes take %v samples, and %v with ksp", size, ours, theirs)
		}
	}
}

func TestTwoAntennasCarryTwiceTheBits(t *testing.T) {
	if gain := burstLength(t, "hierarchical", 2000) / burstLength(t, "mimo", 4000) * 2; gain < 1.9 || gain > 2.1 {
		t.Errorf("mimo carries %.2f times the bits", gain)
	}
}

func TestEveryMCSOnACheapDongle(t *testing.T) {
	for _, name := range []string{"implicit", "hierarchical", "mimo"} {
		for _, mcs := range scheme.Checked(load(name)).MCSs() {
			t.Run(name+"/"+mcs, func(t *testing.T) {
				size := 1000
				if strings.HasPrefix(mcs, "bpsk") {
					size = 100
				}
				expectAll(t, newLink(name+" mcs="+mcs, size), preset("cheap", 32), 2)
			})
		}
	}
}

func TestEveryChoiceDecodes(t *testing.T) {
	for _, mode := range []string{
		"implicit code=turbo4", "implicit feedback=uncoded", "implicit feedback=none",
		"implicit estimator=average", "implicit estimator=average window=5 pilot_carrier_step=4",
		"implicit pilot_block_step=4 pilot_carrier_step=16", "implicit pilot_power=0.25 pilot_energy=0",
		"implicit carriers=256 used_carriers=215",
		"hierarchical successive=false", "hierarchical hierarchy=0.5 feedback=uncoded",
		"mimo detector=zf", "mimo detector=mmse", "mimo detector=ml", "mimo detector=ml,ic antennas=3 mcs=qpsk-1/2",
		"mimo antennas=4", "mimo hierarchy=0 mcs=bpsk-1/2", "mimo pilot_carrier_step=4 pilot_block_step=2",
		"mimo estimator=average successive=false passes=4 iterations=3 pilot_power=0.25",
	} {
		t.Run(mode, func(t *testing.T) { expectAll(t, newLink(mode, 800), preset("cheap", 24), 3) })
	}
}

func TestTwoAntennasOnEveryKindOfChannel(t *testing.T) {
	for _, channel := range []string{"ideal", "awgn", "urban", "vehicular-a"} {
		t.Run(channel, func(t *testing.T) { expectAll(t, newLink("mimo", 1000), preset(channel, 22), 5) })
	}
}

func TestEchoesAndMovement(t *testing.T) {
	l := newLink("implicit", 1000)
	for _, gain := range []float64{-6, 0, 6} {
		channel := preset("awgn", 8)
		channel.Paths = []sim.Path{{}, {Delay: 15e-6, Gain: gain}}
		channel.SetPPM(-150)
		expectAll(t, l, channel, 5)
	}
	moving := preset("vehicular-a", 20)
	moving.Doppler = 150
	expectAll(t, l, moving, 10)
}

func TestLongestFrameWithTheWorstClock(t *testing.T) {
	channel := preset("urban", -7)
	channel.SetPPM(150)
	expectAll(t, newLink("implicit mcs=bpsk-1/12", modem.MaxPacket), channel, 1)
}

func TestReportedFigures(t *testing.T) {
	for _, mode := range []string{"implicit mcs=qpsk-1/3", "hierarchical mcs=16qam-1/3", "mimo mcs=16qam-1/3"} {
		for _, snr := range []float64{0, 2, 12, 25} {
			t.Run(fmt.Sprint(mode, "/", snr), func(t *testing.T) {
				channel := preset("awgn", snr)
				channel.CFO, channel.ClockPPM = -123_456, 140
				r := run(t, newLink(mode, 1000), channel, 3)
				if len(r.Frames) != r.Sent {
					t.Fatalf("%d frames of %d", len(r.Frames), r.Sent)
				}
				for _, f := range r.Frames {
					if math.Abs(f.SNR-snr) > 1 || math.Abs(f.CFO-channel.CFO) > 20 || math.Abs(f.ClockPPM-channel.ClockPPM) > 30 {
						t.Errorf("SNR %.1f dB, CFO %.0f Hz, clock %.0f ppm", f.SNR, f.CFO, f.ClockPPM)
					}
				}
			})
		}
	}
}

func TestChoicesThatCannotWorkAreRefused(t *testing.T) {
	for mode, want := range map[string]string{
		"implicit pilot_carrier_step=32":            "can measure 32 taps",
		"implicit pilot_block_step=0":               "pilot_block_step",
		"implicit pilot_power=0":                    "pilot_power",
		"implicit taps=50":                          "longer prefix",
		"implicit used_carriers=1024":               "outside the band",
		"implicit feedback=hard":                    "decoder, none, uncoded",
		"implicit code=ldpc":                        "turbo4",
		"hierarchical hierarchy=0.7":                "hierarchy",
		"hierarchical mcs=bpsk-1/2":                 "16qam-1/2",
		"mimo antennas=5":                           "1 to 4",
		"mimo detector=mmse,sphere":                 "ic, ml, mmse, zf",
		"mimo antennas=4 detector=ml mcs=64qam-1/2": "16qam-3/4",
	} {
		if _, err := load(mode); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", mode, err)
		}
	}
}
