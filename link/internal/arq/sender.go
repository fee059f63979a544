package arq

import "bytes"

// LaneWindow is how far a lane's sender may run ahead of what is acknowledged, in bytes.
const LaneWindow = 2 << 20

// Sender keeps a lane's bytes until they are acknowledged. The zero value is empty.
type Sender struct {
	kept        bytes.Buffer // from base on
	base        int64
	known       int64 // the peer is known to wait for nothing before this
	gapEnd      int64 // the end of the latest bytes that were given up without an acknowledgement
	next        int64 // the first byte that was never sent
	acked, lost spans
}

// Write adds bytes to the lane.
func (s *Sender) Write(p []byte) { s.kept.Write(p) }

// Base is the first byte that is neither acknowledged nor given up.
func (s *Sender) Base() int64 { return s.base }

// Sent is the first byte that was never sent.
func (s *Sender) Sent() int64 { return s.next }

// End is the number of bytes written.
func (s *Sender) End() int64 { return s.base + int64(s.kept.Len()) }

// Lost is the number of bytes that wait to be sent again.
func (s *Sender) Lost() (n int) {
	for _, span := range s.lost {
		n += span.Len()
	}
	return n
}

// Room is the number of new bytes that the window allows.
func (s *Sender) Room() int { return int(max(s.known+LaneWindow-s.next, 0)) }

// Take returns up to limit bytes to send, the lost ones first. The data is valid until the next call of any method.
func (s *Sender) Take(limit int) (span Span, data []byte) {
	if len(s.lost) > 0 {
		span = s.lost[0]
		span.To = min(span.To, span.From+int64(limit))
		s.lost.removeBelow(span.To)
	} else {
		span = Span{s.next, min(s.End(), s.next+int64(min(limit, s.Room())))}
		s.next = span.To
	}
	return span, s.kept.Bytes()[span.From-s.base:][:span.Len()]
}

// Acknowledge notes that the peer has these bytes.
func (s *Sender) Acknowledge(span Span) {
	s.acked.add(span)
	skipping := s.Skipping()
	s.moveBase(s.base)
	if !skipping {
		s.known = s.base
	}
}

// Lose has these bytes sent again.
func (s *Sender) Lose(span Span) { s.lost.add(Span{max(span.From, s.base), span.To}) }

// GiveUp forgets the bytes before offset. The peer has to be told to skip them.
func (s *Sender) GiveUp(offset int64) {
	if offset > s.base {
		s.gapEnd = offset
		s.moveBase(offset)
		s.next = max(s.next, s.base)
	}
}

// Skipping reports whether the peer may still be waiting for bytes that were given up.
func (s *Sender) Skipping() bool { return s.known < s.base }

// Skipped notes that the peer has been told to skip the bytes before offset. That need only
// cover the gaps: on a steady flow, acknowledged bytes expire faster than a skip is answered.
func (s *Sender) Skipped(offset int64) {
	if offset >= s.gapEnd {
		s.known = s.base
	}
}

func (s *Sender) moveBase(offset int64) {
	offset = s.acked.advance(offset)
	s.kept.Next(int(offset - s.base))
	s.base = offset
	s.lost.removeBelow(offset)
}
