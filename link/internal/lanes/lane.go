package lanes

import (
	"bytes"
	"math"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/arq"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// lane is the sending end of one lane. A datagram waits in its queue, where it can still
// be dropped without trace, until a burst has room; then it is the sender's.
type lane struct {
	sender  *arq.Sender
	queue   arq.Queue[entry]
	queued  bytes.Buffer // the queue's datagrams with their prefixes
	flying  arq.Queue[entry]
	skipTo  int64 // the end of the latest datagram that was given up in flight
	skipDue bool

	served int64 // in bytes, on the scale of Outbox.served
	codel  codel
}

// entry is a datagram without its bytes.
type entry struct {
	since      time.Duration
	size       int   // with its prefix
	end        int64 // in the lane, once it is the sender's
	flow       uint32
	bucket     *bucket
	droppable  bool
	cumulative bool
	done       func(delivered bool)
}

func (l *lane) idle() bool { return l.queue.Len() == 0 && l.flying.Len() == 0 }

func (l *lane) unsent() int { return int(l.sender.End()-l.sender.Sent()) + l.queued.Len() }

// sendable is the number of bytes that could go now. A paused lane only repairs.
func (l *lane) sendable(paused bool) int {
	n := l.sender.Lost()
	if l.skipDue {
		n += wire.ChunkHeaderLen
	}
	if paused {
		return n
	}
	return n + min(l.unsent(), l.sender.Room())
}

func (l *lane) push(e entry, port uint8, data []byte) {
	prefix := wire.Prefix(port, len(data))
	l.queued.Write(prefix[:])
	l.queued.Write(data)
	l.queue.Push(e)
}

// replaceLast puts a cumulative datagram in the place of one of its flow that ends the queue.
func (l *lane) replaceLast(e entry, port uint8, data []byte) bool {
	if !e.cumulative || l.queue.Len() < 2 {
		// The first stays, so that the peer's TCP sees when a run of acknowledgements began.
		return false
	}
	last := l.queue.At(l.queue.Len() - 1)
	if !last.cumulative || last.done != nil || last.flow != e.flow {
		return false
	}
	l.queued.Truncate(l.queued.Len() - last.size)
	prefix := wire.Prefix(port, len(data))
	l.queued.Write(prefix[:])
	l.queued.Write(data)
	*last = e
	return true
}

// pop takes the first datagram out of the queue. Its bytes are valid until the next push.
func (l *lane) pop() (entry, []byte) {
	e := l.queue.Pop()
	return e, l.queued.Next(e.size)
}

// codel drops from a queue that never empties, so that TCP slows down (Nichols and
// Jacobson, "Controlling Queue Delay").
type codel struct {
	dropAt time.Duration // 0 while the wait is short
	drops  int
}

func (c *codel) shouldDrop(now, waited, target, interval time.Duration) bool {
	switch {
	case waited < target:
		*c = codel{}
		return false
	case c.dropAt == 0:
		// The first drop comes early, since slow start doubles the queue meanwhile.
		c.dropAt = now + interval/3
		return false
	case now < c.dropAt:
		return false
	}
	c.drops++
	c.dropAt = now + time.Duration(float64(interval)/math.Sqrt(float64(c.drops)))
	return true
}
