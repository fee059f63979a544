package daemon

import (
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

func TestOverloadIsNoticedWithinTwoSecondsAndBurstsAreNot(t *testing.T) {
	// The link carries 100 datagrams a second. Each source gives its count at a time.
	for name, c := range map[string]struct {
		count func(seconds float64) float64
		rate  float64 // or 0 for no warning
	}{
		"far above":    {func(s float64) float64 { return 300 * s }, 300},
		"just above":   {func(s float64) float64 { return 106 * s }, 106},
		"just below":   {func(s float64) float64 { return 98 * s }, 0},
		"one burst":    {func(float64) float64 { return 500 }, 0},
		"key frames":   {func(s float64) float64 { return 40*s + 150*math.Floor(s/3) }, 0},
		"video frames": {func(s float64) float64 { return 6 * math.Floor(25*s) }, 150},
	} {
		m, got := loadMeter{period: func(int) time.Duration { return 10 * time.Millisecond }}, 0.0
		for now := loadTick; now < 20*time.Second && got == 0; now += loadTick {
			n := int64(c.count(now.Seconds()))
			if l, over := m.add(port.Traffic{Datagrams: n, Bytes: 1000 * n}, now); over {
				if got = l.bitRate() / 8000; now > 2*time.Second {
					t.Errorf("%s: the warning comes after %v", name, now)
				}
			}
		}
		if math.Abs(got-c.rate) > 0.03*c.rate {
			t.Errorf("%s: a warning of %.0f datagrams a second, want %.0f", name, got, c.rate)
		}
	}
}

func TestCapacityIsWhatIsSentAndItsRemedyFits(t *testing.T) {
	profile, err := modem.LoadProfile("ksp")
	if err != nil {
		t.Fatal(err)
	}
	sink, err := iqfile.NewWriter(io.Discard, iqfile.Options{Rate: 2e6})
	if err != nil {
		t.Fatal(err)
	}
	c, err := newCapacity(sink, modem.TransmitterConfig{Profile: profile, Gap: 2 * time.Millisecond}, modem.MaxPacket)
	if err != nil {
		t.Fatal(err)
	}
	if err := c.trial.Send(t.Context(), modem.Packet{Data: make([]byte, 1316)}); err != nil {
		t.Fatal(err)
	}
	period := c.period(1316)
	if sent := time.Duration(c.trial.Stats().Samples) * time.Second / 2e6; (sent - period).Abs() > period/100 {
		t.Errorf("a datagram takes %v, and %v was foreseen", sent, period)
	}
	for factor, want := range map[float64]string{1.04: " or --gap 1ms", 1.43: "use --mcs ", 4: "use --gap 0 with --mcs ", 20: "no MCS or gap"} {
		if got := c.remedy(load{1316, time.Duration(float64(period) / factor)}); !strings.Contains(got, want) {
			t.Errorf("%v times the capacity: %s", factor, got)
		}
	}
}
