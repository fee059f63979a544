package scout

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (s *clipSource) Write(src []complex64) error {
	s.samples = append(s.samples, src...)
	return nil
}

// recording has some noise, and then a burst in it unless the profile is empty.
func recording(t *testing.T, profile string, info radio.Info, lead int) []complex64 {
	air := &clipSource{info, make([]complex64, lead)}
	if profile != "" {
		tx := must(modem.NewTransmitter(air, modem.TransmitterConfig{Profile: must(modem.LoadProfile(profile))}))
		if err := tx.Send(context.Background(), modem.Packet{Data: make([]byte, 200)}); err != nil {
			t.Fatal(err)
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range air.samples {
		air.samples[i] += complex(float32(0.05*rng.NormFloat64()), float32(0.05*rng.NormFloat64()))
	}
	return air.samples
}

func TestHintSaysWhatIsThere(t *testing.T) {
	for _, c := range []struct {
		sent, received string
		rate, offset   float64
		lead           int
		want           string
	}{
		{"ksp-100k", "ksp", 2e6, 20e3, clipSamples + 50000, "another width is there, 92kHz wide: receive with --profile ksp-100k,"},
		{"ksp-25k", "ksp-25k", 2e6, -412e3, 0, "412kHz below where it is expected: receive with --freq 914.588M,"},
		{"ksp-200k", "ksp", 2e6, 600e3, 0, "600kHz above where it is expected: receive with --profile ksp-200k --freq 915.6M,"},
		{"ksp-200k", "auto", 500e3, 0, 0, "receive with --profile ksp-200k --rate 500k."},
		{"tracking", "ksp", 2e6, 0, 0, ""},
	} {
		info := radio.Info{Rate: 2e6, Channels: 1, Frequency: 915e6}
		s := New(Config{Receiver: modem.ReceiverConfig{Profile: must(modem.LoadProfile(c.received))}, Info: info, Tuned: true, RateAssumed: true})
		source := s.Tap(&clipSource{info, recording(t, c.sent, radio.Info{Rate: c.rate, Channels: 1, Offset: c.offset}, c.lead)})
		for block, err := make([]complex64, 1<<14), error(nil); err == nil; {
			_, err = source.Read(block)
		}
		if s.Look(context.Background()); !strings.Contains(s.Hint(), c.want) || c.want == "" && s.Hint() != "" {
			t.Errorf("%+v gives %q", c, s.Hint())
		}
		if s.Heard(); s.Hint() != "" {
			t.Error("the hint outlasts a frame")
		}
	}
}

func TestNoiseIsNotSearched(t *testing.T) {
	if uneven(recording(t, "", radio.Info{}, clipSamples)) {
		t.Error("plain noise is worth a search")
	}
}

func TestALiveClipStaysShortUntilSomethingComes(t *testing.T) {
	info := radio.Info{Rate: 2e6, Channels: 1, Live: true}
	s := New(Config{Receiver: modem.ReceiverConfig{Profile: must(modem.LoadProfile("ksp"))}, Info: info})
	s.listening.Store(true)
	air := recording(t, "ksp-25k", radio.Info{Rate: 2e6, Channels: 1, Offset: 300e3}, 2*clipSamples)
	for part := range slices.Chunk(air[:2*clipSamples], 1<<14) {
		s.take(part)
	}
	if cap(s.clip) > firstPart {
		t.Errorf("noise fills a clip of %d samples", cap(s.clip))
	}
	for part := range slices.Chunk(air[2*clipSamples:], 1<<14) {
		s.take(part)
	}
	if s.Look(t.Context()); !strings.Contains(s.Hint(), "300kHz above") {
		t.Errorf("the hint is %q", s.Hint())
	}
}
