package soapy

import (
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
	"github.com/ofdmlink/ofdmlink/radio"
	rt "github.com/ofdmlink/ofdmlink/radio/internal/radiotest"
)

func at915(args string) Config { return Config{Settings: radio.Settings{Frequency: 915e6}, Args: args} }

func with(c Config, change func(*Config)) Config {
	change(&c)
	return c
}

func imitate(t *testing.T, test func(*usbtest.Bus)) { usbtest.Run(t, test, usbtest.Imitations) }

// burst has no zero in it.
func burst(n int, mark float32) []complex64 {
	samples := make([]complex64, n)
	for i := range samples {
		samples[i] = complex(float32(1+i%97)/128, mark/128)
	}
	return samples
}

// radiated returns what has been sent, without the silence.
func radiated(bus *usbtest.Bus) []complex64 {
	raw := bus.Transmitted()
	samples := make([]complex64, len(raw)/sampleBytes)
	copy(asBytes(samples), raw)
	return slices.DeleteFunc(samples, func(v complex64) bool { return v == 0 })
}

func TestBadSettingsNeedNoLibrary(t *testing.T) {
	for text, c := range map[string]Config{
		"needs its driver":   at915("serial=1"),
		"is not KEY=VALUE":   at915("lime"),
		"channel's number":   at915("driver=lime,channel=-1"),
		"such as gain:LNA":   at915("driver=lime,tx:gain=20"),
		"width in Hz":        at915("driver=lime,bandwidth=wide"),
		"cannot transmit":    at915("driver=remote,remote:driver=rtlsdr"),
		"--freq":             {Args: "driver=lime"},
		"offset 2 MHz is ou": with(at915("driver=lime"), func(c *Config) { c.Offset = new(2e6) }),
	} {
		_, err := Check(c, true)
		rt.CheckError(t, err, radio.ErrSetting, text)
	}
}

func TestArgsAreSortedByUseAndDirection(t *testing.T) {
	a := rt.Must(parseArgs(" driver = remote, remote=tcp://h:1,remote:prot=udp,rx:antenna=A,tx:antenna=B,stream:a=b=c,rx:gain:LNA=3,", rx))
	if a.device.String() != "driver=remote,remote=tcp://h:1" || a.stream.String() != "remote:prot=udp,a=b=c" ||
		a.antenna != "A" || !slices.Equal(a.gains, []elementGain{{"LNA", 3}}) {
		t.Errorf("%+v", a)
	}
}

func TestLeastAllowedValue(t *testing.T) {
	allowed := spans{{low: 9, high: 21, step: 4}, {low: 2, high: 3}, {low: 6, high: 6}}
	for v, want := range map[float64]float64{0: 2, 2.4: 2.4, 4: 6, 7: 9, 14: 17, 30: 21} {
		if got := allowed.atLeast(v); got != want {
			t.Errorf("at least %g: %g, want %g", v, got, want)
		}
	}
}

func TestDeviceRefusesWhatItCannotDo(t *testing.T) {
	imitate(t, func(bus *usbtest.Bus) {
		for text, c := range map[string]Config{
			"70 MHz to 6 GHz":     with(at915("driver=lime"), func(c *Config) { c.Frequency = 50e6 }),
			"521 kS/s to 30 MS/s": with(at915("driver=bladerf"), func(c *Config) { c.Rate = 300e3 }),
			"-12 dB to 61 dB":     with(at915("driver=lime"), func(c *Config) { c.Gain = new(70.0) }),
			"has 1 of the 2 chan": with(at915("driver=plutosdr"), func(c *Config) { c.Channels = 2 }),
			"narrower profile":    with(at915("driver=airspy"), func(c *Config) { c.Bandwidth = 17e6 }),
			"--bias-tee":          with(at915("driver=lime"), func(c *Config) { c.BiasTee = true }),
			"use LNA, PGA":        at915("driver=lime,gain:VGA=3"),
			"0 dB to 30 dB":       at915("driver=lime,gain:lna=31"),
			"one of LOW, HIGH":    at915("driver=lime,antenna=RX2"),
		} {
			_, err := OpenSource(c)
			rt.CheckError(t, err, radio.ErrSetting, text)
		}
		bus.Expect(map[string]float64{"device open": 0})
		_, err := OpenSource(at915("driver=rtlsdr"))
		rt.CheckError(t, err, radio.ErrNoLibrary, "apt install soapysdr-module-rtlsdr")
		bus.Set(usbtest.Unplugged)
		_, err = OpenSink(at915("driver=lime"))
		rt.CheckError(t, err, radio.ErrNoDevice, "no such device")
	})
}

