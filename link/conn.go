package link

import (
	"context"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
)

// Conn is a stream of bytes in each direction. Nothing in it is lost, repeated or reordered, however
// long an outage lasts. If the peer restarts or leaves after a byte may have crossed, the
// stream ends with a *StreamError.
type Conn struct {
	link   *Link
	stream *lanes.Stream
	// writing keeps the bytes of one Write together.
	writing sync.Mutex

	// The link's lock guards these:
	closed                      bool
	readDeadline, writeDeadline deadline
}

var _ net.Conn = (*Conn)(nil)

// Conn returns the present stream, which can be used before the link is up. There
// is one for each session: after the peer has restarted or left, Conn gives a new one.
func (l *Link) Conn() *Conn {
	l.mu.Lock()
	defer l.mu.Unlock()
	if stream := l.machine.Stream(); l.conn == nil || l.conn.stream != stream {
		l.conn = &Conn{link: l, stream: stream}
		stream.Claim()
	}
	return l.conn
}

// Read returns io.EOF once the peer has ended its direction and all of that has been read.
func (c *Conn) Read(p []byte) (int, error) {
	c.link.mu.Lock()
	defer c.link.mu.Unlock()
	for ; ; c.link.changed.Wait() {
		if err := c.usable(&c.readDeadline); err != nil {
			return 0, err
		}
		switch n, ended := c.stream.Read(p); {
		case n > 0 || len(p) == 0:
			return n, nil
		case ended:
			return 0, io.EOF
		case c.stream.Err() != nil:
			return 0, c.broken()
		}
	}
}

// Write returns once all of p is queued. Flush tells when it has arrived.
func (c *Conn) Write(p []byte) (n int, err error) {
	c.writing.Lock()
	defer c.writing.Unlock()
	l := c.link
	l.mu.Lock()
	defer l.mu.Unlock()
	for ; ; l.changed.Wait() {
		switch err := c.usable(&c.writeDeadline); {
		case err != nil:
			return n, err
		case c.stream.Err() != nil:
			return n, c.broken()
		case c.stream.WriteClosed():
			return n, ErrClosed
		}
		if part := p[n:][:min(len(p)-n, l.machine.StreamRoom())]; len(part) > 0 {
			l.machine.WriteStream(part)
			l.poke()
			n += len(part)
		}
		if n == len(p) {
			return n, nil
		}
	}
}

// CloseWrite ends our direction: the peer reads io.EOF after what has been written.
func (c *Conn) CloseWrite() error {
	c.link.mu.Lock()
	defer c.link.mu.Unlock()
	c.closeWrite()
	return nil
}

func (c *Conn) closeWrite() {
	c.stream.CloseWrite()
	c.link.changed.Broadcast()
	c.link.poke()
}

// Close ends our direction, and discards the peer's. What has been
// written is still delivered while the link runs: see Flush and Link.Shutdown.
func (c *Conn) Close() error {
	c.link.mu.Lock()
	defer c.link.mu.Unlock()
	c.closed = true
	c.stream.Discard()
	c.readDeadline.set(c.link, time.Time{})
	c.writeDeadline.set(c.link, time.Time{})
	c.closeWrite()
	return nil
}

// Flush waits until the peer has acknowledged all that was written, and a CloseWrite.
func (c *Conn) Flush(ctx context.Context) error {
	c.link.mu.Lock()
	defer c.link.mu.Unlock()
	err := c.link.await(ctx, func() bool { return c.stream.Flushed() || c.stream.Err() != nil })
	if err == nil && !c.stream.Flushed() {
		return c.broken()
	}
	return err
}

// Acknowledged is how many of the first bytes written are known to have reached the peer's link.
func (c *Conn) Acknowledged() int64 {
	c.link.mu.Lock()
	defer c.link.mu.Unlock()
	return c.stream.Acknowledged()
}

func (c *Conn) usable(d *deadline) error {
	switch {
	case c.closed:
		return ErrClosed
	case !d.at.IsZero() && !time.Now().Before(d.at):
		return os.ErrDeadlineExceeded
	}
	return nil
}

func (c *Conn) broken() error {
	s := c.stream
	return &StreamError{Written: s.Written(), Acknowledged: s.Acknowledged(), Received: s.Received(), Err: s.Err()}
}

// LocalAddr is our station's name, on the network "ofdmlink".
func (c *Conn) LocalAddr() net.Addr { return address(c.link.config.Station) }

// RemoteAddr is the peer's name, or empty while there is none.
func (c *Conn) RemoteAddr() net.Addr { return address(c.link.Stats().Peer) }

type address string

func (address) Network() string  { return "ofdmlink" }
func (a address) String() string { return string(a) }

// SetDeadline sets both deadlines.
func (c *Conn) SetDeadline(t time.Time) error {
	return c.setDeadlines(t, &c.readDeadline, &c.writeDeadline)
}

// SetReadDeadline makes Read fail with os.ErrDeadlineExceeded from t on. The zero time is no deadline.
func (c *Conn) SetReadDeadline(t time.Time) error { return c.setDeadlines(t, &c.readDeadline) }

// SetWriteDeadline does the same for Write.
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.setDeadlines(t, &c.writeDeadline) }

func (c *Conn) setDeadlines(t time.Time, deadlines ...*deadline) error {
	c.link.mu.Lock()
	defer c.link.mu.Unlock()
	if c.closed {
		return ErrClosed
	}
	for _, d := range deadlines {
		d.set(c.link, t)
	}
	return nil
}

type deadline struct {
	at    time.Time
	timer *time.Timer
}

func (d *deadline) set(l *Link, at time.Time) {
	if d.at = at; d.timer != nil {
		d.timer.Stop()
	}
	if !at.IsZero() {
		d.timer = time.AfterFunc(time.Until(at), l.rouse)
	}
}
