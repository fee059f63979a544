package rtlsdr

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// List returns the attached dongles. Its error matches radio.ErrNoLibrary.
func List() ([]radio.Device, error) {
	lib, err := load()
	if err != nil {
		return nil, err
	}
	var devices []radio.Device
	for _, d := range lib.attached() {
		device := radio.Device{Name: fmt.Sprintf("rtlsdr:%d", d.index), Description: d.model, Err: d.err}
		if d.serial != "" {
			device.Description += ", serial " + d.serial
		}
		devices = append(devices, device)
	}
	return devices, nil
}

type dongle struct {
	index         uint32
	model, serial string
	err           error
}

func (s *usbString) String() string {
	text, _, _ := bytes.Cut(s[:], []byte{0})
	return strings.TrimSpace(string(text))
}

func (l *library) attached() []dongle {
	var all []dongle
	for i := range l.deviceCount() {
		var maker, product, serial usbString
		d := dongle{index: i, err: openError(l.usbStrings(i, &maker, &product, &serial))}
		d.model = cmp.Or(strings.TrimSpace(maker.String()+" "+product.String()), l.deviceName(i))
		d.serial = serial.String()
		all = append(all, d)
	}
	return all
}

func openError(code int32) error {
	switch code {
	case 0:
		return nil
	case usbAccess:
		return report.NoPermission(name, librtlsdr.Debian)
	case usbBusy:
		return errkind.Errorf(radio.ErrBusy, "%s is busy: close the program that is using it, or unload the kernel's TV driver "+
			"with `sudo rmmod dvb_usb_rtl28xxu` and blacklist it", name)
	}
	return fmt.Errorf("%s cannot be opened (USB error %d): replug it or try another port", name, code)
}

// choose takes selector as a serial number, or else as an index. Serial numbers
// are often digits too, but have leading zeros.
func choose(all []dongle, selector string) (dongle, error) {
	if len(all) == 0 {
		return dongle{}, errkind.Errorf(radio.ErrNoDevice, "no RTL-SDR was found: plug one in and check that lsusb shows it")
	}
	if selector == "" {
		return all[0], nil
	}
	for _, d := range all {
		if strings.EqualFold(d.serial, selector) {
			return d, nil
		}
	}
	for _, d := range all {
		if strconv.Itoa(int(d.index)) == selector {
			return d, nil
		}
	}
	for _, d := range all {
		if d.err != nil {
			return d, d.err // it may be the one
		}
	}
	return dongle{}, errkind.Errorf(radio.ErrNoDevice, "no RTL-SDR has the index or serial number %q: see --list-radios", selector)
}

// findAgain follows a dongle whose index has changed. Many share one serial
// number, so the same index is preferred.
func findAgain(all []dongle, before dongle) (dongle, error) {
	if slices.Contains(all, before) {
		return before, nil
	}
	return choose(all, before.serial)
}
