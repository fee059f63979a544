package status

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/modem"
)

// Neighbour is the interference that was cut out of a frame.
type Neighbour struct {
	// Level is in dB over the frame's power, and Offset in Hz from the expected frequency.
	Level, Offset float64
	// Age counts the frames since.
	Age   int64
	Heard bool
}

func (n *Neighbour) add(f *modem.Frame) {
	if n.Age++; f.Interference > 0 {
		*n = Neighbour{Level: Finite(decibel.Of(f.Interference)), Offset: Finite(f.InterferenceOffset), Heard: true}
	}
}

// Recent tells whether one of the last few frames had it.
func (n Neighbour) Recent() bool { return n.Heard && n.Age < 16 }

func (n Neighbour) String() string {
	if !n.Heard {
		return ""
	}
	return fmt.Sprintf("%+.0f dB at %s", round(n.Level, 0), hertz(n.Offset))
}

// jammed tells whether most of the frames since an earlier moment have failed beside a neighbour.
func jammed(r Reception, since modem.ReceiverStats) bool {
	return 2*(r.InterferedFailures-since.InterferedFailures) > r.Frames-since.Frames
}

func jammedCause(r Reception) string {
	return fmt.Sprintf("Headers are read, but interference (%s) spoils the payloads: move --freq away from it, or send with a lower --mcs than %s.",
		r.Neighbour, r.MCS)
}

// drowning is what to add to a cause when a neighbour rules the input, and so may hide the preambles.
func drowning(r Reception) string {
	if r.Interference < 0.5 {
		return ""
	}
	return fmt.Sprintf(" Another signal, strongest at %s, has %.0f%% of the input's power: if it is interference, move --freq away from it.",
		hertz(r.InterferenceOffset), math.Floor(100*r.Interference))
}

// lossCause names interference if it lay on most of the failed frames, and those are many.
func (r Reception) lossCause() string {
	if 20*r.InterferedFailures <= r.Frames || 2*r.InterferedFailures <= r.CRCFailures {
		return ""
	}
	return fmt.Sprintf("%s failed beside interference (last %s): move --freq away from it, or send with a lower --mcs than %s.",
		count(r.InterferedFailures, "frame"), r.Neighbour, r.MCS)
}
