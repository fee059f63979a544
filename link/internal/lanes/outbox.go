// Package lanes queues what a station has to send and puts together what it receives.
// Each busy flow has a lane of its own, in which order is kept, so that neither the
// backlog nor the losses of one flow hold up another.
package lanes

import (
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/arq"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// Datagram is one to send. The public link.Datagram explains the fields.
type Datagram struct {
	Data       []byte
	Port       uint8
	Flow       uint32
	Cumulative bool
	Done       func(delivered bool)
}

// Counts is what has come of the traffic. The bytes include the stream's.
type Counts struct {
	Sent, Dropped, Expired       int64 // datagrams
	BytesSent, BytesAcknowledged int64
}

// Outbox holds all that waits to be sent or acknowledged.
type Outbox struct {
	Counts
	// Limit is how many bytes of datagrams may wait, and Target for how long they may keep doing so throughout an Interval.
	Limit            int
	Target, Interval time.Duration
	// Lifetime is how long a datagram is tried.
	Lifetime time.Duration
	// Room is how many bytes of one flow may wait before a sender that can wait has to.
	Room int
	// StreamPaused and DatagramsPaused hold back new bytes, at the peer's wish.
	StreamPaused, DatagramsPaused bool

	stream  *Stream
	lanes   [wire.Lanes]lane
	used    int // lanes from here on have never had a datagram
	buckets [1 << bucketBits]bucket
	queued  int
	// served is where the lanes with a backlog stand in their fair shares.
	served int64
	// interactive is set while a small datagram of a quiet flow waits.
	interactive bool
}

// bucket ties the flows of one hash to a lane for as long as they have datagrams in it.
type bucket struct {
	lane      *lane
	datagrams int
}

const (
	bucketBits = 10
	// smallDatagram is the most bytes that pass for a keystroke, a ping or a query.
	smallDatagram = 400
	// A flow is quiet while it has fewer datagrams than this on their way.
	fewDatagrams = 8
)

// NewOutbox returns an empty one.
func NewOutbox() *Outbox {
	o := &Outbox{stream: &Stream{}, used: 1}
	o.Reset(nil)
	return o
}

// Stream is the present stream.
func (o *Outbox) Stream() *Stream { return o.stream }

// WriteStream queues bytes on the present stream.
func (o *Outbox) WriteStream(p []byte) {
	s := o.stream
	o.interactive = o.interactive || s.Flushed() && len(p) <= smallDatagram
	s.out.Write(p)
	s.written += int64(len(p))
}

// Reset follows the end of a session. Datagrams that may have arrived are given up, lest they
// arrive twice. A stream that has begun fails with err, and a new one takes its place.
func (o *Outbox) Reset(err error) {
	if o.stream.Begun() {
		o.stream.Fail(err)
		o.stream = &Stream{unclaimed: true}
	}
	o.stream.rewind()
	for i := range o.lanes {
		l := &o.lanes[i]
		for l.flying.Len() > 0 {
			o.Expired++
			l.flying.Pop().finish(false)
		}
		l.sender, l.skipTo, l.skipDue = &arq.Sender{}, 0, false
	}
	o.lanes[wire.StreamLane].sender = &o.stream.out
	o.StreamPaused, o.DatagramsPaused = false, false
}

func (e entry) finish(delivered bool) {
	e.bucket.datagrams--
	if e.done != nil {
		e.done(delivered)
	}
}

func (o *Outbox) bucket(flow uint32) *bucket {
	const golden = 0x9e3779b1
	return &o.buckets[flow*golden>>(32-bucketBits)]
}

// HasRoom reports whether a datagram of this flow would join a short queue.
func (o *Outbox) HasRoom(flow uint32) bool {
	b := o.bucket(flow)
	return o.queued < o.Limit && (b.datagrams == 0 || b.lane.queued.Len() < o.Room)
}

// Add queues a datagram. Only a droppable one may be dropped to keep the queues short.
func (o *Outbox) Add(now time.Duration, d Datagram, droppable bool) {
	b := o.bucket(d.Flow)
	if b.datagrams == 0 {
		b.lane = o.freeLane(d.Flow)
	}
	l := b.lane
	e := entry{
		since: now, size: wire.PrefixLen + len(d.Data), flow: d.Flow, bucket: b,
		droppable: droppable, cumulative: d.Cumulative, done: d.Done,
	}
	if droppable && o.queued > 2*o.Limit {
		// Datagrams that may not be dropped stand in the way of those that may.
		b.datagrams++
		o.Dropped++
		e.finish(false)
		return
	}
	o.interactive = o.interactive || len(d.Data) <= smallDatagram && !d.Cumulative && b.datagrams < fewDatagrams
	o.queued -= l.queued.Len()
	if !l.replaceLast(e, d.Port, d.Data) {
		b.datagrams++
		l.push(e, d.Port, d.Data)
	}
	o.queued += l.queued.Len()
	o.shed()
}

// freeLane is an idle lane, or else one to share.
func (o *Outbox) freeLane(flow uint32) *lane {
	for i := 1; i < wire.Lanes; i++ {
		if o.lanes[i].idle() {
			o.used = max(o.used, i+1)
			return &o.lanes[i]
		}
	}
	return &o.lanes[1+flow%(wire.Lanes-1)]
}

// shed keeps to the limit, at the cost of the longest queues.
func (o *Outbox) shed() {
	for o.queued > o.Limit {
		var longest *lane
		for i := range o.used {
			l := &o.lanes[i]
			if l.queue.Len() > 0 && l.queue.At(0).droppable && (longest == nil || l.queued.Len() > longest.queued.Len()) {
				longest = l
			}
		}
		if longest == nil {
			return
		}
		o.Dropped++
		o.discard(longest)
	}
}

func (o *Outbox) discard(l *lane) {
	e, _ := l.pop()
	o.queued -= e.size
	e.finish(false)
}

// Expire gives up the datagrams whose lifetime is over.
func (o *Outbox) Expire(now time.Duration) {
	before := now - o.Lifetime
	for i := range o.used {
		l := &o.lanes[i]
		for l.flying.Len() > 0 && l.flying.At(0).since < before {
			e := l.flying.Pop()
			l.sender.GiveUp(e.end)
			l.skipTo, l.skipDue = e.end, true
			o.Expired++
			e.finish(false)
		}
		for l.queue.Len() > 0 && l.queue.At(0).since < before {
			o.Expired++
			o.discard(l)
		}
	}
}

// Queued is the number of bytes that wait for their first burst.
func (o *Outbox) Queued() (n int) {
	for i := range o.used {
		n += o.lanes[i].unsent()
	}
	return n
}

// Empty reports whether everything has been acknowledged or given up.
func (o *Outbox) Empty() bool { return o.stream.Flushed() && o.noDatagrams() }

// HasPayload is like the opposite of Empty, but leaves out the end of a stream that has no bytes.
func (o *Outbox) HasPayload() bool {
	return o.stream.Acknowledged() < o.stream.written || !o.noDatagrams()
}

func (o *Outbox) noDatagrams() bool {
	for i := range o.used {
		if !o.lanes[i].idle() {
			return false
		}
	}
	return true
}
