package rtlsdr

import (
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
	"github.com/ofdmlink/ofdmlink/radio/internal/dynlib"
)

// libusb's error codes, which librtlsdr passes on.
const (
	usbAccess = -3
	usbBusy   = -6
)

// handle is a rtlsdr_dev_t pointer.
type handle uintptr

type library struct {
	deviceCount func() uint32
	deviceName  func(index uint32) string
	usbStrings  func(index uint32, maker, product, serial *usbString) int32
	open        func(dev *handle, index uint32) int32
	close       func(handle) int32
	tunerType   func(handle) uint32
	readEEPROM  func(dev handle, data *byte, offset uint8, length uint16) int32
	crystals    func(dev handle, rtl, tuner *uint32) int32

	setRate, setFrequency                                func(handle, uint32) int32
	setPPM, setGainMode, setGain, setAGCMode, setBiasTee func(handle, int32) int32

	resetBuffer, cancelAsync func(handle) int32
	readAsync                func(dev handle, callback, context uintptr, buffers, length uint32) int32
	callback                 uintptr
}

type usbString [256]byte

var (
	links dynlib.Handles[link]
	// The library's own package is librtlsdr0 or librtlsdr2, by the release; rtl-sdr brings the right one.
	librtlsdr = dynlib.Library{Name: "rtlsdr", Versions: []string{"0", "2"}, Debian: "rtl-sdr", Homebrew: "librtlsdr"}
)

var load = sync.OnceValues(func() (*library, error) {
	l := &library{callback: purego.NewCallback(func(buf *byte, length uint32, context uintptr) uintptr {
		if link := links.Get(context); link != nil {
			link.receive(unsafe.Slice(buf, length))
		}
		return 0 // Windows callbacks must have a result
	})}
	return l, librtlsdr.Load(map[string]any{
		"rtlsdr_get_device_count":       &l.deviceCount,
		"rtlsdr_get_device_name":        &l.deviceName,
		"rtlsdr_get_device_usb_strings": &l.usbStrings,
		"rtlsdr_open":                   &l.open,
		"rtlsdr_close":                  &l.close,
		"rtlsdr_get_tuner_type":         &l.tunerType,
		"rtlsdr_get_xtal_freq":          &l.crystals,
		"rtlsdr_read_eeprom":            &l.readEEPROM,
		"rtlsdr_set_sample_rate":        &l.setRate,
		"rtlsdr_set_center_freq":        &l.setFrequency,
		"rtlsdr_set_freq_correction":    &l.setPPM,
		"rtlsdr_set_tuner_gain_mode":    &l.setGainMode,
		"rtlsdr_set_tuner_gain":         &l.setGain,
		"rtlsdr_set_agc_mode":           &l.setAGCMode,
		"rtlsdr_set_bias_tee":           &l.setBiasTee,
		"rtlsdr_reset_buffer":           &l.resetBuffer,
		"rtlsdr_cancel_async":           &l.cancelAsync,
		"rtlsdr_read_async":             &l.readAsync,
	})
})
