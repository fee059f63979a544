package hackrf

import (
	"bytes"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
	"github.com/ofdmlink/ofdmlink/radio"
	rt "github.com/ofdmlink/ofdmlink/radio/internal/radiotest"
	"github.com/ofdmlink/ofdmlink/radio/internal/tuning"
)

func openFirst(s radio.Settings) (radio.Source, error) { return OpenSource(Config{Settings: s}) }

var (
	at915 = radio.Settings{Frequency: 915e6}
	off   = map[string]float64{"hackrf mode": 0, "hackrf amp": 0, "hackrf bias-tee": 0, "hackrf claimed": 0}
)

func TestBadSettingsNeedNoLibrary(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		bus.HideLibraries()
		for text, c := range map[string]Config{
			"--freq":            {},
			"1 MHz to 6 GHz":    {Settings: radio.Settings{Frequency: 7e9}},
			"2 MS/s to 20 MS/s": {Settings: radio.Settings{Frequency: 915e6, Rate: 1e6}},
			"0 dB to 102 dB":    {Settings: radio.Settings{Frequency: 915e6, Gain: new(-1.0)}},
			"0 dB to 40 dB":     {Settings: at915, LNAGain: new(48.0)},
			"0 dB to 62 dB":     {Settings: at915, VGAGain: new(math.NaN())},
			"not both":          {Settings: radio.Settings{Frequency: 915e6, Gain: new(1.0)}, VGAGain: new(2.0)},
		} {
			_, err := OpenSource(c)
			rt.CheckError(t, err, radio.ErrSetting, text)
		}
		_, err := OpenSink(Config{Settings: radio.Settings{Frequency: 915e6, Gain: new(48.0)}})
		rt.CheckError(t, err, radio.ErrSetting, "0 dB to 47 dB")
		_, err = OpenSink(Config{})
		rt.CheckError(t, err, radio.ErrSetting, "--freq")
		_, err = OpenSink(Config{Settings: at915})
		rt.CheckError(t, err, radio.ErrNoLibrary, "apt install libhackrf0")
	})
}

func TestOffsetAndFilter(t *testing.T) {
	for _, c := range []struct {
		radio.Settings
		offset float64
		filter uint32
	}{
		{radio.Settings{Frequency: 915e6}, 1.5e6, 5.5e6},
		{radio.Settings{Frequency: 2e6}, -1.5e6, 5.5e6},
		{radio.Settings{Frequency: 915e6, Offset: new(0.0)}, 0, 2.5e6},
		{radio.Settings{Frequency: 915e6, Rate: 2e6}, 0, 1.75e6},
		{radio.Settings{Frequency: 915e6, Rate: 20e6, Offset: new(-5e6)}, -5e6, 14e6},
		{radio.Settings{Frequency: 434e6, Bandwidth: 23e3}, 1.5e6, 5.5e6},
		{radio.Settings{Frequency: 1280e6, Bandwidth: 6.8e6}, 0, 7e6},
		{radio.Settings{Frequency: 2400e6, Bandwidth: 17e6}, 0, 20e6},
	} {
		info := rt.Must(tuning.HackRFSink(c.Settings))
		if info.Offset != c.offset || info.Frequency+info.Offset != c.Frequency || filterFor(c.Settings, info) != c.filter {
			t.Errorf("%+v: %+v with a filter of %d", c.Settings, info, filterFor(c.Settings, info))
		}
	}
}

func TestEveryGainSplitsIntoValidStages(t *testing.T) {
	for db := uint32(0); db <= 102; db += 2 {
		if s := board(2).splitGain(float64(db)); s.lna+s.vga != db || s.lna > 40 || s.lna%8 != 0 || s.vga > 62 {
			t.Errorf("%d dB: %+v", db, s)
		}
	}
}

func TestReceive(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		src := rt.Must(OpenSource(Config{
			Settings: radio.Settings{Frequency: 1001.51e6, PPM: 10, BiasTee: true}, Serial: "CAFE0001", LNAGain: new(39.0), Amp: true,
		}))
		bus.Expect(map[string]float64{
			"hackrf mode": 1, "hackrf frequency": 1e9, "hackrf rate": 7999920, "hackrf filter": 5.5e6,
			"hackrf lna": 32, "hackrf vga": 16, "hackrf amp": 1, "hackrf bias-tee": 1,
		})
		for i, v := range rt.ReadFull(t, src, 300000) {
			if want := complex(float32(int8(2*i)), float32(int8(2*i+1))) / 128; v != want {
				t.Fatalf("sample %d is %v, want %v", i, v, want)
			}
		}
		drain := rt.StartDrain(t, src)
		bus.Set(usbtest.Shortfall)
		rt.Await(t, "an overrun", func() bool { return drain.Status().Overruns > 0 })
		rt.Must(0, src.Close())
		bus.Expect(off)
	})
}

