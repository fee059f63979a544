package rtlsdr

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
	"github.com/ofdmlink/ofdmlink/radio"
	rt "github.com/ofdmlink/ofdmlink/radio/internal/radiotest"
)

func openFirst(s radio.Settings) (radio.Source, error) { return Open("", s) }

func TestBadSettingsNeedNoLibrary(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		bus.HideLibraries()
		for text, s := range map[string]radio.Settings{
			"--freq":              {},
			"24 MHz to 1.766 GHz": {Frequency: 2.45e9},
			"3.2 MS/s":            {Frequency: 915e6, Rate: 8e6},
			"900 kS/s":            {Frequency: 915e6, Rate: 500e3},
			"takes 0 dB to 50 dB": {Frequency: 915e6, Gain: new(60.0)},
			"-400 ppm to 400 pp":  {Frequency: 915e6, PPM: math.NaN()},
			"offset 2 MHz":        {Frequency: 915e6, Offset: new(2e6)},
		} {
			_, err := openFirst(s)
			rt.CheckError(t, err, radio.ErrSetting, text)
		}
		_, err := openFirst(radio.Settings{Frequency: 915e6, Wait: true})
		rt.CheckError(t, err, radio.ErrNoLibrary, "apt install rtl-sdr")
	})
}

func TestReceive(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		src := rt.Must(Open("00000001", radio.Settings{Frequency: 915e6, Rate: 2.048e6, Gain: new(30.0), PPM: -5, BiasTee: true}))
		bus.Expect(map[string]float64{"rtlsdr rate": 2.048e6, "rtlsdr gain": 29.7, "rtlsdr ppm": -5, "rtlsdr bias-tee": 1})
		// Samples that are held up but complete are no loss.
		bus.Set(usbtest.Stalled)
		time.Sleep(50 * time.Millisecond)
		bus.Clear(usbtest.Stalled)
		for i, v := range rt.ReadFull(t, src, 300000) {
			if want := complex(float32(byte(2*i))-127.5, float32(byte(2*i+1))-127.5) / 128; v != want {
				t.Fatalf("sample %d is %v, want %v", i, v, want)
			}
		}
		if got := src.(radio.StatusReporter).Status(); got != (radio.Status{Connected: true, Gain: 29.7}) {
			t.Errorf("status: %+v", got)
		}
		rt.Must(0, src.Close())
		rt.Must(0, src.Close())
		_, err := src.Read(make([]complex64, 1))
		rt.CheckError(t, err, io.EOF, "")
		bus.Expect(map[string]float64{"rtlsdr bias-tee": 0, "rtlsdr claimed": 0})
	})
}

func TestListAndRefusals(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		if got := rt.Must(List()); !slices.Equal(got, []radio.Device{{Name: "rtlsdr:0", Description: "Emulated RTL2838, serial 00000001"}}) {
			t.Errorf("List: %v", got)
		}
		rt.CheckRefusals(t, bus, openFirst)
		_, err := Open("1", radio.Settings{Frequency: 915e6})
		rt.CheckError(t, err, radio.ErrNoDevice, "--list-radios")
		_, err = Open("0", radio.Settings{Frequency: 2e9})
		rt.CheckError(t, err, radio.ErrSetting, "R820T tuner takes 24 MHz to 1.766 GHz")
		// Closing at once cancels a read that may not have begun.
		rt.Must(0, rt.Must(Open("0", radio.Settings{Frequency: 915e6})).Close())
		bus.Expect(map[string]float64{"rtlsdr claimed": 0})
		bus.Set(usbtest.Denied)
		rt.CheckError(t, rt.Must(List())[0].Err, radio.ErrPermission, "plugdev")
	})
}

func TestRecovery(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) { rt.CheckRecovery(t, bus, openFirst) })
}

func TestStuckCloseLeavesBiasTeeOff(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		src := rt.Must(openFirst(radio.Settings{Frequency: 915e6, BiasTee: true}))
		bus.Set(usbtest.Stuck)
		if err := src.Close(); err == nil || !strings.Contains(err.Error(), "stuck") {
			t.Errorf("Close: %v", err)
		}
		bus.Expect(map[string]float64{"rtlsdr bias-tee": 0})
	})
}

func TestGainFollowsLevel(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		raw := make([]byte, 100000)
		vec.ToCU8(raw, rt.Noise(len(raw)/2, 0.14)) // the level aimed for
		bus.Receive(raw, true)
		bus.FollowGain(8)
		rt.StartDrain(t, rt.Must(openFirst(radio.Settings{Frequency: 915e6})))
		rt.Await(t, "a lower gain", func() bool {
			gains := bus.History("rtlsdr gain")
			return math.Abs(gains[len(gains)-1]-8) < 2
		})
	})
}

func TestOverrunIsCounted(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		var events rt.Events
		drain := rt.StartDrain(t, rt.Must(openFirst(radio.Settings{Frequency: 915e6, Notify: events.Notify})))
		drain.AwaitSamples(t, 1)
		bus.Set(usbtest.Shortfall)
		events.Await(t, "lost samples")
		if drain.Status().Overruns == 0 {
			t.Error("no overrun was counted")
		}
	})
}

func TestLossClock(t *testing.T) {
	const rate, block = 2.4e6, 8192
	for name, c := range map[string]struct {
		delay func(due float64) float64
		want  int
	}{
		"slow crystal":   {func(due float64) float64 { return 300e-6 * due }, 0},
		"late in bursts": {func(due float64) float64 { return 0.2 - math.Mod(due, 0.2) }, 0},
		"one long delay": {func(due float64) float64 { return max(3.1-due, 0) * min(math.Floor(due/2.9), 1) }, 0},
		"10 ms lost":     {func(due float64) float64 { return 0.01 * math.Floor(due/6.5) }, 1},
	} {
		clock, losses := newLossClock(rate), 0
		for due := 0.0; due < 10; due += block / rate {
			if clock.lost(block, time.Unix(0, int64(1e9*(due+c.delay(due))))) {
				losses++
			}
		}
		if losses != c.want {
			t.Errorf("%s: %d losses, want %d", name, losses, c.want)
		}
	}
}

func TestDongleIsFollowedToANewIndex(t *testing.T) {
	a, b := dongle{index: 0, serial: "00000001"}, dongle{index: 1, serial: "00000002"}
	moved, twin := dongle{index: 0, serial: b.serial}, dongle{index: 1, serial: a.serial}
	if got := rt.Must(findAgain([]dongle{moved}, b)); got != moved {
		t.Errorf("after a move: %v", got)
	}
	if got := rt.Must(findAgain([]dongle{a, twin}, twin)); got != twin {
		t.Errorf("with one serial number for two: %v", got)
	}
	_, err := findAgain([]dongle{a}, b)
	rt.CheckError(t, err, radio.ErrNoDevice, b.serial)
}