func TestPlainListKeepsOffTheNetwork(t *testing.T) {
	imitate(t, func(bus *usbtest.Bus) {
		var found, skipped []string
		for _, d := range rt.Must(List()) {
			if name := strings.TrimPrefix(d.Name, "soapy:driver="); errors.Is(d.Err, ErrNotSearched) {
				skipped = append(skipped, name)
			} else {
				found = append(found, strings.TrimSuffix(name, ",serial=F00D"))
			}
		}
		if strings.Join(found, " ") != "airspy bladerf lime uhd" || strings.Join(skipped, " ") != "half plain plutosdr uhd" {
			t.Errorf("found %v, and skipped %v", found, skipped)
		}
		if searches := bus.History("network searched"); len(searches) > 0 {
			t.Errorf("the network was searched by the modules %v", searches)
		}
		const want = "transmit: channels 1; frequency 70 MHz to 6 GHz; rate 260 kS/s to 30 MS/s; gain 0 dB to 73 dB; " +
			"elements LNA 0 dB to 30 dB, PGA 0 dB to 30 dB; antennas LOW, HIGH; full duplex"
		if got := rt.Must(Search("driver=plutosdr")); len(got) != 1 || !strings.HasSuffix(got[0].Description, want) {
			t.Errorf("Search: %v", got)
		}
	})
}

func TestReceiveOnTwoChannels(t *testing.T) {
	imitate(t, func(bus *usbtest.Bus) {
		src := rt.Must(OpenSource(Config{
			Settings: radio.Settings{Frequency: 1000.01e6, PPM: 10, Gain: new(20.0), BiasTee: true},
			Args:     "driver=bladerf,antenna=high,gain:lna=12,stream:buffers=8", Channels: 2,
		}))
		for i, v := range rt.ReadFull(t, src, 50000) {
			if want := complex(float32(i/2%1024)/1024, float32(i%2)/4); v != want {
				t.Fatalf("sample %d is %v, want %v", i, v, want)
			}
		}
		for _, channel := range []string{"rx ", "rx1 "} {
			bus.Expect(map[string]float64{
				channel + "rate": 2.4e6, channel + "frequency": 1e9, channel + "filter": 3e6, channel + "antenna": 1,
				channel + "automatic": 0, channel + "gain": 20, channel + "LNA": 12,
			})
		}
		bus.Expect(map[string]float64{"device biastee_rx": 1, "rx stream-args": 1})
		rt.Must(0, src.Close())
		bus.Expect(map[string]float64{"device biastee_rx": 0, "rx active": 0, "device open": 0})
	})
}

func TestRateIsTheDevicesOwnAndOverflowsAreCounted(t *testing.T) {
	imitate(t, func(bus *usbtest.Bus) {
		for _, c := range []struct {
			driver string
			rate   float64
			gaps   int64
		}{{"airspy", 2.5e6, 1}, {"uhd", 32e6 / 13, 1}, {"lime", 2.4e6, 1}, {"bladerf", 2.4e6, 0}} {
			src := rt.Must(OpenSource(at915("driver=" + c.driver)))
			heard := rt.StartDrain(t, src)
			heard.AwaitSamples(t, 20000)
			bus.Set(usbtest.Overflow)
			rt.Await(t, "an overrun on "+c.driver, func() bool { return heard.Status().Overruns > 0 })
			heard.AwaitSamples(t, 200000)
			if src.Info().Rate != c.rate || heard.Status().Overruns != 1 || heard.Gaps.Load() != c.gaps {
				t.Errorf("%s: %+v, %+v, %d gaps", c.driver, src.Info(), heard.Status(), heard.Gaps.Load())
			}
			rt.Must(0, src.Close())
		}
	})
}

func TestGainFollowsLevel(t *testing.T) {
	imitate(t, func(bus *usbtest.Bus) {
		bus.Receive(slices.Repeat(asBytes(rt.Noise(100000, 0.5)), 8), false)
		rt.StartDrain(t, rt.Must(OpenSource(at915("driver=lime"))))
		rt.Await(t, "a lower gain", func() bool {
			gains := bus.History("rx gain")
			return gains[len(gains)-1] < gains[0]-6
		})
	})
}

func TestEveryBurstLeavesWhole(t *testing.T) {
	imitate(t, func(bus *usbtest.Bus) {
		var want []complex64
		for i, driver := range []string{"half", "plutosdr", "lime", "bladerf", "uhd"} {
			sink := rt.Must(OpenSink(at915("driver=" + driver)))
			short, long := burst(777, float32(i)), burst(300001, -1)
			rt.Must(0, sink.Write(short))
			rt.Must(0, sink.(radio.Drainer).Drain())
			bus.Expect(map[string]float64{"tx active": 0})
			if want = append(want, short...); !slices.Equal(radiated(bus), want) {
				t.Fatalf("%s: the burst was not on the air when Drain returned", driver)
			}
			rt.Must(0, sink.Write(append(long, 1.2-1i, complex(float32(math.NaN()), 0.5))))
			rt.Must(0, sink.Close())
			want = append(append(want, long...), complex(ceiling, -ceiling), 0.5i)
			if clipped := sink.(interface{ Clipped() int64 }).Clipped(); !slices.Equal(radiated(bus), want) || clipped != 2 {
				t.Fatalf("%s: the last burst was not sent whole, or not 2 but %d values were clipped", driver, clipped)
			}
			rt.CheckError(t, sink.Write(short), os.ErrClosed, "")
		}
		bus.Expect(map[string]float64{"tx active": 0, "device open": 0, "tx gain": 19})
		if slices.Contains(bus.History("tx ended-on-zero"), 0) {
			t.Error("a burst ended on a sample that could stay as a carrier")
		}
	})
}

