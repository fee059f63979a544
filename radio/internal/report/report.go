// Package report words the errors and events of radios and files.
package report

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/radio"
)

// To is a user's event callback. It may be nil.
type To func(radio.Event)

// Notef reports something that is worth knowing.
func (to To) Notef(format string, args ...any) {
	if to != nil {
		to(radio.Event{Text: fmt.Sprintf(format, args...)})
	}
}

// Warnf reports something that may cost samples.
func (to To) Warnf(format string, args ...any) {
	if to != nil {
		to(radio.Event{Warning: true, Text: fmt.Sprintf(format, args...)})
	}
}

// Settingf returns an error that matches radio.ErrSetting.
func Settingf(format string, args ...any) error {
	return errkind.Errorf(radio.ErrSetting, format, args...)
}

// Hz formats a frequency, as in "433.92 MHz".
func Hz(v float64) string { return withPrefix(v, "Hz") }

// Rate formats a sample rate, as in "2.4 MS/s".
func Rate(v float64) string { return withPrefix(v, "S/s") }

func withPrefix(v float64, unit string) string {
	text := si.Format(v)
	digits := strings.TrimRight(text, "kMG")
	return digits + " " + text[len(digits):] + unit
}

// NoPermission is the error for a device that this user may not open.
func NoPermission(device, debianPackage string) error {
	remedy := "add this user to the group plugdev with `sudo usermod -aG plugdev $USER`, log in again and replug it; " +
		"the udev rule comes with the package " + debianPackage
	if runtime.GOOS != "linux" {
		remedy = "close other programs that use it, and on Windows give it the WinUSB driver"
	}
	return errkind.Errorf(radio.ErrPermission, "no permission to open %s: %s", device, remedy)
}
