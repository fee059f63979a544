package lanes

import (
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/arq"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// Piece is what a chunk carried, for the time when its burst's fate is known.
type Piece struct {
	lane uint8
	skip bool // up to span.To
	span arq.Span
}

// quantum is the backlog from which a lane counts as bulk, in bytes.
const quantum = 1500

func (o *Outbox) paused(lane int) bool {
	if lane == wire.StreamLane {
		return o.StreamPaused
	}
	return o.DatagramsPaused
}

// Sendable is the size of the chunks that could go now.
func (o *Outbox) Sendable() (n int) {
	for i := range o.used {
		if bytes := o.lanes[i].sendable(o.paused(i)); bytes > 0 {
			n += wire.ChunkHeaderLen + bytes
		}
	}
	return n
}

// TakeInteractive reports whether a small datagram of a quiet flow was queued since the last call.
func (o *Outbox) TakeInteractive() (interactive bool) {
	interactive, o.interactive = o.interactive, false
	return interactive
}

// Fill appends chunks to burst until it has size bytes, and notes them in pieces.
func (o *Outbox) Fill(now time.Duration, burst []byte, size int, pieces *arq.Queue[Piece]) []byte {
	for size-len(burst) > wire.ChunkHeaderLen {
		i, found := o.nextLane()
		if !found {
			break
		}
		l := &o.lanes[i]
		chunk, piece := o.take(now, i, size-len(burst)-wire.ChunkHeaderLen)
		burst = chunk.Append(burst)
		pieces.Push(piece)
		o.served = max(o.served, l.served)
		l.served = o.served + int64(len(chunk.Data))
	}
	return burst
}

// nextLane is the lane that would finish first if all were served at one rate, which
// shares the link fairly and lets a lane with little to send go ahead of bulk.
func (o *Outbox) nextLane() (next int, found bool) {
	var soonest int64
	for i := range o.used {
		l := &o.lanes[i]
		if bytes := l.sendable(o.paused(i)); bytes > 0 {
			if finish := max(l.served, o.served) + int64(min(bytes, quantum)); !found || finish < soonest {
				next, soonest, found = i, finish, true
			}
		}
	}
	return next, found
}

func (o *Outbox) take(now time.Duration, i, room int) (wire.Chunk, Piece) {
	l := &o.lanes[i]
	if l.skipDue {
		l.skipDue = false
		return wire.Chunk{Kind: wire.Skip, Lane: uint8(i), Offset: wire.Shorten(l.skipTo)},
			Piece{lane: uint8(i), skip: true, span: arq.Span{To: l.skipTo}}
	}
	if l.sender.Lost() == 0 {
		o.commit(now, l, room)
	}
	sentBefore := l.sender.Sent()
	span, data := l.sender.Take(room)
	chunk := wire.Chunk{Lane: uint8(i), Offset: wire.Shorten(span.From), Data: data}
	if i == wire.StreamLane {
		o.BytesSent += min(l.sender.Sent(), o.stream.written) - min(sentBefore, o.stream.written)
		if span.To > o.stream.written {
			chunk.Kind = wire.End
		}
	}
	return chunk, Piece{lane: uint8(i), span: span}
}

// commit hands datagrams to the lane's sender until it has enough to fill the room.
func (o *Outbox) commit(now time.Duration, l *lane, room int) {
	for l.queue.Len() > 0 && l.sender.End()-l.sender.Sent() < int64(room) {
		if o.shouldDrop(now, l) {
			o.Dropped++
			o.discard(l)
			continue
		}
		e, data := l.pop()
		l.sender.Write(data)
		e.end = l.sender.End()
		l.flying.Push(e)
		o.queued -= e.size
		o.Sent++
		o.BytesSent += int64(e.size - wire.PrefixLen)
	}
}

// shouldDrop judges the first datagram in a lane's queue. The last one always goes.
func (o *Outbox) shouldDrop(now time.Duration, l *lane) bool {
	first := l.queue.At(0)
	switch waited := now - first.since; {
	case first.droppable && l.queue.Len() > 1 && waited > o.Lifetime*3/4:
		// Under a flood, every burst would else be spent on datagrams that expire on their way.
		return true
	case first.droppable && l.queue.Len() > 1 && l.queued.Len() > 2*quantum:
		return l.codel.shouldDrop(now, waited, o.Target, o.Interval)
	}
	l.codel = codel{}
	return false
}

// Acknowledge notes that a piece has arrived.
func (o *Outbox) Acknowledge(p Piece) {
	l := &o.lanes[p.lane]
	before := o.stream.Acknowledged()
	if p.skip {
		l.sender.Skipped(p.span.To)
	} else {
		l.sender.Acknowledge(p.span)
	}
	o.BytesAcknowledged += o.stream.Acknowledged() - before
	for !l.sender.Skipping() && l.flying.Len() > 0 && l.flying.At(0).end <= l.sender.Base() {
		e := l.flying.Pop()
		o.BytesAcknowledged += int64(e.size - wire.PrefixLen)
		e.finish(true)
	}
}

// AcknowledgeStream takes the peer's Held chunk.
func (o *Outbox) AcknowledgeStream(held wire.Chunk) {
	out := &o.stream.out
	o.Acknowledge(Piece{lane: wire.StreamLane, span: arq.Span{From: out.Base(), To: min(held.Offset.Near(out.Base()), out.Sent())}})
}

// Lose has a piece sent again, if it still matters.
func (o *Outbox) Lose(p Piece) {
	l := &o.lanes[p.lane]
	if !p.skip {
		l.sender.Lose(p.span)
	} else if p.span.To == l.skipTo {
		l.skipDue = true
	}
}
