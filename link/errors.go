package link

import (
	"errors"
	"fmt"
	"net"

	"github.com/ofdmlink/ofdmlink/link/internal/protocol"
)

// The kinds of error, for errors.Is. An error's own text has the details and the remedy.
var (
	// ErrConfig is a field of a Config or of a Datagram that is out of range.
	ErrConfig = errors.New("invalid link configuration")
	// ErrClosed is the use of a link or a stream after its Close.
	ErrClosed = net.ErrClosed
	// ErrTooLong is a datagram of more than MaxDatagram bytes, or more than the buffer for it.
	ErrTooLong = errors.New("the datagram is too long")
	// ErrWrongKey is a station that is heard, but has another key or none, or uses it differently.
	ErrWrongKey = protocol.ErrWrongKey
	// ErrPeerBusy is a peer that talks only to another station.
	ErrPeerBusy = protocol.ErrPeerBusy
	// ErrSameName is another station that is called as we are.
	ErrSameName = protocol.ErrSameName
	// ErrPeerRestarted is a peer that has begun anew, and so has forgotten the stream.
	ErrPeerRestarted = protocol.ErrPeerRestarted
	// ErrPeerClosed is a peer that has said goodbye.
	ErrPeerClosed = protocol.ErrPeerClosed
)

// StreamError is the end of a stream before all of it has crossed.
type StreamError struct {
	// Written is the number of bytes that Write took. The first Acknowledged of them
	// reached the peer's link; some or all of the rest may have too.
	Written, Acknowledged int64
	// Received is the number of bytes that came from the peer.
	Received int64
	// Err matches ErrPeerRestarted, ErrPeerClosed or ErrClosed, or is the radio's error.
	Err error
}

// Error gives the cause and the counts.
func (e *StreamError) Error() string {
	return fmt.Sprintf("the stream broke off (%v): %d of the %d bytes written were acknowledged, and %d were received",
		e.Err, e.Acknowledged, e.Written, e.Received)
}

// Unwrap returns Err.
func (e *StreamError) Unwrap() error { return e.Err }
