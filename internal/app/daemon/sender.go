package daemon

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/duty"
	"github.com/ofdmlink/ofdmlink/modem"
)

// sender lets a station identify while it waits for packets.
type sender struct {
	mu          sync.Mutex
	transmitter *modem.Transmitter
	timer       *time.Timer // runs from the start of the last burst; nil before the first
	ended       bool
	err         error // of an identification
}

// send transmits until the payload or ctx ends. A station that has sent then identifies.
func send(ctx context.Context, t *modem.Transmitter, from payload) error {
	s := &sender{transmitter: t}
	err := s.sendAll(ctx, from)
	if last := s.end(ctx); err == nil {
		err = last
	}
	if errors.Is(err, context.Canceled) { // while a burst waited for the duty cycle
		return nil
	}
	return err
}

func (s *sender) sendAll(ctx context.Context, from payload) error {
	for ctx.Err() == nil {
		p, err := from.Next(ctx)
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = s.send(ctx, p)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *sender) send(ctx context.Context, p modem.Packet) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		return s.err
	}
	if s.timer == nil {
		s.timer = time.AfterFunc(modem.IdentifyEvery, func() { s.identify(ctx) })
	}
	s.timer.Reset(modem.IdentifyEvery)
	return s.transmitter.Send(ctx, p)
}

func (s *sender) identify(ctx context.Context) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.ended && s.err == nil {
		s.timer.Reset(modem.IdentifyEvery)
		s.err = s.transmitter.Identify(ctx)
	}
}

func (s *sender) end(ctx context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ended = true; s.timer != nil {
		s.timer.Stop()
	}
	if s.err != nil || s.transmitter.Stats().Samples == 0 {
		return s.err
	}
	return s.transmitter.Identify(ctx)
}

// briefAfterStop ends a payload, once a stop has come, at the first packet of more than most bytes.
type briefAfterStop struct {
	payload
	running context.Context
	most    int
}

func (b briefAfterStop) Next(ctx context.Context) (modem.Packet, error) {
	p, err := b.payload.Next(ctx)
	if b.running.Err() != nil && len(p.Data) > b.most {
		return modem.Packet{}, io.EOF
	}
	return p, err
}

// shareLimit is the most bytes that waiting datagrams may bring to one burst. It
// keeps a slow link's bursts short: a fade takes all of one, and after a stop the
// last must end in time for the identification.
func shareLimit(t *modem.Transmitter, most int, dutyCycle float64) int {
	if t.AirFormat() == 1 {
		return 0
	}
	longest := min((outputTime-drainTime)*2/3, duty.New(dutyCycle).Allowance()/4)
	for ; most > 0; most = most * 3 / 4 {
		if air, err := t.AirTime(most); err == nil && air <= longest {
			break
		}
	}
	return most
}