func TestSilenceIsALoss(t *testing.T) {
	imitate(t, func(bus *usbtest.Bus) {
		var heard, sent, pluto rt.Events
		open := func(driver string, events *rt.Events) Config {
			return with(at915("driver="+driver), func(c *Config) { c.Notify = events.Notify })
		}
		source := rt.StartDrain(t, rt.Must(OpenSource(open("airspy", &heard))))
		sinks := []radio.Sink{rt.Must(OpenSink(open("uhd", &sent))), rt.Must(OpenSink(open("plutosdr", &pluto)))}
		bus.Set(usbtest.Underflow)
		rt.Must(0, sinks[0].Write(burst(100, 1)))
		sent.Await(t, "ran out of samples")

		bus.Set(usbtest.Unplugged)
		for _, sink := range sinks {
			rt.Must(0, sink.Write(burst(100, 1)))
		}
		pluto.Await(t, "writing failed")
		heard.Await(t, "no samples moved")
		sent.Await(t, "was lost")
		if sinks[1].Close() == nil {
			t.Error("Close did not report the samples that were never sent")
		}
		last := burst(5000, 2)
		rt.Must(0, sinks[0].Write(last))
		bus.Clear(usbtest.Unplugged)
		source.AwaitReconnects(t, 1)
		sent.Await(t, "is connected")
		rt.Must(0, sinks[0].Close())
		if air := radiated(bus); !slices.Equal(air[max(len(air)-len(last), 0):], last) {
			t.Error("the burst written while the device was away was not sent")
		}
	})
}

func TestWaitForADevice(t *testing.T) {
	imitate(t, func(bus *usbtest.Bus) {
		bus.Set(usbtest.Unplugged)
		heard := rt.StartDrain(t, rt.Must(OpenSource(with(at915("driver=plutosdr"), func(c *Config) { c.Wait = true }))))
		bus.Clear(usbtest.Unplugged)
		heard.AwaitSamples(t, 1)
	})
}

func TestTransceivers(t *testing.T) {
	imitate(t, func(bus *usbtest.Bus) {
		const turns = 3
		var want []complex64
		for _, c := range []struct {
			driver string
			gaps   int64
		}{{"half", turns}, {"lime", 0}} {
			send := at915("driver=" + c.driver)
			both := rt.Must(OpenTransceiver(send, with(send, func(c *Config) { c.Frequency = 925e6 })))
			heard := rt.StartDrain(t, both.Source())
			for turn := range turns {
				heard.AwaitSamples(t, 1)
				want = append(want, burst(5000, float32(turn))...)
				rt.Must(0, both.Sink().Write(want[len(want)-5000:]))
				if turn > 0 { // the first ends by itself
					rt.Must(0, both.Sink().(radio.Drainer).Drain())
				}
				rt.Await(t, "the turn's end", func() bool { return heard.Gaps.Load() == min(int64(turn+1), c.gaps) })
				heard.AwaitSamples(t, 1)
				bus.Expect(map[string]float64{"rx active": 925e6})
			}
			rt.Must(0, both.Close())
			bus.Expect(map[string]float64{"rx active": 0, "tx active": 0, "device open": 0})
			if !slices.Equal(radiated(bus), want) || slices.Contains(bus.History("tx active"), 925e6) {
				t.Errorf("%s: the turns were not sent whole, or on %v Hz", c.driver, bus.History("tx active"))
			}
		}
	})
}

func TestRealHackRFModuleKeepsItsAmplifierOff(t *testing.T) {
	usbtest.Run(t, func(bus *usbtest.Bus) {
		for _, amp := range []bool{false, true} {
			c := with(at915("driver=hackrf"), func(c *Config) { c.Gain, c.Amp, c.BiasTee = new(40.0), amp, amp })
			both := rt.Must(OpenTransceiver(c, c))
			heard := rt.StartDrain(t, both.Source())
			for range 2 {
				heard.AwaitSamples(t, 1)
				rt.Must(0, both.Sink().Write(burst(100, 1)))
				rt.Must(0, both.Sink().(radio.Drainer).Drain())
			}
			rt.Must(0, both.Close())
			bus.Expect(map[string]float64{"hackrf tx-gain": 40, "hackrf gain": 40, "hackrf mode": 0, "hackrf frequency": 913.5e6})
		}
		if got := bus.History("hackrf powered"); !slices.Equal(got, []float64{0, 0, 0, 0, 0, 3, 3, 3, 3, 3}) {
			t.Errorf("the amplifier and the bias tee were %v at the starts", got)
		}
	}, "HackRF")
}
