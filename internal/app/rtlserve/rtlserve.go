// Package rtlserve makes a stream of samples look like a dongle behind rtl_tcp.
package rtlserve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
)

const (
	// blockTime is the samples in one write. Each write wakes the client up,
	// which costs an idle receiver more than the samples do.
	blockTime   = 8 * time.Millisecond
	acceptPause = 100 * time.Millisecond
)

type server struct {
	rate    float64
	notify  func(radio.Event)
	current atomic.Pointer[client]
}

// Serve sends src, which must keep its own pace, to one client of ln at a time.
// Like the air, it goes on when nobody listens. It resamples to the rate that a
// client asks for and ignores other commands. It returns when src or ctx ends,
// and closes src and ln. notify, which may be nil, hears of clients.
func Serve(ctx context.Context, ln net.Listener, src radio.Source, notify func(radio.Event)) error {
	defer src.Close()
	defer ln.Close()
	info := src.Info()
	if info.Channels != 1 {
		return fmt.Errorf("rtl_tcp carries one antenna, not %d: use a profile with one", info.Channels)
	}
	if notify == nil {
		notify = func(radio.Event) {}
	}
	s := &server{rate: info.Rate, notify: notify}

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { src.Close() })
	accepting := make(chan struct{})
	go func() {
		defer close(accepting)
		s.accept(ctx, ln)
	}()
	err := s.pump(src)
	cancel()
	ln.Close()
	<-accepting
	return err
}

func (s *server) pump(src radio.Source) error {
	block := make([]complex64, max(int(s.rate*blockTime.Seconds()), 1))
	for filled := 0; ; {
		n, err := src.Read(block[filled:])
		if filled += n; filled == len(block) || err != nil {
			if c := s.current.Load(); c != nil && filled > 0 {
				c.offer(block[:filled])
			}
			filled = 0
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if _, gap := errors.AsType[*radio.GapError](err); err != nil && !gap {
			return err
		}
	}
}

// accept leaves other clients waiting in the listener's queue, as rtl_tcp does.
func (s *server) accept(ctx context.Context, ln net.Listener) {
	for ctx.Err() == nil {
		conn, err := ln.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			s.notify(radio.Event{Warning: true, Text: fmt.Sprintf("cannot accept a client: %v", err)})
			time.Sleep(acceptPause)
			continue
		}
		s.notify(radio.Event{Text: fmt.Sprintf("client %s connected", conn.RemoteAddr())})
		c := newClient(conn, s.rate)
		s.current.Store(c)
		c.serve(ctx)
		s.current.Store(nil)
		left := radio.Event{Text: fmt.Sprintf("client %s left", conn.RemoteAddr())}
		if dropped := c.droppedSamples(); dropped > 0 {
			left = radio.Event{Warning: true, Text: fmt.Sprintf("%s; it was too slow for %d samples", left.Text, dropped)}
		}
		s.notify(left)
	}
}
