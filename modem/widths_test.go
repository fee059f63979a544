package modem_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

// channelWidths has the channel, in Hz, for which each profile is named.
var channelWidths = map[string]float64{
	"ksp-25k": 25e3, "ksp-100k": 100e3, "ksp-200k": 200e3, "ksp-600k": 600e3, "ksp-8m": 8e6, "ksp-20m": 20e6,
}

var (
	narrowProfiles = []string{"ksp-25k", "ksp-100k", "ksp-200k", "ksp-600k"}
	wideProfiles   = []string{"ksp-8m", "ksp-20m"}
)

// band is a link in a stream of any rate.
type band struct {
	mode
	rate float64
}

func bandOf(profile string) band {
	m := modeOf(profile)
	return band{m, m.profile.FileRate()}
}

// sendAt puts the signal so many Hz above the stream's centre.
func (b band) sendAt(offset float64, packets [][]byte) []complex64 {
	sink := &tape{info: radio.Info{Rate: b.rate, Channels: 1, Offset: offset}}
	sendTo(sink, modem.TransmitterConfig{Profile: b.profile, MCS: b.mcs, Gap: defaultGap}, packets)
	return sink.samples
}

func (b band) through(sent []complex64, preset string, snr float64, adjust ...func(*sim.Config)) []complex64 {
	fit := func(c *sim.Config) { c.Rate, c.Bandwidth = b.rate, b.profile.Rate() }
	return through(sent, preset, snr, append([]func(*sim.Config){fit}, adjust...)...)
}

func (b band) search(t *testing.T, air []complex64, hz float64) reception {
	t.Helper()
	source := &tape{info: radio.Info{Rate: b.rate, Channels: 1}, samples: air}
	return receiveFrom(t, source, modem.ReceiverConfig{Profile: b.profile, Search: hz})
}

// snrFor converts Eb/N0, with Eb all the energy sent per payload bit.
func (b band) snrFor(ebn0 float64, packets [][]byte) float64 {
	sink := &tape{info: radio.Info{Rate: b.profile.Rate(), Channels: 1}}
	sendTo(sink, modem.TransmitterConfig{Profile: b.profile, MCS: b.mcs}, packets[:1])
	return ebn0 + decibel.Of(float64(8*len(packets[0]))/float64(len(sink.samples)))
}

func forBands(t *testing.T, profiles []string, test func(*testing.T, band)) {
	for _, name := range profiles {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, bandOf(name))
		})
	}
}

// Each run has a new receiver and a new offset, so that first bursts count for much.
func TestNarrowProfilesOnTheNarrowChannel(t *testing.T) {
	forBands(t, narrowProfiles, func(t *testing.T, b band) {
		runs, packets := trials(20), randomPackets(3, 250)
		sent := b.sendAt(0, packets)
		for name, c := range map[string]struct{ snr, doppler float64 }{
			"at Eb/N0 2.5 dB": {b.snrFor(2.5, packets), 0}, "with 20 Hz of Doppler": {20, 20},
		} {
			var arrived int64
			for seed := range uint64(runs) {
				arrived += b.search(t, b.through(sent, "narrow", c.snr, func(s *sim.Config) { s.Seed, s.Doppler = seed, c.doppler }), 0).Packets
			}
			if all := runs * len(packets); int(arrived) < all*9/10 {
				t.Errorf("%s, %d of %d packets arrive", name, arrived, all)
			}
		}
	})
}

func TestEveryMCSAtEveryWidth(t *testing.T) {
	forBands(t, slices.Concat(narrowProfiles, wideProfiles), func(t *testing.T, b band) {
		if got, want := b.profile.MCSs(), modeOf("ksp").profile.MCSs(); !slices.Equal(got, want) {
			t.Fatalf("it has only %v", got)
		}
		for _, b.mcs = range b.profile.MCSs() {
			size := 600
			if strings.HasPrefix(b.mcs, "bpsk") {
				size = 20
			}
			packets := append(randomPackets(1, size), []byte{1})
			b.search(t, b.through(b.sendAt(0, packets), "cheap", 40), 0).expect(t, packets)
		}
	})
}

// A long burst under the noise drifts by several carriers, and its clock slips by many samples.
func TestTheSlowestBurstFollowsItsDrift(t *testing.T) {
	b, packets := bandOf("ksp-25k"), randomPackets(1, 1000)
	b.mcs = "bpsk-1/12"
	air := b.through(b.sendAt(0, packets), "narrow", b.snrFor(4, packets), func(c *sim.Config) { c.CFO, c.ClockPPM = -90e3, -98 })
	got := b.search(t, air, 0)
	got.expect(t, packets)
	mean := -90e3 + 50*float64(len(air))/b.rate/2
	if f := got.frames[0]; math.Abs(f.CFO-mean) > 15 || math.Abs(f.ClockPPM+98) > 5 {
		t.Errorf("the offsets are %.0f Hz and %.0f ppm, not %.0f and -98", f.CFO, f.ClockPPM, mean)
	}
}

