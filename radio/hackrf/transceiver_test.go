package hackrf

import (
	"io"
	"os"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
	"github.com/ofdmlink/ofdmlink/radio"
	rt "github.com/ofdmlink/ofdmlink/radio/internal/radiotest"
)

func awaitMode(t *testing.T, bus *usbtest.Bus, mode float64) {
	t.Helper()
	rt.Await(t, "another mode", func() bool {
		modes := bus.History("hackrf mode")
		return modes[len(modes)-1] == mode
	})
}

func TestTransceiverTakesTurns(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		bus.Set(usbtest.LargeFIFO)
		both := rt.Must(OpenTransceiver(
			Config{Settings: radio.Settings{Frequency: 915e6, BiasTee: true, Gain: new(30.0)}, Amp: true},
			Config{Settings: radio.Settings{Frequency: 925e6, BiasTee: true, Gain: new(40.0)}}))
		heard, sink := rt.StartDrain(t, both.Source()), both.Sink()
		const turns = 8
		var sent [][]byte
		for turn := range turns {
			heard.AwaitSamples(t, 1)
			for i := range 1 + turn%3 {
				samples, raw := burst(777+turn*30000, byte(1+turn+20*i))
				rt.Must(0, sink.Write(samples))
				sent = append(sent, raw)
			}
			rt.Must(0, sink.(radio.Drainer).Drain())
			if !onlyThese(bus.Transmitted(), sent...) {
				t.Fatalf("turn %d was not on the air, whole, when Drain returned", turn)
			}
			awaitMode(t, bus, 1)
		}
		rt.Await(t, "a gap for each turn", func() bool { return heard.Gaps.Load() == turns })
		rt.Must(0, both.Close())
		rt.Must(0, both.Close())
		bus.Expect(off)
		bus.Expect(map[string]float64{"hackrf tx-gain": 30, "hackrf gain": 40})
		for setting, pair := range map[string][]float64{"hackrf powered": {2, 3}, "hackrf frequency": {923.5e6, 913.5e6}} {
			if got := bus.History(setting); !slices.Equal(got, slices.Repeat(pair, turns+1)[:2*turns+1]) {
				t.Errorf("%s was %v", setting, got)
			}
		}
		if claims := bus.History("hackrf claimed"); !slices.Equal(claims, []float64{1, 0}) {
			t.Errorf("the device was claimed %v", claims)
		}
	})
}

func TestTransceiverIsNeverLeftSending(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		var events rt.Events
		c := Config{Settings: radio.Settings{Frequency: 915e6, Notify: events.Notify}}
		both := rt.Must(OpenTransceiver(c, c))
		defer both.Close()
		sink := both.Sink()
		samples, raw := burst(5000, 1)
		rt.Must(0, sink.Write(samples)) // and no Drain
		rt.Await(t, "the burst", func() bool { return onlyThese(bus.Transmitted(), raw) })
		awaitMode(t, bus, 1)

		// A turn that meets no device is dropped, and not sent on its return.
		bus.Set(usbtest.Unplugged)
		events.Await(t, "was found")
		rt.Must(0, sink.Write(samples))
		rt.Must(0, sink.(radio.Drainer).Drain())
		bus.Clear(usbtest.Unplugged)
		events.Await(t, "is connected")
		bus.Expect(map[string]float64{"hackrf mode": 1})

		// The sink outlives the source.
		rt.Must(0, both.Source().Close())
		_, err := both.Source().Read(samples)
		rt.CheckError(t, err, io.EOF, "")
		rt.Must(0, sink.Write(samples))
		rt.Must(0, sink.Close())
		awaitMode(t, bus, 0)
		rt.CheckError(t, sink.Write(samples), os.ErrClosed, "")
		if !onlyThese(bus.Transmitted(), raw, raw) {
			t.Error("the air holds other than the first burst and the last")
		}
	})
}

func TestDrainedSinkRestsAndIsStillWatched(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		sink := rt.Must(OpenSink(Config{Settings: at915, Amp: true}))
		samples, raw := burst(5000, 1)
		for range 2 {
			rt.Must(0, sink.Write(samples))
			rt.Must(0, sink.Drain())
			awaitMode(t, bus, 0)
		}
		bus.Set(usbtest.Unplugged)
		rt.Await(t, "the loss", func() bool { return !sink.Status().Connected })
		bus.Clear(usbtest.Unplugged)
		rt.Await(t, "the return", func() bool { return sink.Status().Reconnects == 1 })
		rt.Must(0, sink.Close())
		if starts := bus.History("hackrf powered"); !onlyThese(bus.Transmitted(), raw, raw) || !slices.Equal(starts, []float64{1, 1}) {
			t.Errorf("a burst is missing, or the amplifier was %v at the starts", starts)
		}
	})
}
