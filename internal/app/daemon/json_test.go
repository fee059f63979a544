package daemon

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
)

func TestLinesAreValidAndCostNoAllocation(t *testing.T) {
	f := &modem.Frame{
		MCS: "qpsk-1/2", Kind: 7, Length: 9, SNR: math.Inf(1), CFO: math.NaN(), Extra: []modem.Stream{{OK: true}, {}},
	}
	line := appendJSON(nil, f)
	if !json.Valid(line) || !strings.HasSuffix(string(line), `"extra_ok":[true,false]}`+"\n") {
		t.Errorf("the line is %s", line)
	}
	if n := testing.AllocsPerRun(10, func() { line = appendJSON(line[:0], f) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
