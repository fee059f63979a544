package daemon

import (
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
)

func TestOnlyLossesOfAHeardFileAreRepairable(t *testing.T) {
	file := func(seq uint32, skipped int, ok bool) modem.Frame {
		return modem.Frame{Kind: modem.KindFile, Length: 1000, Seq: seq, Skipped: skipped, OK: ok}
	}
	data := modem.Frame{Kind: modem.KindData, Length: 1000, Seq: 9, Skipped: 5}
	for name, c := range map[string]struct {
		frames []modem.Frame
		want   int64
	}{
		"before and after a good packet": {[]modem.Frame{file(1, 1, false), file(2, 0, true), file(6, 3, false)}, 6},
		"a second file that all fails":   {[]modem.Frame{file(0, 0, true), file(2, 1, true), file(0, 0, false), file(1, 0, false)}, 1},
		"a first file that all fails":    {[]modem.Frame{file(0, 0, false), file(1, 0, false), file(0, 0, true)}, 0},
		"data beside a file":             {[]modem.Frame{file(2, 2, true), data, file(10, 0, false)}, 2},
	} {
		var r repairable
		for _, f := range c.frames {
			r.follow(&f)
		}
		if r.count != c.want {
			t.Errorf("%s: %d, want %d", name, r.count, c.want)
		}
	}
}
