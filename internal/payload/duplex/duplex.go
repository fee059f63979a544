// Package duplex carries an input and an output, such as the standard ones, over a two-way stream.
package duplex

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
)

// Conn is a stream whose directions end one at a time.
type Conn interface {
	io.ReadWriter
	CloseWrite() error
	// Flush waits until the peer has all that was written, and its end.
	Flush(context.Context) error
	// Acknowledged counts the bytes that the peer has.
	Acknowledged() int64
}

// Progress is how far the two directions have come.
type Progress struct {
	// Read came from the input, and Written went to the output.
	Read, Acknowledged, Written int64
	// PeerEnded is true once all of the peer's input is in the output.
	PeerEnded bool
}

// Midway reports whether stopping now would cut either direction short.
func (p Progress) Midway() bool { return p.Acknowledged < p.Read || p.Written > 0 && !p.PeerEnded }

func (p Progress) String() string {
	end := "had not ended"
	if p.PeerEnded {
		end = "is complete"
	}
	return fmt.Sprintf("%d of the %d bytes read were acknowledged, and the peer's stream %s after %d bytes", p.Acknowledged, p.Read, end, p.Written)
}

// Pipe joins an input and an output to a Conn.
type Pipe struct {
	conn          Conn
	read, written atomic.Int64
	peerEnded     atomic.Bool
}

// New returns a Pipe that has carried nothing.
func New(conn Conn) *Pipe { return &Pipe{conn: conn} }

// Run returns nil once both directions have ended and the peer has all of the input.
// If it returns an error, a read of in or a write to out may still be waiting.
func (p *Pipe) Run(ctx context.Context, in io.Reader, out io.Writer) error {
	sent, received := make(chan error, 1), make(chan error, 1)
	go func() { sent <- p.send(ctx, in) }()
	go func() { received <- p.receive(out) }()
	var sendErr error
	for range 2 {
		select {
		case sendErr = <-sent:
			// After a break in the stream, what has arrived must still be written.
			if errors.Is(sendErr, errInput) {
				return sendErr
			}
		case err := <-received:
			if err != nil {
				return err
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return sendErr
}

func (p *Pipe) send(ctx context.Context, in io.Reader) error {
	if _, err := io.Copy(p.conn, input{in, &p.read}); err != nil {
		return err
	}
	if err := p.conn.CloseWrite(); err != nil {
		return err
	}
	return p.conn.Flush(ctx)
}

func (p *Pipe) receive(out io.Writer) error {
	_, err := io.Copy(output{out, &p.written}, p.conn)
	p.peerEnded.Store(err == nil)
	return err
}

// Progress may be called at any time.
func (p *Pipe) Progress() Progress {
	return Progress{Acknowledged: p.conn.Acknowledged(), Read: p.read.Load(), Written: p.written.Load(), PeerEnded: p.peerEnded.Load()}
}

var errInput = errors.New("the input cannot be read")

type input struct {
	from  io.Reader
	count *atomic.Int64
}

func (i input) Read(buf []byte) (int, error) {
	n, err := i.from.Read(buf)
	if i.count.Add(int64(n)); err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("%w: %w", errInput, err)
	}
	return n, err
}

type output struct {
	to    io.Writer
	count *atomic.Int64
}

func (o output) Write(buf []byte) (int, error) {
	n, err := o.to.Write(buf)
	o.count.Add(int64(n))
	return n, err
}
