package tuning

import (
	"cmp"
	"errors"
	"math"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const (
	hackRF = "the HackRF"
	// hackRFRate is the lowest at which the converter and its filter are specified.
	hackRFRate    = 8e6
	hackRFOffset  = 1.5e6
	hackRFTopRate = 20e6
)

// HalfWidth is half of what a baseband filter must pass, in Hz. Up to the default
// profile's width, that has room for a frequency error and the filter's slope.
func HalfWidth(s radio.Settings) float64 { return max(1.25e6, s.Bandwidth/2) }

// wholeRateFor is the lowest whole number of MS/s that a signal fills by at most 85%.
func wholeRateFor(bandwidth float64) float64 {
	const step, filled, rounding = 1e6, 0.85, 1e-9
	return step * math.Ceil(bandwidth/filled/step-rounding)
}

func hackRFRateFor(bandwidth float64) float64 {
	return min(max(wholeRateFor(bandwidth), hackRFRate), hackRFTopRate)
}

// The HackRF's highest gains, in dB.
const (
	MaxLNA    = 40
	MaxVGA    = 62
	maxTXGain = 47
)

// HackRFSource describes the stream of a receiving HackRF. lna and vga may be nil.
func HackRFSource(s radio.Settings, lna, vga *float64) (radio.Info, error) {
	err := errors.Join(
		gains("gain", 0, MaxLNA+MaxVGA).checkOptional("a receiving HackRF", s.Gain),
		gains("LNA gain", 0, MaxLNA).checkOptional(hackRF, lna),
		gains("VGA gain", 0, MaxVGA).checkOptional(hackRF, vga),
	)
	switch {
	case err != nil:
		return radio.Info{}, err
	case s.Gain != nil && cmp.Or(lna, vga) != nil:
		return radio.Info{}, report.Settingf("give either --gain or --lna-gain and --vga-gain, not both")
	}
	return anyHackRF(s)
}

// HackRFSink describes the stream of a transmitting HackRF.
func HackRFSink(s radio.Settings) (radio.Info, error) {
	if err := gains("gain", 0, maxTXGain).checkOptional("a transmitting HackRF", s.Gain); err != nil {
		return radio.Info{}, err
	}
	return anyHackRF(s)
}

func anyHackRF(s radio.Settings) (radio.Info, error) {
	reach, rates := frequencies(1e6, 6e9), span{"sample rate", 2e6, hackRFTopRate, report.Rate}
	info := radio.Info{Rate: cmp.Or(s.Rate, hackRFRateFor(s.Bandwidth)), Channels: 1, Live: true}
	if err := rates.check(hackRF, info.Rate); err != nil {
		return info, err
	}
	if s.Frequency == 0 {
		return info, noFrequency(hackRF)
	}
	switch {
	case s.Offset != nil:
		info.Offset = *s.Offset
	case info.Rate < 2*(hackRFOffset+HalfWidth(s)), HalfWidth(s) > hackRFOffset:
	case s.Frequency-hackRFOffset < reach.low:
		info.Offset = -hackRFOffset
	default:
		info.Offset = hackRFOffset
	}
	info.Frequency = s.Frequency - info.Offset
	err := cmp.Or(reach.check(hackRF, s.Frequency), checkCommon(hackRF, s, info.Rate), reach.check(hackRF, info.Frequency))
	if err == nil && info.Rate < hackRFRate {
		report.To(s.Notify).Warnf("%s filters poorly below %s: leave the rate at its default if you can", hackRF, report.Rate(hackRFRate))
	}
	return info, err
}
