package air

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

// The delays of a HackRF.
const (
	DefaultLatency    = 16 * time.Millisecond
	DefaultTurnaround = 8 * time.Millisecond
)

// DefaultFrequency is the carrier if neither the air nor a station names one.
const DefaultFrequency = 915e6

const (
	maxStations = 256
	// unboostedRMS is the level of the bursts that the SNR refers to.
	unboostedRMS = 0.25
)

// Config describes the air.
type Config struct {
	// Channel is what lies between any two stations. Its SNR is in its Bandwidth, and
	// its Frequency serves the stations that have none. The stations bring rate and offset.
	Channel sim.Config
	// Latency is the delay between a program and its antenna, in either direction.
	Latency time.Duration
	// Turnaround is how long a station takes to switch to sending, and back.
	Turnaround time.Duration
	Schedule   Schedule
	// Notify, if not nil, hears of stations that come and go. It must not block.
	Notify func(radio.Event)
}

// Server is the air. Its clock starts when it is made.
type Server struct {
	config Config
	began  time.Time

	mu sync.Mutex
	// members is indexed by number, with nil for a free one. It is replaced and never changed.
	members []*member
}

// NewServer returns air with no stations.
func NewServer(config Config) *Server {
	c := &config.Channel
	c.SignalPower, c.Frequency = cmp.Or(c.SignalPower, unboostedRMS*unboostedRMS), cmp.Or(c.Frequency, DefaultFrequency)
	return &Server{config: config, began: time.Now()}
}

// Serve carries the listener's stations until ctx ends, and closes the listener.
func (s *Server) Serve(ctx context.Context, ln net.Listener) error {
	var guests sync.WaitGroup
	defer guests.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer ln.Close()
	context.AfterFunc(ctx, func() { ln.Close() })
	for {
		conn, err := ln.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil
		} else if err != nil {
			return err
		}
		guests.Go(func() { s.serve(ctx, conn) })
	}
}

// Join returns a station in this process, which needs no socket.
func (s *Server) Join(config StationConfig) (*Station, error) {
	return join(config, func(ctx context.Context) (net.Conn, error) {
		ours, theirs := net.Pipe()
		go s.serve(ctx, ours)
		return theirs, nil
	})
}

func (s *Server) serve(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	if err := s.host(conn); err != nil && ctx.Err() == nil && !errors.Is(err, io.EOF) {
		tell(s.config.Notify, true, "a station was refused: %v", err)
	}
}

func tell(notify func(radio.Event), warning bool, format string, args ...any) {
	if notify != nil {
		notify(radio.Event{Warning: warning, Text: fmt.Sprintf(format, args...)})
	}
}

// host serves one station until it leaves.
func (s *Server) host(conn net.Conn) error {
	var h hello
	_ = conn.SetDeadline(time.Now().Add(greetingTime)) // fails only if the connection is closed
	if err := binary.Read(conn, order, &h); err != nil {
		return err
	}
	if h.Magic != magic {
		return errStranger
	}
	if err := cmp.Or(h.Send.check(), h.Receive.check()); err != nil {
		return err
	}
	m := newMember(h)
	if err := s.admit(m); err != nil {
		return err
	}
	defer s.leave(m)
	if err := s.welcome(m).write(conn); err != nil {
		return err
	}
	_ = conn.SetDeadline(time.Time{})

	var writer sync.WaitGroup
	writer.Go(func() { m.outbox.deliver(conn) })
	s.relay(m, conn)
	conn.Close()
	m.outbox.close()
	writer.Wait()
	return nil
}

func (s *Server) welcome(m *member) welcome {
	c := s.config.Channel
	return welcome{
		// Stated against the present, the start survives a change of the system's time.
		Began: time.Now().UnixNano() - int64(time.Since(s.began)), Latency: s.config.Latency, Turnaround: s.config.Turnaround,
		Front: frontEnd{
			Seed: random.New(c.Seed, uint64(m.number)).Uint64(), Bandwidth: c.Bandwidth, SNR: c.SNR, SignalPower: c.SignalPower,
			IQGain: c.IQGain, IQPhase: c.IQPhase, DC: c.DC, Level: c.Level, Bits: c.Bits, Neighbours: c.Neighbours,
		},
	}
}

// admit gives a station the lowest free number, so that one that restarts finds its channels as they were.
func (s *Server) admit(m *member) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	members := append(slices.Clone(s.members), nil)
	if m.number = slices.Index(members, nil); m.number >= maxStations {
		return fmt.Errorf("the air holds at most %d stations", maxStations)
	}
	members[m.number] = m
	s.members = members[:max(len(s.members), m.number+1)]
	tell(s.config.Notify, false, "station %d has joined", m.number+1)
	return nil
}

func (s *Server) leave(m *member) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.members = slices.Clone(s.members)
	s.members[m.number] = nil
	tell(s.config.Notify, false, "station %d has left", m.number+1)
}

func (s *Server) present() []*member {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.members
}
