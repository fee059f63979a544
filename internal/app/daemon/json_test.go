package daemon

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
)

func TestLinesAreValidAndCostNoAllocation(t *testing.T) {
	f := &modem.Frame{
		MCS: "qpsk-1/2", Kind: 7, Length: 9, SNR: math.Inf(1), CFO: math.NaN(), Extra: []modem.Stream{{OK: true}, {}},
	}
	line := appendJSON(nil, f, time.Now())
	if !json.Valid(line) || !strings.HasSuffix(string(line), `"extra_ok":[true,false]}`+"\n") {
		t.Errorf("the line is %s", line)
	}
	if n := testing.AllocsPerRun(10, func() { line = appendJSON(line[:0], f, time.Now()) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestLinesSayWhenAndFromWhom(t *testing.T) {
	f := &modem.Frame{Profile: "a\\b \"c\"\a\x7f\u202e é😀.toml", Station: "N0CALL/P", Rejected: modem.Replayed}
	now := time.Date(2026, 3, 4, 5, 6, 7, 8000, time.FixedZone("", 3600))
	var got struct {
		Time                       time.Time
		Profile, Station, Rejected string
	}
	line := appendJSON(nil, f, now)
	if err := json.Unmarshal(line, &got); err != nil || !got.Time.Equal(now) || got.Profile != f.Profile || got.Station != f.Station || got.Rejected != "replayed" {
		t.Errorf("%s gives %+v, %v", line, got, err)
	}
}
