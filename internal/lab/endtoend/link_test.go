package endtoend

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep/sweeptest"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

func TestBitErrorsCountALostPacketAsGuessed(t *testing.T) {
	l, err := New(Config{PacketSize: 100})
	if err != nil {
		t.Fatal(err)
	}
	for snr, want := range map[float64]int{20: 0, -30: 2 * 400} {
		report, err := l.Run(t.Context(), sim.Config{Seed: 1, SNR: snr}, 2)
		if err != nil || report.BitErrors[0] != want {
			t.Errorf("at %g dB: %v wrong bits, not %d; error %v", snr, report.BitErrors, want, err)
		}
	}
}

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func newLink(t *testing.T, c Config) *Link {
	t.Helper()
	l, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// One burst of each run fades so that its preamble looks mirrored.
func TestPreamblesThatLookMirrored(t *testing.T) {
	l := newLink(t, Config{})
	for _, seed := range []uint64{15566062667212857373, 17786160454325392618} {
		channel, err := sim.Preset("cheap")
		if err != nil {
			t.Fatal(err)
		}
		channel.Seed, channel.SNR = seed, l.SNR(12)
		if report, err := l.Run(t.Context(), channel, 25); err != nil || report.Lost() > 0 {
			t.Errorf("seed %d: %v, %+v", seed, err, report.Stats)
		}
	}
}

func TestEbIsAllTheEnergyOfABurst(t *testing.T) {
	const size, ebN0 = 500, 9
	meter := &energyMeter{info: radio.Info{Rate: 2e6, Channels: 1}}
	tx, err := modem.NewTransmitter(meter, modem.TransmitterConfig{Gap: gap})
	if err != nil {
		t.Fatal(err)
	}
	if err := tx.Send(t.Context(), modem.Packet{Data: make([]byte, size)}); err != nil {
		t.Fatal(err)
	}
	l := newLink(t, Config{PacketSize: size})
	report, err := l.Run(t.Context(), sim.Config{SNR: l.SNR(ebN0)}, 4)
	if err != nil || report.Delivered != 4 || len(report.Frames) != 4 {
		t.Fatalf("%d of 4 packets arrived, with %v", report.Delivered, err)
	}
	if got := 10 * math.Log10(meter.energy/(8*size)/report.Truth.NoisePower); math.Abs(got-ebN0) > 0.1 {
		t.Errorf("Eb/N0 is %.2f dB, want %d", got, ebN0)
	}
}

func TestOnlyTheRightBytesCountAsDelivered(t *testing.T) {
	l := &Link{config: Config{PacketSize: 8}, streams: 2}
	sent := l.newPayloads(1)
	c := checker{payloads: l.newPayloads(1), Report: Report{ExtraDelivered: []int{0}}}
	for _, f := range []struct {
		seq, packet int
		ok, extraOK bool
	}{
		{0, 0, true, true},
		{0, 0, true, false},  // twice
		{9, 3, false, false}, // a failed CRC, whatever its number
		{4, 5, true, false},  // other bytes
		{framing.SeqModulus - 1, framing.SeqModulus - 1, true, false},
		{1, framing.SeqModulus + 1, true, true},
	} {
		streams := sent.of(f.packet)
		c.check(&modem.Frame{Seq: uint32(f.seq), OK: f.ok, Data: streams[0], Extra: []modem.Stream{{OK: f.extraOK, Data: streams[1]}}})
	}
	if c.Delivered != 3 || c.ExtraDelivered[0] != 2 || c.Wrong != 2 {
		t.Errorf("%d delivered, %v extra and %d wrong; want 3, 2 and 2", c.Delivered, c.ExtraDelivered, c.Wrong)
	}
}

func TestRunStopsWithItsContext(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	if _, err := newLink(t, Config{}).Run(ctx, sim.Config{SNR: 20}, math.MaxInt32); !errors.Is(err, context.Canceled) {
		t.Errorf("Run gave %v", err)
	}
}

func TestPERFallsFromOneToZero(t *testing.T) {
	// No code works under -1.6 dB.
	result, err := sweeptest.Measure(t.Context(), PER(), sweep.Request{
		Seed: 1, Series: []string{"cheap"}, X: []float64{-2, 14}, Trials: 6, Options: map[string]string{"ppm": "73"},
	})
	if err != nil {
		t.Fatal(err)
	}
	if p := result[0].Points; p[0].Y != 1 || p[1].Y != 0 || p[1].Trials != 6 {
		t.Errorf("the points are %+v", p)
	}
}

func TestBadOptionsAreRefusedBeforeTheRun(t *testing.T) {
	for _, name := range []string{"profile", "mcs", "packet-size", "ppm", "set", "timing", "cfo", "estimator", "refine", "detector"} {
		_, err := sweep.New(PER(), sweep.Request{Options: map[string]string{name: "bogus"}})
		if err == nil || !strings.Contains(err.Error(), "bogus") {
			t.Errorf("--%s bogus gave %v", name, err)
		}
	}
}
