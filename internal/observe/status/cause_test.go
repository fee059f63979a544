package status

import (
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
)

func TestCauseNamesTheFirstStageThatFails(t *testing.T) {
	for want, spoil := range map[string]func(*Reception){
		"No samples":         func(r *Reception) { r.Samples = 0 },
		"its connection":     func(r *Reception) { r.Radio.Connected = false },
		"--profile ksp":      func(r *Reception) { r.Foreign, r.ForeignProfile = 1, "ksp" },
		"the same --profile": func(r *Reception) { r.Foreign, r.ForeignProfile = 1, "a custom one" },
		"set --format":       func(r *Reception) { r.InvalidSamples = 1e5 },
		"too slow":           func(r *Reception) { r.Dropped = 9 },
		"lower --gain":       func(r *Reception) { r.Clipping, r.Level = 0.9, -2 },
		"lost inside":        func(r *Reception) { r.Frames, r.Overruns = 3, 5 },
		"lower --mcs":        func(r *Reception) { r.Frames = 3 },
		"mirrored":           func(r *Reception) { r.Frames, r.Inverted = 3, 3 },
		"no header":          func(r *Reception) { r.HeaderFailures = 3 },
		"all zero":           func(r *Reception) { r.Level = -300 },
		"very quiet":         func(r *Reception) { r.Level = -50 },
		"same --freq":        func(r *Reception) { r.Level = 60 }, // floats on a scale of their own
		"--offset":           func(r *Reception) { r.Live = false },
	} {
		r := Reception{Live: true}
		r.Samples, r.Level, r.Radio.Connected = 1e6, -20, true
		spoil(&r)
		if got := Cause(r, modem.ReceiverStats{}); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
}

func TestCauseIgnoresWhatCameBefore(t *testing.T) {
	before := modem.ReceiverStats{Samples: 1e6, Foreign: 4, HeaderFailures: 2, Frames: 9, Packets: 8}
	r := Reception{ReceiverStats: before, Live: true}
	r.Samples, r.Radio.Connected = 2e6, true
	if got := Cause(r, before); !strings.Contains(got, "the transmitter is idle") {
		t.Errorf("after the transmitter has stopped: %q", got)
	}
	if r.Packets++; Cause(r, before) != "" {
		t.Error("a link that works has a cause")
	}
}
