package modem_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

// mixed adds to x as much of other as fits, so many dB louder.
func mixed(x, other []complex64, dB float64) []complex64 {
	x = slices.Clone(x)
	vec.AddScaled(x[:min(len(x), len(other))], other, complex(float32(math.Sqrt(decibel.Power(dB))), 0))
	return x
}

func TestABurstIsFoundWhereverItLies(t *testing.T) {
	b, packets := bandOf("ksp-25k"), randomPackets(1, 20)
	sent := b.sendAt(0, packets)
	for cfo := -100e3; cfo <= 100e3; cfo += 200e3 / float64(trials(75)) {
		air := b.through(slices.Concat(make([]complex64, int(cfo+100e3)/31), sent), "narrow", 4, func(c *sim.Config) { c.CFO = cfo })
		for _, inverted := range []bool{false, true} {
			got := b.search(t, air, 0)
			if got.expect(t, packets); got.Detections != 1 {
				t.Fatalf("at %.0f Hz: %+v", cfo, got.ReceiverStats)
			}
			start := int64(cfo+100e3) / 31
			if f := got.frames[0]; math.Abs(f.CFO-cfo) > 30 || f.Inverted != inverted || math.Abs(float64(f.Sample-start)) > 50 {
				t.Errorf("a burst at %d and %.0f Hz is found at %d and %.0f Hz, inverted %v", start, cfo, f.Sample, f.CFO, f.Inverted)
			}
			vec.Conj(air, air)
		}
	}
}

// The signal lies right on a DC spike as strong as itself.
func TestTheFrontEndLosesNothingAtAnyWidth(t *testing.T) {
	const snr = 25
	for _, c := range []struct{ base, changes string }{
		{"ksp", "rate=14k"}, {"ksp", "rate=117k"}, {"implicit", "rate=117k"}, {"ksp-25k", ""}, {"ksp-200k", ""},
	} {
		b, packets := band{mode{must(load(c.base, c.changes)), "16qam-1/2"}, 2.4e6}, randomPackets(2, 400)
		sent := b.sendAt(0, packets)
		b.search(t, sent, 0).expect(t, packets)
		got := b.search(t, b.through(sent, "awgn", snr, func(c *sim.Config) { c.DC = 1 }), 0)
		got.expect(t, packets)
		if f := got.frames[1]; math.Abs(f.SNR-snr) > 2 {
			t.Errorf("%v: the SNR is %.1f dB, not %v", c, f.SNR, snr)
		}
	}
}

func TestACustomRateIsFoundWithACheapCrystal(t *testing.T) {
	for _, changes := range []string{"rate=14k", "rate=117k", "rate=500k"} {
		b, packets := band{mode{profile: must(load("ksp", changes))}, 1.024e6}, randomPackets(2, 100)
		for _, ppm := range []float64{30, -100} {
			b.search(t, b.through(b.sendAt(0, packets), "urban", 8, func(c *sim.Config) { c.SetPPM(ppm) }), 0).expect(t, packets)
		}
	}
}

// hiss fills a channel with noise of a burst's power.
func hiss(n int, rate, width float64) []complex64 {
	const share = 0.98 // between the filter's edges
	white := noise(int(float64(n)*width/rate)+1, 0.25)
	up := must(resample.New(share*width, rate, 0.49*share*width))
	return up.Flush(up.Process(nil, white))
}

func TestABusyNeighbourDoesNotLeadTheSearchAstray(t *testing.T) {
	forBands(t, narrowProfiles[:3], func(t *testing.T, b band) {
		const ours, snr = 7e3, 4
		b.rate = 1e6
		width, packets := channelWidths[b.profile.Name()], randomPackets(trials(10), 100)
		sent := b.sendAt(ours, packets)
		levels := func(c *sim.Config) { c.SignalPower = 0.25 * 0.25 }

		both := mixed(mixed(sent, shifted(hiss(len(sent), b.rate, width), (ours+width)/b.rate), 35), shifted(hiss(len(sent), b.rate, width), (ours-width)/b.rate), 35)
		got := b.search(t, b.through(both, "awgn", snr, levels), 0)
		if got.expect(t, packets); got.HeaderFailures > 0 {
			t.Errorf("between two neighbours: %+v", got.ReceiverStats)
		}

		// One that sends our waveform is a station like ours, unless it lies beyond the search.
		others := randomPackets(2*len(packets), 30)
		other := b.sendAt(ours-width, others)
		air := b.through(mixed(slices.Concat(sent, make([]complex64, len(other))), other, 30), "awgn", snr, levels)
		b.search(t, air, 10e3).expect(t, packets)
		all := b.search(t, air, 2*width).packets()
		if n := len(all); n != len(packets)+len(others) {
			t.Errorf("%d packets of both stations arrive, not %d", n, len(packets)+len(others))
		}
	})
}

