package tuning

import (
	"cmp"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const (
	// A signal up to narrowWidth would lose much to a direct-conversion radio's DC
	// spike and its correction, so it lies narrowOffset beside them.
	narrowWidth  = 700e3
	narrowOffset = 500e3
)

// Soapy describes the stream to ask of a device whose limits only it can tell.
func Soapy(device string, s radio.Settings) (radio.Info, error) {
	info := radio.Info{Rate: cmp.Or(s.Rate, max(rtlRate, wholeRateFor(s.Bandwidth))), Channels: 1, Live: true}
	switch {
	case s.Frequency == 0:
		return info, noFrequency(device)
	case s.Offset != nil:
		info.Offset = *s.Offset
	case s.Bandwidth > 0 && s.Bandwidth <= narrowWidth && info.Rate >= rtlRate && s.Frequency > rtlRate:
		info.Offset = narrowOffset
	}
	info.Frequency = s.Frequency - info.Offset
	rates := span{"sample rate", 1e3, 1e9, report.Rate}
	return info, cmp.Or(rates.check(device, info.Rate), frequencies(1, 1e12).check(device, s.Frequency), checkCommon(device, s, info.Rate))
}
