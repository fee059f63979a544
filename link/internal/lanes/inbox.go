package lanes

import (
	"bytes"

	"github.com/ofdmlink/ofdmlink/link/internal/arq"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// Inbox puts the peer's chunks together, and keeps its datagrams for the program. The zero value is empty.
type Inbox struct {
	// Datagrams and Bytes count what has come whole and in order. Bytes includes the stream's.
	Datagrams, Bytes int64

	lanes [wire.Lanes]arq.Receiver
	whole bytes.Buffer // datagrams with their prefixes
}

// Put stores a chunk, unless it breaks the rules. Those of the stream's lane go to stream.
func (in *Inbox) Put(c wire.Chunk, stream *Stream) (stored bool) {
	if c.Lane == wire.StreamLane {
		before := stream.Received()
		stored = stream.put(c)
		in.Bytes += stream.Received() - before
		return stored
	}
	lane := &in.lanes[c.Lane]
	offset := c.Offset.Near(lane.Ordered())
	if c.Kind == wire.Skip {
		lane.SkipTo(offset)
	} else if in.whole.Len() > overfullAt || !lane.Put(offset, c.Data) {
		return false
	}
	for {
		_, data, whole := wire.NextDatagram(lane.Ready())
		if !whole {
			return true
		}
		in.whole.Write(lane.Ready()[:wire.PrefixLen+len(data)])
		lane.Consume(wire.PrefixLen + len(data))
		in.Datagrams++
		in.Bytes += int64(len(data))
	}
}

// Peek returns the oldest datagram, which is valid until the next call of any method.
func (in *Inbox) Peek() (port uint8, data []byte, ok bool) {
	return wire.NextDatagram(in.whole.Bytes())
}

// Pop drops the oldest datagram.
func (in *Inbox) Pop() {
	if _, data, ok := in.Peek(); ok {
		in.whole.Next(wire.PrefixLen + len(data))
	}
}

// Full reports whether the peer should pause its datagrams.
func (in *Inbox) Full() bool { return in.whole.Len() >= fullAt }

// Reset drops the unfinished datagrams of a session that has ended.
func (in *Inbox) Reset() { clear(in.lanes[:]) }
