package modem_test

import (
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/modem"
)

// A header can pass its check and still announce what no transmitter sends.
func TestImpossibleHeadersAreForeign(t *testing.T) {
	m, packets := modeOf("blind"), randomPackets(1, 100)
	blind := must(profile.Load("blind", nil))
	for name, h := range map[string]framing.Header{
		"no bytes":                      {MCS: blind.MCS},
		"an MCS that the profile lacks": {MCS: must(framing.ParseMCS("256qam-7/8")), Length: 100},
	} {
		t.Run(name, func(t *testing.T) {
			h.Version, h.Profile = framing.Version1, blind.Code
			head := make([]complex64, acquire.Standard.Len(h.MCS)+gapSamples)
			acquire.Standard.NewWriter().Write(head, h)
			r := m.receive(t, through(slices.Concat(scaled(head, 0.25), m.send(packets)), "awgn", 25))
			r.expect(t, packets)
			if r.Foreign != 1 || r.Frames != 1 {
				t.Errorf("%+v", r.ReceiverStats)
			}
		})
	}
}

// gainTape notes the receiver's requests to its automatic gain.
type gainTape struct {
	*tape
	holds []bool
}

func (g *gainTape) HoldGain(hold bool) { g.holds = append(g.holds, hold) }

func TestGainIsHeldInsideFramesOnly(t *testing.T) {
	packets, quiet := randomPackets(1, modem.MaxPacket), noise(100_000, 0.01)
	source := &gainTape{tape: newTape(slices.Concat(quiet, send(packets), quiet, send(packets), quiet))}
	receiveFrom(t, source, modem.ReceiverConfig{}).expect(t, slices.Concat(packets, packets))
	if want := []bool{true, false, true, false}; !slices.Equal(source.holds, want) {
		t.Errorf("the gain was held %v, want %v", source.holds, want)
	}
}
