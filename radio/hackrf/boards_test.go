package hackrf

import (
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
	"github.com/ofdmlink/ofdmlink/radio"
	rt "github.com/ofdmlink/ofdmlink/radio/internal/radiotest"
)

func TestLastBurstLeavesTheLargerFIFO(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		bus.Set(usbtest.LargeFIFO)
		var sent [][]byte
		for i, rate := range []float64{2e6, 8e6} {
			samples, raw := burst(40960, byte(1+60*i)) // it ends with its transfer, so no padding helps
			sink := rt.Must(OpenSink(Config{Settings: radio.Settings{Frequency: 915e6, Rate: rate}}))
			rt.Must(0, sink.Write(samples))
			rt.Must(0, sink.Close())
			if sent = append(sent, raw); !onlyThese(bus.Transmitted(), sent...) {
				t.Fatalf("at %g S/s the end of the burst stayed in the device", rate)
			}
		}
	})
}

func TestEveryStepRaisesTheGainOfAPro(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		bus.SetBoard(usbtest.HackRFPro)
		for db := 0.0; db <= 102; db += 2 {
			src := rt.Must(openFirst(radio.Settings{Frequency: 915e6, Rate: 2e6, Gain: &db}))
			told := src.(radio.StatusReporter).Status().Gain
			rt.Must(0, src.Close())
			gains := bus.History("hackrf gain")
			if got := gains[len(gains)-1]; got < told || got > told+1 || told != min(db, 94) {
				t.Errorf("%g dB was asked for, %g reported and %g set", db, told, got)
			}
		}
		var events rt.Events
		sink := rt.Must(OpenSink(Config{Settings: radio.Settings{Frequency: 915e6, Gain: new(40.0), Notify: events.Notify}}))
		defer sink.Close()
		if sink.Status().Gain != 31 || events.Count("stops at 31 dB") != 1 {
			t.Errorf("a transmit gain of 40 dB gives %+v", sink.Status())
		}
	})
}

func TestBoardsWithoutABiasTee(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		for _, model := range []usbtest.Board{usbtest.Jawbreaker, usbtest.Rad1o} {
			bus.SetBoard(model)
			rt.Must(0, rt.Must(openFirst(at915)).Close())
			_, err := OpenSink(Config{Settings: radio.Settings{Frequency: 915e6, BiasTee: true}})
			if err == nil || !strings.Contains(err.Error(), "--bias-tee") || slices.Contains(bus.History("hackrf mode"), 2) {
				t.Errorf("board %d with a bias tee: %v", model, err)
			}
		}
	})
}
