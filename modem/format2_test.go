package modem_test

import (
	"bytes"
	"context"
	"errors"
	"iter"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
	"github.com/ofdmlink/ofdmlink/sim"
)

// frames receives everything, and keeps the extra streams too.
func frames(t *testing.T, air *tape, config modem.ReceiverConfig) (all []*modem.Frame) {
	t.Helper()
	for f, err := range must(modem.NewReceiver(air, config)).Frames(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, f.Clone())
	}
	return all
}

func TestEverySchemeCarriesFormat2(t *testing.T) {
	for _, name := range []string{"ksp", "implicit", "tracking", "inserted", "blind", "hierarchical", "mimo"} {
		for _, c := range []modem.TransmitterConfig{{AirFormat: 2}, {Station: "N0CALL/99", Key: testKey}, {Key: testKey, Readable: true}} {
			c.Profile = must(modem.LoadProfile(name))
			air := &tape{info: radio.Info{Rate: rate, Channels: c.Profile.Antennas()}}
			tx := must(modem.NewTransmitter(air, c))
			var sent []modem.Packet
			for _, sizes := range [][2]int{{1, 0}, {modem.MaxPacket, 7}, {20, modem.MaxPacket}} {
				p := modem.Packet{Kind: modem.KindLink, Data: randomPackets(1, sizes[0])[0]}
				if tx.ExtraStreams() > 0 {
					p.Extra = [][]byte{bytes.Repeat([]byte{'x'}, sizes[1])}
				}
				if sent = append(sent, p); tx.Send(t.Context(), p) != nil {
					t.Fatalf("%s refuses %v bytes", name, sizes)
				}
			}
			got := frames(t, air, modem.ReceiverConfig{Profile: c.Profile, Key: c.Key})
			if !slices.EqualFunc(got, sent, func(f *modem.Frame, p modem.Packet) bool {
				return f.OK && f.AirFormat == 2 && f.Station == c.Station && f.Authentic == (c.Key != nil) && f.Kind == p.Kind && bytes.Equal(f.Data, p.Data) &&
					slices.EqualFunc(f.Extra, p.Extra, func(s modem.Stream, data []byte) bool { return s.OK && bytes.Equal(s.Data, data) })
			}) {
				t.Errorf("%s with %+v: %d frames that differ from those sent", name, c, len(got))
			}
		}
	}
}

