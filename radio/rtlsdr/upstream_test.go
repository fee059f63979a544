package rtlsdr

import (
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
	"github.com/ofdmlink/ofdmlink/radio"
	rt "github.com/ofdmlink/ofdmlink/radio/internal/radiotest"
)

func TestFilterStaysNarrowWhereTuningResetsTheTuner(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		// RTL-SDR Blog's library leaves direct sampling by itself when it first tunes.
		var setDirectSampling func(handle, int32) int32
		rt.Must(0, librtlsdr.Load(map[string]any{"rtlsdr_set_direct_sampling": &setDirectSampling}))
		lib := rt.Must(load())
		tune := lib.setFrequency
		lib.setFrequency = func(dev handle, hz uint32) int32 {
			setDirectSampling(dev, 0)
			return tune(dev, hz)
		}
		defer rt.Must(openFirst(radio.Settings{Frequency: 915e6, PPM: 3})).Close()
		bus.Expect(map[string]float64{"rtlsdr filter-register": 0x8f, "rtlsdr rate": 2.4e6, "rtlsdr ppm": 3})
	})
}

func TestWarningsOfWhatALibraryHides(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		expect := func(biasTee bool, text string, want int) {
			t.Helper()
			var events rt.Events
			rt.Must(0, rt.Must(openFirst(radio.Settings{Frequency: 915e6, BiasTee: biasTee, Notify: events.Notify})).Close())
			if got := events.Count(text); got != want {
				t.Errorf("%d warnings with %q, want %d", got, text, want)
			}
		}
		expect(false, "librtlsdr", 0)
		bus.Set(usbtest.ForcedBiasTee)
		expect(false, "keep the bias tee on", 1)
		expect(true, "keep the bias tee on", 0)
		bus.SetBlogModel("Blog V4L")
		expect(true, "V4 Lite", 1)
	})
}

// Linux ends a cancelled transfer at once. Where that takes longer, the library frees it too early.
func TestClosingFreesNoTransferInFlight(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		for i := range 10 {
			src := rt.Must(openFirst(radio.Settings{Frequency: 915e6}))
			rt.ReadFull(t, src, i*3000)
			rt.Must(0, src.Close())
		}
		if freed := bus.History("rtlsdr freed-in-flight"); len(freed) > 0 {
			t.Errorf("%d transfers were freed in flight", len(freed))
		}
	})
}
