package kiss

import (
	"bufio"
	"context"
	"errors"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

const (
	maxClients = 32
	// maxBacklog bounds the bytes that wait for a client that does not read.
	maxBacklog = 1 << 20
	// acceptPause follows a failure to accept, such as for want of descriptors.
	acceptPause = 100 * time.Millisecond
)

// Config is what a TNC is attached to.
type Config struct {
	// MaxFrame is the most bytes that Send takes, the type byte included.
	MaxFrame int
	// Send waits for room for a data frame, and does not keep it. If sent is not nil,
	// it is to be called once the frame has arrived. It does not block.
	Send func(ctx context.Context, frame []byte, sent func()) error
	Log  zerolog.Logger
}

// Stats counts a TNC's frames.
type Stats struct {
	Clients int
	// Taken came from the clients and Given went to them. Refused were malformed or too
	// long, and Unread arrived while no client was there, or for one that did not read.
	Taken, Given, Refused, Unread int64
}

// TNC sends its clients' data frames, and gives each client every frame that arrives.
// The commands that set a TNC's timing are ignored.
type TNC struct {
	config Config

	mu      sync.Mutex
	clients []*client
	stats   Stats
}

type client struct {
	conn    net.Conn
	backlog []byte // guarded by the TNC's lock
	filled  chan struct{}
}

// New returns a TNC with no clients.
func New(config Config) *TNC { return &TNC{config: config} }

// Serve attends to the listener's clients until ctx ends, and closes the listener.
func (t *TNC) Serve(ctx context.Context, ln net.Listener) {
	var attendants sync.WaitGroup
	defer attendants.Wait()
	defer context.AfterFunc(ctx, func() { ln.Close() })()
	for {
		conn, err := ln.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			t.config.Log.Warn().Msgf("a KISS client could not be accepted: %v", err)
			time.Sleep(acceptPause)
		default:
			attendants.Go(func() { t.attend(ctx, conn) })
		}
	}
}

func (t *TNC) attend(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	c, log := &client{conn: conn, filled: make(chan struct{}, 1)}, t.config.Log.With().Stringer("client", conn.RemoteAddr()).Logger()
	if !t.admit(c) {
		log.Warn().Msgf("a KISS client was turned away: there are %d already", maxClients)
		return
	}
	defer t.dismiss(c)
	log.Info().Msg("a KISS client has connected")
	defer log.Info().Msg("a KISS client has left")

	var writer sync.WaitGroup
	defer writer.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { conn.Close() })
	writer.Go(func() { t.write(ctx, c) })
	t.read(ctx, c, log)
}

func (t *TNC) admit(c *client) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.clients) == maxClients {
		return false
	}
	t.clients = append(t.clients, c)
	return true
}

func (t *TNC) dismiss(c *client) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.clients = slices.DeleteFunc(t.clients, func(other *client) bool { return other == c })
}

func (t *TNC) read(ctx context.Context, c *client, log zerolog.Logger) {
	in, frames := bufio.NewReader(c.conn), decoder{limit: t.config.MaxFrame + tagSize}
	for ctx.Err() == nil {
		b, err := in.ReadByte()
		if err != nil {
			return
		}
		frame, f := frames.add(b)
		if len(frame) > 0 {
			f = t.obey(ctx, c, frame)
		}
		if f != "" {
			t.count(&t.stats.Refused)
			log.Warn().Int("most_bytes", t.config.MaxFrame-1).Msgf("a KISS frame was refused: %s", f)
		}
	}
}

// obey may change the frame.
func (t *TNC) obey(ctx context.Context, c *client, frame []byte) fault {
	var sent func()
	if frame[0]&commandMask == commandAckMode && len(frame) > 1+tagSize {
		echo := [1 + tagSize]byte(frame)
		sent = func() { t.give(echo[:], c) }
		frame = frame[tagSize:]
		frame[0] = echo[0] &^ commandMask
	}
	switch {
	case frame[0]&commandMask != commandData || len(frame) == 1:
	case len(frame) > t.config.MaxFrame:
		return tooLong
	default:
		if err := t.config.Send(ctx, frame, sent); err == nil {
			t.count(&t.stats.Taken)
		} else if ctx.Err() == nil {
			return fault(err.Error())
		}
	}
	return ""
}

func (t *TNC) count(counter *int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	*counter++
}

func (t *TNC) give(frame []byte, c *client) {
	t.mu.Lock()
	defer t.mu.Unlock()
	c.queue(frame)
}

// Deliver gives the clients a data frame that has arrived. It never waits, and does not keep the frame.
func (t *TNC) Deliver(frame []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(frame) == 0 || frame[0]&commandMask != commandData { // the peer has no commands for our clients
		t.stats.Refused++
		return
	}
	if len(t.clients) == 0 {
		t.stats.Unread++
	}
	for _, c := range t.clients {
		if c.queue(frame) {
			t.stats.Given++
		} else {
			t.stats.Unread++
		}
	}
}

func (c *client) queue(frame []byte) bool {
	if len(c.backlog) > maxBacklog {
		return false
	}
	c.backlog = appendFrame(c.backlog, frame)
	select {
	case c.filled <- struct{}{}:
	default:
	}
	return true
}

// write leaves it to read to end a client that has gone, since its last frames may be unread.
func (t *TNC) write(ctx context.Context, c *client) {
	var batch []byte
	for {
		select {
		case <-ctx.Done():
			return
		case <-c.filled:
		}
		t.mu.Lock()
		batch, c.backlog = c.backlog, batch[:0]
		t.mu.Unlock()
		if _, err := c.conn.Write(batch); err != nil {
			return
		}
	}
}

// Stats returns the counts so far.
func (t *TNC) Stats() Stats {
	t.mu.Lock()
	defer t.mu.Unlock()
	stats := t.stats
	stats.Clients = len(t.clients)
	return stats
}
