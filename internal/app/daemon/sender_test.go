package daemon

import (
	"context"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// timedSink notes in which minute each burst is written.
type timedSink struct {
	began   time.Time
	minutes []int
}

func (*timedSink) Info() radio.Info { return radio.Info{Rate: 2e6, Channels: 1, Live: true} }
func (*timedSink) Close() error     { return nil }

func (s *timedSink) Write([]complex64) error {
	s.minutes = append(s.minutes, int(time.Since(s.began).Minutes()))
	return nil
}

// timedPayload has a packet after each of its waits, and then none.
type timedPayload []time.Duration

func (p *timedPayload) Next(ctx context.Context) (modem.Packet, error) {
	if len(*p) == 0 {
		<-ctx.Done()
		return modem.Packet{}, io.EOF
	}
	time.Sleep((*p)[0])
	*p = (*p)[1:]
	return modem.Packet{Data: []byte{1}}, nil
}

func TestAnIdleStationIdentifiesOnTimeAndAtTheEnd(t *testing.T) {
	for name, c := range map[string]struct {
		station string
		packets timedPayload
		want    []int
	}{
		"a station":           {"AA1A", timedPayload{15 * time.Minute, 5 * time.Minute}, []int{15, 20, 29, 38, 40}},
		"one that never sent": {"AA1A", nil, nil},
		"no name":             {"", timedPayload{time.Minute}, []int{1}},
	} {
		synctest.Test(t, func(t *testing.T) {
			sink := &timedSink{began: time.Now()}
			tx, err := modem.NewTransmitter(sink, modem.TransmitterConfig{Station: c.station})
			if err != nil {
				t.Fatal(err)
			}
			ctx, stop := context.WithCancel(t.Context())
			time.AfterFunc(40*time.Minute, stop)
			err = send(ctx, tx, &c.packets)
			time.Sleep(time.Hour)
			if err != nil || !slices.Equal(sink.minutes, c.want) {
				t.Errorf("%s: bursts in the minutes %v, want %v; %v", name, sink.minutes, c.want, err)
			}
		})
	}
}

func TestAfterAStopOnlyBriefPacketsAreSent(t *testing.T) {
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for _, c := range []struct {
		running context.Context
		most    int
		want    error
	}{{t.Context(), 0, nil}, {stopped, 1, nil}, {stopped, 0, io.EOF}} {
		if _, err := (briefAfterStop{&timedPayload{0}, c.running, c.most}).Next(t.Context()); !errors.Is(err, c.want) {
			t.Errorf("a byte with a limit of %d, stopped by %v: got %v", c.most, c.running.Err(), err)
		}
	}
}

func TestSharedBurstsStayShortOnASlowLink(t *testing.T) {
	for _, c := range []struct {
		format      int
		rate        string
		duty        float64
		least, most int
	}{{1, "2M", 0, 0, 0}, {2, "2M", 0, 4096, 4096}, {2, "50k", 0, 500, 900}, {2, "2M", 0.00001, 1000, 1600}} {
		p, _ := modem.LoadProfile("ksp", modem.Setting{Key: "rate", Value: c.rate})
		tx, err := modem.NewTransmitter(new(timedSink), modem.TransmitterConfig{Profile: p, AirFormat: c.format})
		if err != nil {
			t.Fatal(err)
		}
		if got := shareLimit(tx, modem.MaxPacket, c.duty); got < c.least || got > c.most {
			t.Errorf("%+v: %d bytes", c, got)
		}
	}
}