func TestEachWidthTakesItsEcho(t *testing.T) {
	delays := map[string]float64{"ksp-25k": 250e-6, "ksp-100k": 70e-6, "ksp-200k": 35e-6, "ksp-600k": 20e-6, "ksp-8m": 5e-6, "ksp-20m": 5e-6}
	forBands(t, slices.Concat(narrowProfiles, wideProfiles), func(t *testing.T, b band) {
		b.mcs = "64qam-2/3"
		packets := randomPackets(3, 1500)
		sent := b.sendAt(0, packets)
		for _, echo := range []float64{-20, -3, 0, 6} {
			air := b.through(sent, "cheap", 28, func(c *sim.Config) {
				c.Paths, c.Rayleigh = []sim.Path{{}, {Delay: delays[b.profile.Name()], Gain: echo}}, false
			})
			b.search(t, air, 0).expect(t, packets)
		}
	})
}

// spectrum is the mean periodogram of x's pieces, each under a Hann window. A piece begins at every quarter.
func spectrum(x []complex64, size int) []float32 {
	x = slices.Concat(make([]complex64, size), x, make([]complex64, size))
	plan, piece, power := fft.Must(size), make([]complex64, size), make([]float32, size)
	for ; len(x) >= size; x = x[size/4:] {
		for n := range piece {
			piece[n] = x[n] * complex64(complex(1-math.Cos(2*math.Pi*float64(n)/float64(size)), 0))
		}
		plan.Forward(piece, piece)
		vec.AddPower(power, piece)
	}
	return power
}

func TestEachProfileKeepsToItsChannel(t *testing.T) {
	const size = 2048
	forBands(t, slices.Concat(narrowProfiles, wideProfiles), func(t *testing.T, b band) {
		edge := channelWidths[b.profile.Name()] / 2
		for _, c := range []struct {
			mcs   string
			bytes int
			boost modem.Boost
		}{{"256qam-7/8", 1, 0}, {"qpsk-1/2", 1, 0}, {"bpsk-1/12", 1, 0}, {"qpsk-1/2", 250, 0}, {"qpsk-1/2", 1, modem.MaxBoost}, {"qpsk-1/2", 250, modem.MaxBoost}} {
			sink := &tape{info: radio.Info{Rate: 2 * b.profile.Rate(), Channels: 1}}
			sendTo(sink, modem.TransmitterConfig{Profile: b.profile, MCS: c.mcs, Boost: c.boost}, randomPackets(3, c.bytes))
			var inside, all float32
			for k, p := range spectrum(sink.samples, size) {
				if all += p; float64(min(k, size-k))/size*sink.info.Rate < edge {
					inside += p
				}
			}
			if inside < 0.995*all {
				t.Errorf("%+v: %.2f%% of the power lies in the channel", c, 100*inside/all)
			}
		}
	})
}

func TestKSP600kIsWideEnoughNotToHop(t *testing.T) {
	const size = 128 // bins of 8 kHz
	b := bandOf("ksp-600k")
	power := spectrum(b.sendAt(0, randomPackets(20, 250)), size)
	floor, bins := slices.Max(power)/4, 0
	for _, p := range power {
		if p >= floor {
			bins++
		}
	}
	if width := float64(bins-1) / size * b.rate; width < 500e3 {
		t.Errorf("it is %.0f Hz wide at -6 dB", width)
	}
}

// shifted moves samples up by so many cycles per sample.
func shifted(x []complex64, cycles float64) []complex64 {
	out := make([]complex64, len(x))
	for n := range x {
		out[n] = x[n] * complex64(cmplx.Rect(1, 2*math.Pi*cycles*float64(n)))
	}
	return out
}

// thinner keeps every 32nd sample that is written to it, and notes the longest write.
type thinner struct {
	tape
	skip, longest int
	wrote         func()
}

func (t *thinner) Write(src []complex64) error {
	t.longest = max(t.longest, len(src))
	for ; t.skip < len(src); t.skip += 32 {
		t.samples = append(t.samples, src[t.skip])
	}
	t.skip -= len(src)
	t.wrote()
	return nil
}

func TestALongBurstGoesOutInPiecesAndCanBeStopped(t *testing.T) {
	b, packets := bandOf("ksp-25k"), randomPackets(1, 2500)
	info := radio.Info{Rate: 32 * b.rate, Channels: 1, Offset: 50_001, Live: true}
	whole := &thinner{tape: tape{info: info}, wrote: func() {}}
	sendTo(whole, modem.TransmitterConfig{Profile: b.profile}, packets)
	got := b.search(t, whole.samples, 0)
	if got.expect(t, packets); whole.longest > 3<<20 || got.frames[0].SNR < 30 {
		t.Errorf("a write has %d samples, and the SNR is %.0f dB", whole.longest, got.frames[0].SNR)
	}

	ctx, stop := context.WithCancel(t.Context())
	cut := &thinner{tape: tape{info: info}, wrote: stop}
	tx := must(modem.NewTransmitter(cut, modem.TransmitterConfig{Profile: b.profile}))
	if err := tx.Send(ctx, modem.Packet{Data: packets[0]}); !errors.Is(err, context.Canceled) || len(cut.samples) > len(whole.samples)/3 {
		t.Errorf("a stop gives %v after %d of %d samples", err, len(cut.samples), len(whole.samples))
	}
}
