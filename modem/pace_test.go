package modem_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// slowRate makes an hour few enough samples to go through.
const slowRate = 10_000

// logbook notes where a transmitter's bursts lie. Each begins a write.
type logbook struct {
	drain
	now    int
	bursts [][2]int
}

func (l *logbook) Write(x []complex64) error {
	if x[20] != 0 {
		n := len(x)
		for x[n-1] == 0 {
			n--
		}
		l.bursts = append(l.bursts, [2]int{l.now, l.now + n})
	}
	l.now += len(x)
	return nil
}

func (l *logbook) fullestHour() (most int) {
	for i, last := range l.bursts {
		air := 0
		for _, b := range l.bursts[:i+1] {
			air += max(b[1]-max(b[0], last[1]-3600*slowRate), 0)
		}
		most = max(most, air)
	}
	return most
}

func slowTransmitter(config modem.TransmitterConfig) (*modem.Transmitter, *logbook) {
	log := &logbook{drain: drain{radio.Info{Rate: slowRate, Channels: 1}}}
	config.Profile = must(load("ksp", "rate=10k"))
	return must(modem.NewTransmitter(log, config)), log
}

func TestTheDutyCycleHoldsOverEveryHour(t *testing.T) {
	const share, allowance = 0.002, 0.002 * 3600 * slowRate
	for _, station := range []string{"", "AA1A"} {
		tx, log := slowTransmitter(modem.TransmitterConfig{DutyCycle: share, Station: station})
		for _, size := range []int{4096, 900, 20, 900, 4096, 3000, 20, 4096} {
			if err := tx.Send(t.Context(), modem.Packet{Data: make([]byte, size)}); err != nil {
				t.Fatal(err)
			}
		}
		if most := log.fullestHour(); most > allowance || most < allowance*0.8 {
			t.Errorf("%q: an hour holds %d samples on air, and may hold %v", station, most, allowance)
		}
	}
}

func TestAStopLeavesRoomToIdentifyButNotToSend(t *testing.T) {
	tx, log := slowTransmitter(modem.TransmitterConfig{DutyCycle: 0.001, Station: "AA1A"})
	stopped, stop := context.WithCancel(t.Context())
	stop()
	var err error
	for err == nil {
		err = tx.Send(stopped, modem.Packet{Data: []byte{1}})
	}
	sent := len(log.bursts)
	if !errors.Is(err, context.Canceled) || tx.Identify(stopped) != nil || len(log.bursts) != sent+1 || log.fullestHour() > 3.6*slowRate {
		t.Errorf("%v after %d bursts, and then %d", err, sent, len(log.bursts))
	}
	if err := tx.Send(t.Context(), modem.Packet{Data: make([]byte, modem.MaxPacket)}); !errors.Is(err, modem.ErrPacketTooLong) {
		t.Errorf("a burst that is longer than an hour's share gives %v", err)
	}
}

func TestAStationIdentifiesInALongGap(t *testing.T) {
	tx, log := slowTransmitter(modem.TransmitterConfig{Gap: 25 * time.Minute, Station: "AA1A"})
	if err := tx.Send(t.Context(), modem.Packet{Data: []byte{1}}); err != nil {
		t.Fatal(err)
	}
	var minutes []int
	for _, b := range log.bursts {
		minutes = append(minutes, b[0]/(60*slowRate))
	}
	if stats := tx.Stats(); !slices.Equal(minutes, []int{0, 9, 18}) || log.now/(60*slowRate) != 25 || stats.Packets != 1 || stats.Bursts != 3 {
		t.Errorf("bursts in the minutes %v; %+v", minutes, stats)
	}
}
