package link

import (
	"context"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

const (
	// MaxDatagram is the largest datagram, in bytes.
	MaxDatagram = wire.MaxDatagram
	// MaxPort is the highest port.
	MaxPort = wire.MaxPort
)

// Datagram is one to send. It arrives whole, at most once, and after the earlier ones of its
// flow, or it is given up after Config.Lifetime.
type Datagram struct {
	// Data is copied.
	Data []byte
	// Port reaches the peer, to tell uses of the link apart. The ofdmlink command has IP on 0 and KISS on 1.
	Port uint8
	// Flow is any number, such as a hash of addresses. Flows share the link
	// fairly, and one with little to send goes ahead of those with a backlog.
	Flow uint32
	// Cumulative marks a datagram that says all that the one before it said, as a plain TCP
	// acknowledgement does. It takes that one's place if that is cumulative too and still waits.
	Cumulative bool
	// Done, if not nil, hears whether the datagram was acknowledged. One that was not may
	// still have arrived. It is held to the same rules as Config.Notify.
	Done func(delivered bool)
}

// Send queues a datagram, and waits while its flow's queue is full.
func (l *Link) Send(ctx context.Context, d Datagram) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.await(ctx, func() bool { return l.machine.HasRoom(d.Flow) }); err != nil {
		return err
	}
	return l.queue(d, false)
}

// Offer queues a datagram without waiting. A queue that stays long drops
// some of these, which is how TCP learns to slow down.
func (l *Link) Offer(d Datagram) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.queue(d, true)
}

func (l *Link) queue(d Datagram, droppable bool) error {
	switch {
	case l.stopped != nil:
		return l.stopped
	case len(d.Data) > MaxDatagram:
		return errkind.Errorf(ErrTooLong, "a datagram of %d bytes is too long: split it into pieces of at most %d", len(d.Data), MaxDatagram)
	case d.Port > MaxPort:
		return errkind.Errorf(ErrConfig, "port %d is out of range: use 0 to %d", d.Port, MaxPort)
	}
	if done := d.Done; done != nil {
		d.Done = func(delivered bool) { l.later(func() { done(delivered) }) }
	}
	l.machine.Queue(l.now(), lanes.Datagram(d), droppable)
	l.poke()
	return nil
}

// Receive waits for a datagram and stores it in buf. One that does not fit is left for a call
// with a larger buffer. While datagrams are not taken, the peer is asked to hold back more.
func (l *Link) Receive(ctx context.Context, buf []byte) (n int, port uint8, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	inbox := l.machine.Inbox()
	if err := l.await(ctx, func() bool { _, _, ok := inbox.Peek(); return ok }); err != nil {
		return 0, 0, err
	}
	port, data, _ := inbox.Peek()
	if len(data) > len(buf) {
		return 0, port, errkind.Errorf(ErrTooLong, "a datagram of %d bytes does not fit a buffer of %d: use one of MaxDatagram", len(data), len(buf))
	}
	n = copy(buf, data)
	inbox.Pop()
	return n, port, nil
}