func TestListAndRefusals(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		want := []radio.Device{{Name: "hackrf:cafe0001", Description: "HackRF One, serial 000000000000000000000000cafe0001"}}
		if got := rt.Must(List()); !slices.Equal(got, want) {
			t.Errorf("List: %v", got)
		}
		rt.CheckRefusals(t, bus, openFirst)
		_, err := OpenSink(Config{Settings: at915, Serial: "beef"})
		rt.CheckError(t, err, radio.ErrNoDevice, "--list-radios")
		bus.Set(usbtest.Denied)
		rt.CheckError(t, rt.Must(List())[0].Err, radio.ErrPermission, "plugdev")
		_, err = OpenSink(Config{Settings: at915, Serial: "cafe0001"})
		rt.CheckError(t, err, radio.ErrPermission, "plugdev")
	})
}

func TestRecovery(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) { rt.CheckRecovery(t, bus, openFirst) })
}

func TestGainFollowsLevel(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		raw := make([]byte, 100000)
		vec.ToCS8(raw, rt.Noise(len(raw)/2, 0.14))
		bus.Receive(raw, true)
		bus.FollowGain(72) // so that the noise is at -36 dB for a gain of 50
		rt.StartDrain(t, rt.Must(openFirst(at915)))
		rt.Await(t, "a higher gain", func() bool {
			lna, vga := bus.History("hackrf lna"), bus.History("hackrf vga")
			return len(lna) == len(vga) && math.Abs(lna[len(lna)-1]+vga[len(vga)-1]-50) <= 3
		})
	})
}

// burst returns samples with no zero in them, and their bytes.
func burst(n int, first byte) ([]complex64, []byte) {
	raw := make([]byte, 2*n)
	for i := range raw {
		raw[i] = first + byte(i%53)
	}
	samples := make([]complex64, n)
	vec.FromCS8(samples, raw)
	return samples, raw
}

// onlyThese reports whether the air holds these bursts, in order, and else zeros.
func onlyThese(air []byte, bursts ...[]byte) bool {
	signal := len(air) - bytes.Count(air, []byte{0})
	for _, b := range bursts {
		_, rest, found := bytes.Cut(air, b)
		if !found {
			return false
		}
		air, signal = rest, signal-len(b)
	}
	return signal == 0
}

func TestTransmit(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		short, shortRaw := burst(777, 1)
		long, longRaw := burst(1000001, 60)
		sink := rt.Must(OpenSink(Config{Settings: radio.Settings{Frequency: 915e6, BiasTee: true}, Amp: true}))
		bus.Expect(map[string]float64{"hackrf mode": 2, "hackrf frequency": 913.5e6, "hackrf tx-gain": 10, "hackrf amp": 1})

		// A short burst goes out at once, with the input left open.
		rt.Must(0, sink.Write(short))
		rt.Await(t, "the first burst", func() bool { return bytes.Contains(bus.Transmitted(), shortRaw) })

		rt.Must(0, sink.Write(append(long, 2+0.5i)))
		rt.Must(0, sink.Close())
		if !onlyThese(bus.Transmitted(), shortRaw, append(longRaw, 127, 64)) || sink.Clipped() != 1 {
			t.Errorf("the air holds other than the two bursts, or not 1 but %d values were clipped", sink.Clipped())
		}
		bus.Expect(off)
		rt.Must(0, sink.Close())
		rt.CheckError(t, sink.Write(short), os.ErrClosed, "")
	})
}

func TestTransmitRecovers(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		var events rt.Events
		sink := rt.Must(OpenSink(Config{Settings: radio.Settings{Frequency: 915e6, Notify: events.Notify}}))
		filler, _ := burst(100000, 1)
		rt.Await(t, "an underrun", func() bool {
			bus.Set(usbtest.Shortfall) // again and again: one that falls in a silence is not counted
			return sink.Write(filler) == nil && sink.Status().Underruns > 0
		})

		bus.Set(usbtest.Unplugged)
		events.Await(t, "was found")
		bus.Clear(usbtest.Unplugged)
		last, lastRaw := burst(5000, 60)
		rt.Must(0, sink.Write(last))
		rt.Await(t, "the return", func() bool { return sink.Status().Reconnects == 1 })
		rt.Must(0, sink.Close())
		if !bytes.HasSuffix(bytes.TrimRight(bus.Transmitted(), "\x00"), lastRaw) {
			t.Error("the burst written while the device was away was not sent")
		}
	})
}

func TestCloseEndsAWriteToALostDevice(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		sink := rt.Must(OpenSink(Config{Settings: at915}))
		bus.Set(usbtest.Unplugged)
		rt.Await(t, "the loss", func() bool { return !sink.Status().Connected })
		samples, _ := burst(queueBytes/2, 1)
		rt.Must(0, sink.Write(samples))
		blocked := make(chan error)
		go func() { blocked <- sink.Write(samples) }()
		if sink.Close() == nil {
			t.Error("Close did not report the samples that were never sent")
		}
		rt.CheckError(t, <-blocked, os.ErrClosed, "")
	})
}

func TestQueueKeepsIdleTransfersShortAndAllocatesNothing(t *testing.T) {
	q := newBurstQueue(8e6)
	buffer := bytes.Repeat([]byte{1}, 2*transferSamples)
	if n := q.fill(buffer); n != 64000 || slices.Max(buffer) != 0 {
		t.Errorf("an idle transfer has %d bytes, up to %d", n, slices.Max(buffer))
	}
	if n := testing.AllocsPerRun(10, func() { q.add(q.buffer(100000)); q.fill(buffer) }); n != 0 {
		t.Errorf("%v allocations per burst", n)
	}
}
