package lanes

import (
	"github.com/ofdmlink/ofdmlink/link/internal/arq"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// fullAt is how many bytes may wait for the program before the peer is asked to pause.
const fullAt = 256 << 10

// overfullAt is more than a peer that pauses when asked can have sent.
const overfullAt = fullAt + 4*arq.LaneWindow

// Stream is both directions of the stream of one session. On the air, one extra byte stands for its end.
type Stream struct {
	out arq.Sender
	in  arq.Receiver

	written, read int64
	closed        bool  // our direction has its end
	peerEnd       int64 // the length of the peer's direction with its end, or 0
	heard         bool
	unclaimed     bool
	discard       bool
	err           error
}

// CloseWrite ends our direction.
func (s *Stream) CloseWrite() {
	if !s.closed {
		s.closed = true
		s.out.Write([]byte{0})
	}
}

// WriteClosed reports whether our direction has been ended.
func (s *Stream) WriteClosed() bool { return s.closed }

// Unsent is the number of bytes that wait for their first burst.
func (s *Stream) Unsent() int { return int(s.out.End() - s.out.Sent()) }

// Written is the number of bytes that have been queued.
func (s *Stream) Written() int64 { return s.written }

// Acknowledged is how many of the first bytes the peer is known to have.
func (s *Stream) Acknowledged() int64 { return min(s.out.Base(), s.written) }

// Flushed reports whether the peer has all that was written, and the end if there is one.
func (s *Stream) Flushed() bool { return s.out.Base() == s.out.End() }

// Received is the number of the peer's bytes that have come in order.
func (s *Stream) Received() int64 {
	if s.peerEnd > 0 {
		return min(s.in.Ordered(), s.peerEnd-1)
	}
	return s.in.Ordered()
}

// Read takes bytes that have come, and reports whether the peer's direction ends after them.
func (s *Stream) Read(p []byte) (n int, ended bool) {
	n = copy(p, s.in.Ready()[:s.unread()])
	s.consume(n)
	return n, s.unread() == 0 && s.peerEnd > 0 && s.in.Ordered() >= s.peerEnd
}

// Discard drops all that the peer has sent and will send.
func (s *Stream) Discard() {
	s.discard = true
	s.consume(s.unread())
}

// Err is why the stream will make no more progress, or nil.
func (s *Stream) Err() error { return s.err }

// Fail ends the stream. What has come can still be read.
func (s *Stream) Fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// Begun reports whether a byte may have crossed, so that no other session can take the stream over.
func (s *Stream) Begun() bool { return s.heard || s.written > 0 && s.out.Sent() > 0 }

// Held is the chunk that acknowledges all that has come in order, whichever bursts brought it.
func (s *Stream) Held() wire.Chunk {
	return wire.Chunk{Kind: wire.Held, Offset: wire.Shorten(s.in.Ordered())}
}

// Full reports whether the peer should pause.
func (s *Stream) Full() bool { return s.unclaimed || s.unread() >= fullAt }

// Claim lets the peer send on a stream that has replaced a broken one. Until the
// program asks for it, nothing is acknowledged that it may never read.
func (s *Stream) Claim() { s.unclaimed = false }

func (s *Stream) unread() int { return int(s.Received() - s.read) }

func (s *Stream) consume(n int) {
	s.in.Consume(n)
	s.read += int64(n)
}

// rewind readies a stream that has not begun for a new session. At most its end has been sent.
func (s *Stream) rewind() {
	if s.out.Sent() > 0 {
		s.out = arq.Sender{}
		s.out.Write([]byte{0})
	}
}

func (s *Stream) put(c wire.Chunk) (stored bool) {
	offset := c.Offset.Near(s.in.Ordered())
	end := offset + int64(len(c.Data))
	misplacedEnd := c.Kind == wire.End && end != s.peerEnd && (s.peerEnd > 0 || end <= s.in.Ordered())
	if misplacedEnd || s.peerEnd > 0 && end > s.peerEnd || s.unread() > overfullAt || !s.in.Put(offset, c.Data) {
		return false
	}
	if s.heard = true; c.Kind == wire.End {
		s.peerEnd = end
	}
	if s.discard {
		s.Discard()
	}
	return true
}
