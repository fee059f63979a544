// Package tuning knows what each kind of device can be set to. It checks
// settings and describes the stream they give, without a library or a device.
package tuning

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const maxPPM = 400 // within the RTL2832's correction register

// span is what a device allows for one setting.
type span struct {
	setting   string // as in "frequency"
	low, high float64
	format    func(float64) string
}

// check refuses a value that is out of range, or NaN.
func (r span) check(device string, v float64) error {
	if v >= r.low && v <= r.high {
		return nil
	}
	return report.Settingf("%s %s is out of range: %s takes %s to %s", r.setting, r.format(v), device, r.format(r.low), r.format(r.high))
}

// checkOptional is check for a value that may be unset.
func (r span) checkOptional(device string, v *float64) error {
	if v == nil {
		return nil
	}
	return r.check(device, *v)
}

// frequencies returns a range of frequencies in Hz.
func frequencies(low, high float64) span { return span{"frequency", low, high, report.Hz} }

// gains returns a range in dB.
func gains(setting string, low, high float64) span {
	return span{setting, low, high, func(v float64) string { return fmt.Sprintf("%g dB", v) }}
}

// checkCommon checks what has the same limits on every device, at the given sample rate.
func checkCommon(device string, s radio.Settings, rate float64) error {
	ppm := span{"crystal error", -maxPPM, maxPPM, func(v float64) string { return fmt.Sprintf("%g ppm", v) }}
	if err := ppm.check(device, s.PPM); err != nil {
		return err
	}
	edge := math.Ceil(rate/2) - 1
	return span{"offset", -edge, edge, report.Hz}.checkOptional(device+" at "+report.Rate(rate), s.Offset)
}

// noFrequency is the error for a device that was not told where to tune.
func noFrequency(device string) error {
	return report.Settingf("%s needs a frequency: give one with --freq, as in --freq 915M", device)
}
