package daemon

import (
	"fmt"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/modem"
)

// appendJSON spells a frame out by hand, because reflection would allocate.
func appendJSON(b []byte, f *modem.Frame, now time.Time) []byte {
	whole := func(key string, v int64) { b = strconv.AppendInt(append(b, key...), v, 10) }
	number := func(key string, v float64) { b = strconv.AppendFloat(append(b, key...), status.Finite(v), 'f', 2, 64) }
	truth := func(key string, v bool) { b = strconv.AppendBool(append(b, key...), v) }
	text := func(key, v string) { b = appendText(append(b, key...), v) }

	size := f.Length
	if f.OK {
		size = len(f.Data)
	}
	whole(`{"sample":`, f.Sample)
	whole(`,"seq":`, int64(f.Seq))
	truth(`,"ok":`, f.OK)
	whole(`,"bytes":`, int64(size))
	text(`,"mcs":`, f.MCS)
	number(`,"snr_db":`, f.SNR)
	number(`,"cfo_hz":`, f.CFO)
	number(`,"clock_ppm":`, f.ClockPPM)
	whole(`,"iterations":`, int64(f.Iterations))
	text(`,"kind":`, f.Kind.String())
	whole(`,"skipped":`, int64(f.Skipped))
	truth(`,"inverted":`, f.Inverted)
	b = append(now.UTC().AppendFormat(append(b, `,"time":"`...), "2006-01-02T15:04:05.000000Z"), '"')
	text(`,"profile":`, f.Profile)
	whole(`,"air_format":`, int64(f.AirFormat))
	b = strconv.AppendFloat(append(b, `,"delay_spread_us":`...), f.DelaySpread.Seconds()*1e6, 'f', 3, 64)
	if f.Station != "" {
		text(`,"station":`, f.Station)
	}
	if f.Interference > 0 {
		number(`,"interference_db":`, decibel.Of(f.Interference))
		number(`,"interference_offset_hz":`, f.InterferenceOffset)
	}
	if f.Authentic {
		truth(`,"authentic":`, true)
	}
	if f.Rejected != modem.NotRejected {
		text(`,"rejected":`, f.Rejected.String())
	}
	if len(f.Extra) > 0 {
		key := `,"extra_ok":[`
		for _, s := range f.Extra {
			truth(key, s.OK)
			key = ","
		}
		b = append(b, ']')
	}
	return append(b, "}\n"...)
}

// appendText quotes as JSON does, which is not as Go does. A profile's path may hold anything.
func appendText(b []byte, text string) []byte {
	b = append(b, '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r <= 0xffff && !strconv.IsPrint(r):
			b = fmt.Appendf(b, `\u%04x`, r)
		default:
			b = utf8.AppendRune(b, r)
		}
	}
	return append(b, '"')
}