func TestSharedPacketsComeOutOneByOne(t *testing.T) {
	packets := slices.Concat(randomPackets(124, 30), randomPackets(1, 126), randomPackets(3, 200))
	air := newTape(nil)
	tx := must(modem.NewTransmitter(air, modem.TransmitterConfig{Station: "AA1A", Key: testKey}))
	for _, burst := range [][][]byte{packets[:125], packets[:7], packets[125:]} { // the first is as full as can be
		if err := tx.Send(t.Context(), modem.Packet{Data: burst[0], More: burst[1:]}); err != nil {
			t.Fatal(err)
		}
		if len(burst) == 7 {
			clear(air.samples[len(air.samples)-2000:])
		}
	}
	r := receiveFrom(t, air, withKey)
	r.expect(t, packets)
	if last := r.frames[len(r.frames)-1]; r.Frames != 3 || r.Missing != 7 || last.Seq != 134 || last.Index != 2 || last.Length != 200 {
		t.Errorf("%+v, ending with %+v", r.ReceiverStats, last)
	}
	format1 := must(modem.NewTransmitter(air, modem.TransmitterConfig{}))
	for want, err := range map[error]error{
		modem.ErrPacketTooLong: tx.Send(t.Context(), modem.Packet{Data: []byte{1}, More: packets[:125]}),
		modem.ErrEmptyPacket:   tx.Send(t.Context(), modem.Packet{Data: []byte{1}, More: [][]byte{nil}}),
		modem.ErrPacket:        format1.Send(t.Context(), modem.Packet{Data: []byte{1}, More: packets[:1]}),
	} {
		if !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestShortBurstsMeetTheirTargets(t *testing.T) {
	packets := randomPackets(trials(150), 20)
	for _, c := range [][2]string{{"N0CALL/99", "awgn"}, {"", "cheap"}} {
		air := sendWith(modem.TransmitterConfig{AirFormat: 2, Station: c[0], Gap: defaultGap}, packets)
		r := receive(t, through(air, c[1], snrFor(7, air, packets)))
		if samples := len(air)/len(packets) - gapSamples; samples > 1600 || float64(r.Packets) < 0.9*float64(len(packets)) {
			t.Errorf("%v: bursts of %d samples; %+v", c, samples, r.ReceiverStats)
		}
	}
}

func TestShortBurstsMeasureTheChannel(t *testing.T) {
	packets := slices.Concat(randomPackets(10, 20), randomPackets(10, 90))
	for _, c := range []struct {
		mcs   string
		boost modem.Boost
		snr   float64
	}{{"bpsk-1/3", 0, -2}, {"qpsk-1/2", 0, 3}, {"qpsk-3/4", modem.BoostAuto, 15}, {"256qam-7/8", 0, 30}} {
		air := sendWith(modem.TransmitterConfig{AirFormat: 2, MCS: c.mcs, Boost: c.boost, Gap: defaultGap}, packets)
		r := receive(t, through(air, "awgn", c.snr, func(c *sim.Config) { c.CarrierPPM, c.ClockPPM = -60, -60 }))
		r.expect(t, packets)
		var snr, cfo, clock float64
		for _, f := range r.frames {
			snr, cfo, clock = snr+f.SNR/20, cfo+f.CFO/20, clock+f.ClockPPM/20
		}
		if math.Abs(snr-c.snr) > 1 || math.Abs(cfo+60*915) > 60 || c.snr > 20 && math.Abs(clock+60) > 3 {
			t.Errorf("%+v: SNR %.1f dB, offset %.0f Hz, clock %.1f ppm", c, snr, cfo, clock)
		}
	}
}

func TestShortBurstsFollowACarrierThatSettles(t *testing.T) {
	for _, c := range []struct {
		size           int
		pull, settling float64 // Hz, seconds
	}{{20, 2500, 0.3e-3}, {90, 2500, 0.3e-3}, {90, -3000, 0.7e-3}, {80, 3000, 0.4e-3}} {
		size, pull, settling := c.size, c.pull, c.settling
		packets := randomPackets(10, size)
		air := sendWith(modem.TransmitterConfig{AirFormat: 2, Gap: defaultGap}, packets)
		for i := range air {
			seconds := float64(i%(len(air)/len(packets))) / rate
			air[i] *= complex64(cmplx.Rect(1, -2*math.Pi*pull*settling*math.Exp(-seconds/settling)))
		}
		for _, channel := range []string{"awgn", "cheap"} {
			receive(t, through(air, channel, 15)).expect(t, packets)
		}
	}
}

func TestFormat2DoesNotAllocate(t *testing.T) {
	config := modem.TransmitterConfig{Station: "AA1A", Key: testKey, Readable: true, DutyCycle: 0.5}
	packets := randomPackets(3, 20)
	air := newTape(make([]complex64, 0, 1<<20))
	tx := must(modem.NewTransmitter(air, config))
	if n := testing.AllocsPerRun(80, func() { _ = tx.Send(t.Context(), modem.Packet{Data: packets[0], More: packets[1:]}) }); n != 0 {
		t.Errorf("%v allocations to send", n)
	}
	next, stop := iter.Pull2(must(modem.NewReceiver(air, modem.ReceiverConfig{Key: testKey, Workers: 1})).Frames(t.Context()))
	defer stop()
	burst := func() {
		for range packets {
			if f, err, ok := next(); !ok || err != nil || !f.OK {
				t.Fatal(f, err)
			}
		}
	}
	for range 20 {
		burst()
	}
	if n := testing.AllocsPerRun(40, burst); n != 0 {
		t.Errorf("%v allocations to receive", n)
	}
}

// keptBodies is the content of the recordings of format 2 on the default profile: the sizes of each burst's packets.
var keptBodies = map[string]struct {
	config modem.TransmitterConfig
	bursts [][]int
}{
	"plain":    {modem.TransmitterConfig{AirFormat: 2}, [][]int{{300}}},
	"short":    {modem.TransmitterConfig{Station: "N0CALL/P"}, [][]int{{20}, {90}}},
	"shared":   {modem.TransmitterConfig{AirFormat: 2, MCS: "64qam-3/4"}, [][]int{slices.Repeat([]int{1}, 1030), {130, 30}}},
	"keyed":    {modem.TransmitterConfig{Station: "N0CALL", Key: testKey}, [][]int{{8}, {100, 30}}},
	"readable": {modem.TransmitterConfig{Station: "N0CALL", Key: testKey, Readable: true}, [][]int{{8}}},
}

func recordBodies(path string, config modem.TransmitterConfig, bursts [][][]byte) error {
	file := must(iqfile.Create(path, iqfile.Options{Rate: rate}))
	config.Gap = defaultGap / 10
	tx := must(modem.NewTransmitter(file, config))
	var err error
	for _, packets := range bursts {
		err = errors.Join(err, tx.Send(context.Background(), modem.Packet{Data: packets[0], More: packets[1:]}))
	}
	return errors.Join(err, tx.Identify(context.Background()), file.Close())
}

func TestRecordingsOfFormat2StillDecode(t *testing.T) {
	for name, kept := range keptBodies {
		bursts := make([][][]byte, len(kept.bursts))
		for i, sizes := range kept.bursts {
			for _, size := range sizes {
				bursts[i] = append(bursts[i], keptPayload(0, size))
			}
		}
		path := filepath.Join("testdata", "air", "v2", "bodies", name+".cs8")
		if _, err := os.Stat(path); err != nil && *record {
			if err := recordBodies(path, kept.config, bursts); err != nil {
				t.Fatal(err)
			}
		}
		r := receiveFrom(t, must(iqfile.Open(path, iqfile.Options{Rate: rate})), modem.ReceiverConfig{Key: kept.config.Key})
		r.expect(t, slices.Concat(bursts...))
		if named := kept.config.Station != ""; r.frames[0].Station != kept.config.Station || (r.Identifications == 1) != named || r.Missing != 0 {
			t.Errorf("%s: from %q; %+v", name, r.frames[0].Station, r.ReceiverStats)
		}
	}
}
