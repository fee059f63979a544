package arq

import "bytes"

// maxHoles bounds the work that a peer can cause with scattered bytes.
const maxHoles = 4096

// Receiver puts a lane's bytes back in order. The zero value is empty.
type Receiver struct {
	held    bytes.Buffer // from base on, with room for the holes
	base    int64
	ordered int64 // the first byte that is missing
	beyond  spans
}

// Ordered is the first byte that is missing.
func (r *Receiver) Ordered() int64 { return r.ordered }

// Put stores bytes, unless they lie where no sender that keeps the rules would put them.
func (r *Receiver) Put(offset int64, data []byte) (stored bool) {
	end := offset + int64(len(data))
	switch {
	case end <= r.ordered:
		return true
	case end > r.ordered+LaneWindow, offset > r.ordered && len(r.beyond) >= maxHoles:
		return false
	case offset < r.ordered:
		offset, data = r.ordered, data[r.ordered-offset:]
	}
	if short := int(end-r.base) - r.held.Len(); short > 0 {
		r.held.Grow(short)
		r.held.Write(r.held.AvailableBuffer()[:short])
	}
	copy(r.held.Bytes()[offset-r.base:], data)
	r.beyond.add(Span{offset, end})
	r.ordered = r.beyond.advance(r.ordered)
	return true
}

// Ready returns the bytes that are in order and not yet consumed.
func (r *Receiver) Ready() []byte { return r.held.Bytes()[:r.ordered-r.base] }

// Consume drops the first n of the ready bytes.
func (r *Receiver) Consume(n int) { r.SkipTo(r.base + int64(n)) }

// SkipTo drops the bytes before offset, and waits for none of them.
func (r *Receiver) SkipTo(offset int64) {
	if offset > r.base {
		r.held.Next(int(offset - r.base))
		r.base = offset
		r.ordered = r.beyond.advance(max(r.ordered, offset))
	}
}
