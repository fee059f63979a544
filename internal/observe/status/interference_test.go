package status

import (
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
)

func TestInterferenceIsNamedOnlyWhereItIsTheCause(t *testing.T) {
	for name, c := range map[string]struct {
		modem.ReceiverStats
		want string
	}{
		"spoilt frames":   {modem.ReceiverStats{Frames: 9, CRCFailures: 9, InterferedFailures: 8}, "interference (+20 dB at -300.0 kHz)"},
		"no preamble":     {modem.ReceiverStats{Interference: 0.99, InterferenceOffset: 5e4}, "+50.0 kHz, has 99%"},
		"some lost":       {modem.ReceiverStats{Frames: 9, Packets: 5, CRCFailures: 4, InterferedFailures: 4}, "4 frames failed beside interference"},
		"weak frames":     {modem.ReceiverStats{Frames: 9, CRCFailures: 9, InterferedFailures: 1}, ""},
		"a faint spur":    {modem.ReceiverStats{Interference: 0.1}, ""},
		"no harm is done": {modem.ReceiverStats{Frames: 9, Packets: 9, Interfered: 9, Interference: 0.99}, ""},
	} {
		r := Reception{ReceiverStats: c.ReceiverStats}
		r.Samples, r.Radio.Connected = 1e6, true
		r.Add(&modem.Frame{Interference: 100, InterferenceOffset: -300e3})
		got := Cause(r, modem.ReceiverStats{}) + r.lossCause()
		if !strings.Contains(got, c.want) || strings.Contains(got, "interference") != (c.want != "") {
			t.Errorf("%s: %q", name, got)
		}
	}
}