func TestStationsAtDifferentOffsetsTakeTurns(t *testing.T) {
	b, packets := bandOf("ksp-200k"), randomPackets(12, 20)
	var air []complex64
	for i, p := range packets {
		air = append(air, scaled(b.sendAt([]float64{-80e3, 3e3, 9e3}[i%3], [][]byte{p}), []float64{1, 0.1}[i%2])...)
	}
	b.search(t, b.through(air, "awgn", 30), 0).expect(t, packets)
}

// IQ imbalance mirrors a strong burst, and resampling leaves copies of it. Each would decode.
func TestCopiesOfAStrongBurstAreNotDelivered(t *testing.T) {
	b, packets := bandOf("ksp-25k"), randomPackets(trials(25), 20)
	sent := b.sendAt(40e3, packets)
	for _, air := range [][]complex64{sent, b.through(sent, "awgn", 60, func(c *sim.Config) { c.IQGain, c.IQPhase = 1, 8 })} {
		got := b.search(t, air, 0)
		if got.expect(t, packets); got.Frames != int64(len(packets)) || got.HeaderFailures > 0 {
			t.Errorf("%+v", got.ReceiverStats)
		}
	}
}

func TestTheSearchReachesAsFarAsItIsTold(t *testing.T) {
	for _, c := range []struct {
		profile      string
		rate, offset float64
	}{{"ksp-25k", 2.4e6, -950e3}, {"ksp-600k", 2.4e6, 800e3}, {"ksp", 8e6, 2.5e6}} {
		b, packets := band{modeOf(c.profile), c.rate}, randomPackets(2, 50)
		air := b.through(b.sendAt(c.offset, packets), "awgn", 10)
		for hz, want := range map[float64][][]byte{
			0: nil, 0.9 * math.Abs(c.offset): nil, math.Abs(c.offset): packets, modem.SearchAll: packets,
		} {
			b.search(t, air, hz).expect(t, want)
		}
	}
}

func TestASearchThatCannotWorkIsRefused(t *testing.T) {
	source := &tape{info: radio.Info{Rate: 20e6, Channels: 1}}
	for _, hz := range []float64{-1, math.NaN(), modem.SearchAll} {
		if _, err := modem.NewReceiver(source, modem.ReceiverConfig{Profile: modeOf("ksp-25k").profile, Search: hz}); !errors.Is(err, modem.ErrConfig) {
			t.Errorf("a search of %v gives %v", hz, err)
		}
	}
}

func TestASearchDoesNotDependOnTheReads(t *testing.T) {
	b := bandOf("ksp-25k")
	sent := mixed(b.sendAt(-30e3, randomPackets(3, 250)), b.sendAt(55e3, randomPackets(6, 40)), 0)
	air := b.through(sent, "awgn", 4)
	whole := b.search(t, air, 0)
	if whole.Packets != 9 {
		t.Fatalf("%+v", whole.ReceiverStats)
	}
	for _, most := range []int{7, 5000} {
		rng := rand.New(rand.NewPCG(1, 2))
		source := &tape{info: radio.Info{Rate: b.rate, Channels: 1}, samples: air, chunk: func() int { return 1 + rng.IntN(most) }}
		if got := receiveFrom(t, source, modem.ReceiverConfig{Profile: b.profile, Workers: 3}); !reflect.DeepEqual(got.frames, whole.frames) {
			t.Errorf("reads of up to %d samples give other frames", most)
		}
	}
}

func TestASearchFindsNothingInNoiseTonesAndSilence(t *testing.T) {
	const n = 500_000
	b, tone := bandOf("ksp-25k"), shifted(slices.Repeat([]complex64{0.5}, n), 0.1)
	for name, air := range map[string][]complex64{
		"noise": noise(n, 0.1), "a tone": tone, "a tone in noise": mixed(tone, noise(n, 0.01), 0), "silence": make([]complex64, n),
	} {
		if got := b.search(t, air, 0); got.Detections > 0 {
			t.Errorf("%s holds %+v", name, got.ReceiverStats)
		}
	}
}

func TestASearchWorksAtAnyLevel(t *testing.T) {
	b, packets := bandOf("ksp-25k"), randomPackets(2, 50)
	air := b.through(b.sendAt(20e3, packets), "awgn", 10)
	for _, gain := range []float64{1e-11, 1e11} {
		b.search(t, scaled(air, gain), 0).expect(t, packets)
	}
}

func TestFramesAfterOneThatWasCutShortStayInOrder(t *testing.T) {
	for _, later := range []int{3, 25} {
		b, short := bandOf("ksp-200k"), randomPackets(later, 20)
		long := randomPackets(1, modem.MaxPacket)
		cut := len(b.sendAt(0, long))
		sent := b.sendAt(30e3, slices.Concat(long, short))
		got := b.search(t, b.through(slices.Delete(sent, cut/10, cut-1000), "awgn", 20), 0)
		if got.expect(t, short); later < 8 && (got.frames[0].Seq != 0 || got.Restarts > 0) {
			t.Errorf("frame %d comes first: %+v", got.frames[0].Seq, got.ReceiverStats)
		}
	}
}
