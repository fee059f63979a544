package hackrf

import (
	"cmp"
	"strings"
	"unsafe"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/dynlib"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// List returns the attached HackRFs. Its error matches radio.ErrNoLibrary.
func List() ([]radio.Device, error) {
	lib, err := load()
	if err != nil {
		return nil, err
	}
	list, serials := lib.attached()
	if list == nil {
		return nil, nil
	}
	defer lib.freeList(list)
	var devices []radio.Device
	for i, model := range unsafe.Slice(list.boards, list.count) {
		device := radio.Device{Name: "hackrf", Description: lib.boardName(model)}
		if serials[i] != "" {
			device.Name += ":" + cmp.Or(strings.TrimLeft(serials[i], "0"), "0")
			device.Description += ", serial " + serials[i]
		} else if dev, err := lib.openListed(list, i); err != nil {
			device.Err = err
		} else {
			lib.close(dev)
		}
		devices = append(devices, device)
	}
	return devices, nil
}

// attached returns a list to free, or nil on a machine without USB. A serial
// number is empty if it may not be read.
func (l *library) attached() (*deviceList, []string) {
	// The library is never shut down: a stuck device would make that hang.
	l.initMu.Lock()
	code := l.init()
	l.initMu.Unlock()
	if code != 0 {
		return nil, nil
	}
	list := l.list()
	if list == nil {
		return nil, nil
	}
	var serials []string
	for _, serial := range unsafe.Slice(list.serials, list.count) {
		serials = append(serials, dynlib.GoString(serial))
	}
	return list, serials
}

// openMatching opens the first free HackRF whose serial number ends in suffix.
// It goes through the list because hackrf_open hides the cause of a failure.
func (l *library) openMatching(suffix string) (dev handle, serial string, err error) {
	list, serials := l.attached()
	if list != nil {
		defer l.freeList(list)
	}
	for i, serial := range serials {
		matches := strings.HasSuffix(strings.ToLower(serial), strings.ToLower(suffix))
		if !matches && serial != "" {
			continue
		}
		dev, openErr := l.openListed(list, i)
		if openErr == nil && matches {
			return dev, serial, nil
		} else if openErr == nil {
			l.close(dev)
		}
		err = cmp.Or(err, openErr)
	}
	if len(serials) == 0 {
		return 0, "", errkind.Errorf(radio.ErrNoDevice, "no HackRF was found: plug one in with a data cable and check that lsusb shows it")
	}
	return 0, "", cmp.Or(err, errkind.Errorf(radio.ErrNoDevice, "no HackRF has a serial number that ends in %q: see --list-radios", suffix))
}

func (l *library) openListed(list *deviceList, index int) (handle, error) {
	var dev handle
	code := l.open(list, int32(index), &dev)
	if code == 0 {
		return dev, nil
	}
	// Every USB error has one code, and only its text gives the cause.
	switch cause := strings.ToLower(l.errorName(code)); {
	case strings.Contains(cause, "denied"):
		return 0, report.NoPermission(name, libhackrf.Debian)
	case code == hackrfBusy || strings.Contains(cause, "busy"):
		return 0, errkind.Errorf(radio.ErrBusy, "%s is busy: close the program that is using it; one HackRF cannot send and receive at once", name)
	}
	return 0, l.failure("be opened", code)
}
