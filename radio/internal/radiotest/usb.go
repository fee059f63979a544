package radiotest

import (
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Opener opens a USB device to receive.
type Opener func(radio.Settings) (radio.Source, error)

// CheckRefusals checks that each cause of a failure to open has its own error and remedy.
func CheckRefusals(t *testing.T, bus *usbtest.Bus, open Opener) {
	for _, c := range []struct {
		fault  usbtest.Fault
		kind   error
		remedy string
	}{
		{usbtest.Unplugged, radio.ErrNoDevice, "plug one in"},
		{usbtest.Denied, radio.ErrPermission, "plugdev"},
		{usbtest.Busy, radio.ErrBusy, "close the program"},
	} {
		bus.Set(c.fault)
		_, err := open(radio.Settings{Frequency: 915e6})
		CheckError(t, err, c.kind, c.remedy)
		bus.Clear(c.fault)
	}
}

// CheckRecovery unplugs a device and then stalls it, and checks that it comes back from both.
func CheckRecovery(t *testing.T, bus *usbtest.Bus, open Opener) {
	var events Events
	drain := StartDrain(t, Must(open(radio.Settings{Frequency: 915e6, Gain: new(20.0), Notify: events.Notify})))
	drain.AwaitSamples(t, 1)

	bus.Set(usbtest.Unplugged)
	events.Await(t, "was lost")
	events.Await(t, "was found")
	if drain.Status().Connected {
		t.Error("an unplugged device is said to be connected")
	}
	bus.Clear(usbtest.Unplugged)
	drain.AwaitReconnects(t, 1)

	bus.Set(usbtest.Stalled)
	events.Await(t, "no samples moved")
	bus.Clear(usbtest.Stalled)
	drain.AwaitReconnects(t, 2)
}
