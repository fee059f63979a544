package modem_test

import (
	"bytes"
	"context"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	rate       = 2e6
	defaultGap = 2 * time.Millisecond
	gapSamples = 4000
)

// tape is a radio in memory: what is written to it can be read back.
type tape struct {
	info    radio.Info
	samples []complex64
	chunk   func() int // bounds each read, if set
}

func newTape(samples []complex64) *tape {
	return &tape{info: radio.Info{Rate: rate, Channels: 1}, samples: samples}
}

func (t *tape) Info() radio.Info { return t.info }
func (t *tape) Close() error     { return nil }

func (t *tape) Write(src []complex64) error {
	t.samples = append(t.samples, src...)
	return nil
}

func (t *tape) Read(dst []complex64) (int, error) {
	if len(t.samples) == 0 {
		return 0, io.EOF
	}
	if t.chunk != nil {
		dst = dst[:min(len(dst), t.chunk())]
	}
	n := copy(dst, t.samples)
	t.samples = t.samples[n:]
	return n, nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// trials shrinks a statistical test under -short.
func trials(n int) int {
	if testing.Short() {
		return n / 5
	}
	return n
}

func randomPackets(count, size int) [][]byte {
	data := make([]byte, count*size)
	must(rand.NewChaCha8([32]byte{byte(count), byte(size)}).Read(data))
	return slices.Collect(slices.Chunk(data, size))
}

func sendTo(sink radio.Sink, config modem.TransmitterConfig, packets [][]byte) {
	tx := must(modem.NewTransmitter(sink, config))
	for _, p := range packets {
		if err := tx.Send(context.Background(), modem.Packet{Data: p}); err != nil {
			panic(err)
		}
	}
}

func sendWith(config modem.TransmitterConfig, packets [][]byte) []complex64 {
	sink := newTape(nil)
	sendTo(sink, config, packets)
	return sink.samples
}

func send(packets [][]byte) []complex64 {
	return sendWith(modem.TransmitterConfig{Gap: defaultGap}, packets)
}

// through applies a preset channel, changed by the adjustments.
func through(samples []complex64, preset string, snr float64, adjust ...func(*sim.Config)) []complex64 {
	config := must(sim.Preset(preset))
	config.SNR, config.Seed = snr, 1
	for _, f := range adjust {
		f(&config)
	}
	channel := must(sim.New(config))
	return channel.Flush(channel.Process(nil, samples))
}

// reception is all that a receiver gave.
type reception struct {
	frames   []modem.Frame
	stations []modem.StationStats
	modem.ReceiverStats
}

func receiveFrom(t testing.TB, source radio.Source, config modem.ReceiverConfig) reception {
	t.Helper()
	return receiveWith(t, must(modem.NewReceiver(source, config)))
}

func receiveWith(t testing.TB, rx *modem.Receiver) (r reception) {
	t.Helper()
	err := rx.Run(context.Background(), func(f *modem.Frame) error {
		for _, figure := range []float64{f.SNR, f.CFO, f.ClockPPM} {
			if math.IsNaN(figure) || math.IsInf(figure, 0) {
				t.Errorf("frame %d: SNR %v, CFO %v, clock %v", f.Seq, f.SNR, f.CFO, f.ClockPPM)
			}
		}
		kept := *f
		kept.Data, kept.Extra, kept.DecodeTime = slices.Clone(f.Data), nil, 0
		kept.Paths, kept.Impulse = slices.Clone(f.Paths), slices.Clone(f.Impulse)
		r.frames = append(r.frames, kept)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	r.ReceiverStats, r.stations = rx.Stats(), rx.Stations()
	return r
}

func receive(t testing.TB, samples []complex64) reception {
	t.Helper()
	return receiveFrom(t, newTape(samples), modem.ReceiverConfig{})
}

// load takes a built-in profile with changes such as "timing=slide guard_shape=tds".
func load(base, changes string) (*modem.Profile, error) {
	var settings []modem.Setting
	for change := range strings.FieldsSeq(changes) {
		key, value, _ := strings.Cut(change, "=")
		settings = append(settings, modem.Setting{Key: key, Value: value})
	}
	return modem.LoadProfile(base, settings...)
}

// mode is both ends of a link.
type mode struct {
	profile *modem.Profile
	mcs     string
}

func modeOf(profile string) mode { return mode{profile: must(modem.LoadProfile(profile))} }

func (m mode) send(packets [][]byte) []complex64 {
	return sendWith(modem.TransmitterConfig{Profile: m.profile, MCS: m.mcs, Gap: defaultGap}, packets)
}

func (m mode) sendBackToBack(packets [][]byte) []complex64 {
	return sendWith(modem.TransmitterConfig{Profile: m.profile, MCS: m.mcs}, packets)
}

func (m mode) receive(t *testing.T, air []complex64) reception {
	t.Helper()
	return receiveFrom(t, newTape(air), modem.ReceiverConfig{Profile: m.profile})
}

// preferring returns the mode with another MCS, if its profile has that.
func (m mode) preferring(mcs string) mode {
	if slices.Contains(m.profile.MCSs(), mcs) {
		m.mcs = mcs
	}
	return m
}

// forProfiles runs a test on every built-in profile of 2 MS/s that has one antenna, or under -short on the default alone.
func forProfiles(t *testing.T, test func(*testing.T, mode)) {
	names := modem.Profiles()
	if testing.Short() {
		names = names[:1]
	}
	forEach(t, names, test)
}

func forEach(t *testing.T, profiles []string, test func(*testing.T, mode)) {
	for _, name := range profiles {
		if m := modeOf(name); m.profile.Antennas() == 1 && m.profile.Rate() == rate {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				test(t, m)
			})
		}
	}
}

func (r reception) packets() (packets [][]byte) {
	for _, f := range r.frames {
		if f.OK && f.Kind != modem.KindIdentification {
			packets = append(packets, f.Data)
		}
	}
	return packets
}

func (r reception) expect(t testing.TB, want [][]byte) {
	t.Helper()
	if !slices.EqualFunc(r.packets(), want, bytes.Equal) {
		t.Errorf("got %d packets that differ from the %d wanted: %+v", len(r.packets()), len(want), r.ReceiverStats)
	}
}

func scaled(samples []complex64, gain float64) []complex64 {
	out := make([]complex64, len(samples))
	for i, x := range samples {
		out[i] = x * complex(float32(gain), 0)
	}
	return out
}

func noise(n int, rms float64) []complex64 {
	rng := rand.New(rand.NewPCG(7, uint64(n)))
	out := make([]complex64, n)
	for i := range out {
		out[i] = complex64(complex(rng.NormFloat64(), rng.NormFloat64()) * complex(rms/math.Sqrt2, 0))
	}
	return out
}

// plus returns the samples with f(time in seconds) added.
func plus(samples []complex64, f func(seconds float64) complex128) []complex64 {
	out := make([]complex64, len(samples))
	for i, x := range samples {
		out[i] = x + complex64(f(float64(i)/rate))
	}
	return out
}

// sendStreams sends a packet several times, on all of a profile's antennas.
func sendStreams(t testing.TB, config modem.TransmitterConfig, streams [][]byte, times int) []complex64 {
	t.Helper()
	air := &tape{info: radio.Info{Rate: rate, Channels: config.Profile.Antennas()}}
	tx := must(modem.NewTransmitter(air, config))
	for range times {
		if err := tx.Send(t.Context(), modem.Packet{Data: streams[0], Extra: streams[1:][:tx.ExtraStreams()]}); err != nil {
			t.Fatal(err)
		}
	}
	return air.samples
}

// snrFor converts Eb/N0, with Eb all of a burst's energy per payload bit.
func snrFor(ebn0 float64, sent []complex64, packets [][]byte) float64 {
	burst := len(sent)/len(packets) - gapSamples
	return ebn0 + 10*math.Log10(float64(8*len(packets[0]))/float64(burst))
}

// drain is a sink that keeps nothing.
type drain struct{ info radio.Info }

func (d drain) Info() radio.Info      { return d.info }
func (drain) Write([]complex64) error { return nil }
func (drain) Close() error            { return nil }
