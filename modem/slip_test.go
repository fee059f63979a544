package modem_test

import (
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

func TestALostOrGainedByteCostsOnePacketAtMost(t *testing.T) {
	packets := randomPackets(9, 300)
	for _, c := range []struct {
		profile, channel     string
		sampled, offset, snr float64
		signed               bool
	}{
		{"ksp", "awgn", 2.4e6, 0, 20, false}, {"ksp", "cheap", 2e6, 0, 10, true},
		{"implicit", "cheap", 2.56e6, 0, 14, false}, {"ksp", "awgn", 8e6, 1.5e6, 15, true}, {"ksp-600k", "awgn", 1e6, 0, 15, false},
	} {
		p := must(modem.LoadProfile(c.profile))
		air := &tape{info: radio.Info{Rate: c.sampled, Offset: c.offset, Channels: 1}}
		sendTo(air, modem.TransmitterConfig{Profile: p, Gap: defaultGap}, packets)
		received := through(air.samples, c.channel, c.snr, func(s *sim.Config) {
			s.Rate, s.Bandwidth, s.Offset, s.Level = c.sampled, p.Rate(), c.offset, 0.2
		})
		to, from := vec.ToCU8, vec.FromCU8
		if c.signed {
			to, from = vec.ToCS8, vec.FromCS8
		}
		raw := make([]byte, 2*len(received))
		to(raw, received)
		raw = slices.Delete(slices.Insert(raw, len(raw)*7/10, 99), len(raw)/4, len(raw)/4+1)
		air.samples = make([]complex64, len(received))
		from(air.samples, raw)
		if r := receiveFrom(t, air, modem.ReceiverConfig{Profile: p}); r.Slips != 2 || len(r.packets()) < len(packets)-2 {
			t.Errorf("%+v: %+v", c, r.ReceiverStats)
		}
	}
}
