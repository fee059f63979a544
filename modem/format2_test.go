package modem_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

var testKey = must(modem.NewKey([]byte("ofdmlink's test key, known to all")))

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
