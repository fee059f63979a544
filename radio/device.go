package radio

import "errors"

// The reasons that a device cannot be opened. Errors match them with
// errors.Is, and their texts add the remedy.
var (
	ErrNoLibrary  = errors.New("the driver library is missing")
	ErrNoDevice   = errors.New("no device")
	ErrPermission = errors.New("no permission to use the device")
	ErrBusy       = errors.New("the device is busy")
)

// Settings is what every device is opened with.
type Settings struct {
	// Frequency is that of the signal on the air, in Hz.
	Frequency float64
	// Rate is in samples per second. 0 picks what suits the device.
	Rate float64
	// Bandwidth is the width of the signal in Hz, by which a device picks its rate,
	// offset and filter. 0 stands for the default profile's 1.7 MHz.
	Bandwidth float64
	// Offset is how far below Frequency to tune, in Hz. Nil picks what suits the device.
	Offset *float64
	// Gain is in dB. Nil means automatic for a receiver and low for a transmitter.
	Gain *float64
	// PPM is how fast the device's crystal runs, in parts per million.
	PPM float64
	// BiasTee puts DC power on the antenna socket until Close.
	BiasTee bool
	// Wait treats a device that cannot be opened at first as one that was
	// unplugged: it is tried again and again.
	Wait bool
	// Notify, if not nil, hears of losses, returns and changes of gain. It is
	// called from several goroutines and must not block.
	Notify func(Event)
}

// Device is an attached radio.
type Device struct {
	// Name selects it on the command line, as in "rtlsdr:0".
	Name string
	// Description gives its model and serial number, where they can be read.
	Description string
	// Err is why it cannot be used, if that shows without claiming it.
	Err error
}

// Status is the state of an open device.
type Status struct {
	// Connected is false while the device is being reopened.
	Connected bool
	// Gain is the present gain in dB.
	Gain float64
	// Overruns counts the times that received samples were lost.
	Overruns int64
	// Underruns counts the times that the device ran dry while it had a signal to send.
	Underruns int64
	// Reconnects counts the times that the device came back after a loss.
	Reconnects int64
}

// StatusReporter is a Source or Sink on a real device.
type StatusReporter interface {
	// Status may be called from any goroutine, and does not block.
	Status() Status
}
