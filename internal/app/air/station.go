package air

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/radio"
)

const (
	// redialTime is the pause between attempts to reach the air.
	redialTime = 100 * time.Millisecond
	// absentPoll is how often a waiting Read or Write looks whether the air is back.
	absentPoll = 10 * time.Millisecond
)

// StationConfig describes a station. One that only sends or only receives leaves the other Tuning zero.
type StationConfig struct {
	// Path is the air's socket.
	Path          string
	Send, Receive Tuning
	// Notify, if not nil, hears when the air goes and comes. It must not block.
	Notify func(radio.Event)
}

// Check refuses what Join would refuse.
func (c StationConfig) Check() error {
	if err := cmp.Or(CheckPath(c.Path), c.Send.check(), c.Receive.check()); err != nil {
		return errkind.Errorf(radio.ErrSetting, "%w", err)
	}
	return nil
}

// Station is a radio.Transceiver on the air, which is deaf while it sends. Like a
// device that is unplugged, it waits while there is no air.
type Station struct {
	config  StationConfig
	connect func(context.Context) (net.Conn, error)
	source  source
	sink    sink
	stop    context.CancelFunc
	done    chan struct{}

	mu      sync.Mutex
	session *session // nil while there is no air
	status  radio.Status
}

// session is one connection to the air.
type session struct {
	welcome
	conn  net.Conn
	in    *bufio.Reader
	began time.Time
	mixer *mixer
	// sending is true from a Write to the next Drain, and sent is when the last sample leaves the antenna.
	sending bool
	sent    time.Duration
}

// now reads the air's clock.
func (s *session) now() time.Duration { return time.Since(s.began) }

// Join returns a station at once, whether or not the air is there yet.
func Join(config StationConfig) (*Station, error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	return join(config, func(ctx context.Context) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "unix", config.Path)
	})
}

func join(config StationConfig, connect func(context.Context) (net.Conn, error)) (*Station, error) {
	ctx, stop := context.WithCancel(context.Background())
	s := &Station{config: config, connect: connect, stop: stop, done: make(chan struct{})}
	s.source.Station, s.sink.Station = s, s
	s.source.closed.Store(config.Receive.Rate == 0)
	s.sink.closed.Store(config.Send.Rate == 0)
	first, err := s.dial(ctx)
	if refused := s.refusal(err); refused != nil {
		stop()
		return nil, refused
	} else if err != nil {
		tell(config.Notify, true, "waiting for the air: start it with ofdmsim air --listen %s", config.Path)
	}
	s.session = first
	go s.keepConnected(ctx, first)
	return s, nil
}

// refusal explains a failure to reach the air, or is nil if the air is merely not there.
func (s *Station) refusal(err error) error {
	path := s.config.Path
	switch {
	case errors.Is(err, fs.ErrPermission):
		return errkind.Errorf(radio.ErrPermission, "no permission to use the air at %s: run it as the same user, or widen the socket's mode", path)
	case errors.Is(err, errStranger), errors.Is(err, radio.ErrSetting):
		return fmt.Errorf("the air at %s: %w", path, err)
	}
	return nil
}

func (s *Station) dial(ctx context.Context) (*session, error) {
	conn, err := s.connect(ctx)
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	joined, err := s.greet(conn)
	if err != nil {
		conn.Close()
	}
	return joined, err
}

func (s *Station) greet(conn net.Conn) (joined *session, err error) {
	joined = &session{conn: conn, in: bufio.NewReader(conn)}
	_ = conn.SetDeadline(time.Now().Add(greetingTime)) // fails only if the connection is closed
	if err := binary.Write(conn, order, hello{magic, s.config.Send, s.config.Receive}); err != nil {
		return nil, err
	}
	if err := joined.read(joined.in); err != nil {
		return nil, err
	}
	now := time.Now()
	joined.began = now.Add(time.Duration(joined.Began - now.UnixNano()))
	if joined.mixer, err = newMixer(s.config.Receive, joined.Front.channel(s.config.Receive), joined.now()); err != nil {
		return nil, errkind.Errorf(radio.ErrSetting, "%w: give this station a higher --rate", err)
	}
	return joined, conn.SetDeadline(time.Time{})
}

func (s *Station) keepConnected(ctx context.Context, current *session) {
	defer close(s.done)
	for seen, told := false, ""; ; {
		if current != nil {
			s.listen(ctx, current)
			s.enter(nil, false)
			if seen = true; ctx.Err() == nil {
				tell(s.config.Notify, true, "the air at %s has gone: waiting for it", s.config.Path)
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(redialTime):
		}
		var err error
		if current, err = s.dial(ctx); current != nil {
			s.enter(current, seen)
			tell(s.config.Notify, false, "joined the air at %s", s.config.Path)
		} else if err = s.refusal(err); err != nil && err.Error() != told {
			told = err.Error()
			tell(s.config.Notify, true, "%s", told)
		}
	}
}

func (s *Station) enter(current *session, again bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.session = current; again {
		s.status.Reconnects++
	}
}

// listen gives the mixer what arrives, until the connection ends.
func (s *Station) listen(ctx context.Context, current *session) {
	defer current.conn.Close()
	defer context.AfterFunc(ctx, func() { current.conn.Close() })()
	reader, buffer := pieceReader{from: current.in}, make([]complex64, maxPiece)
	for {
		head, samples, err := reader.next(buffer)
		if err != nil {
			return
		}
		s.mu.Lock()
		current.mixer.add(head, samples, current.now()-current.Latency)
		s.mu.Unlock()
	}
}

// Status tells whether the air is there.
func (s *Station) Status() radio.Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := s.status
	status.Connected = s.session != nil
	return status
}

// Source returns the receiving stream.
func (s *Station) Source() radio.Source { return &s.source }

// Sink returns the sending stream, which is a radio.Drainer.
func (s *Station) Sink() radio.Sink { return &s.sink }

// Close ends both streams.
func (s *Station) Close() error { return errors.Join(s.source.Close(), s.sink.Close()) }

// release leaves the air once both streams are closed.
func (s *Station) release() {
	if s.source.closed.Load() && s.sink.closed.Load() {
		s.stop()
		<-s.done
	}
}

// Info describes the stream of a Tuning.
func (t Tuning) Info() radio.Info {
	info := radio.Info{Rate: t.Rate, Channels: 1, Offset: t.Offset, Live: true}
	if t.Frequency != 0 {
		info.Frequency = t.Frequency - t.Offset
	}
	return info
}
