package air

import (
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

const (
	// fadeStep is the number of samples that share one reading of the schedule.
	fadeStep = 1024
	// maxOutbox bounds the bytes that wait for a station that does not read.
	maxOutbox = 16 << 20
)

// member is a station, as the server sees it.
type member struct {
	hello
	number int
	outbox outbox
	// paths lead to the other members, with nil for one that cannot hear this one.
	paths map[*member]*path
}

func newMember(h hello) *member {
	m := &member{hello: h, paths: map[*member]*path{}}
	m.outbox.filled.L = &m.outbox.mu
	return m
}

// relay passes a station's bursts on until it leaves.
func (s *Server) relay(m *member, conn io.Reader) {
	reader, buffer := pieceReader{from: conn}, make([]complex64, maxPiece)
	for {
		head, samples, err := reader.next(buffer)
		if err != nil || m.Send.Rate == 0 {
			s.broadcast(m, piece{Last: true}, nil) // ends a burst that was cut short
			return
		}
		if head.First {
			s.connect(m)
		}
		s.broadcast(m, head, samples)
	}
}

// connect brings a sender's paths up to date with who is present.
func (s *Server) connect(m *member) {
	present := s.present()
	maps.DeleteFunc(m.paths, func(to *member, _ *path) bool { return !slices.Contains(present, to) })
	for _, to := range present {
		if _, known := m.paths[to]; known || to == nil || to == m {
			continue
		}
		var err error
		if m.paths[to], err = newPath(s.config.Channel, m, to); err != nil {
			tell(s.config.Notify, true, "station %d cannot hear station %d: %v", to.number+1, m.number+1, err)
		}
	}
}

func (s *Server) fade(samples []complex64, stream Tuning, at time.Duration) {
	for step := range slices.Chunk(samples, fadeStep) {
		if a := s.config.Schedule.amplitude(at); a != 1 {
			vec.Scale(step, step, complex(float32(a), 0))
		}
		at += stream.duration(fadeStep)
	}
}

func (s *Server) broadcast(m *member, head piece, samples []complex64) {
	head.Sender = uint16(m.number)
	for to, p := range m.paths {
		if p != nil && (head.First || p.inBurst) {
			arriving := p.carry(head, samples)
			s.fade(arriving, to.Receive, head.Start+to.Receive.duration(p.arrived))
			p.arrived += int64(len(arriving))
			to.outbox.put(head, arriving)
		}
	}
}

// outbox holds what a station has yet to read, so that a stuck one delays nobody.
type outbox struct {
	mu      sync.Mutex
	filled  sync.Cond
	waiting []byte
	closed  bool
}

// put cuts a piece that a change of rate has made too long.
func (o *outbox) put(head piece, samples []complex64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed || len(o.waiting) > maxOutbox {
		return
	}
	for len(samples) > maxPiece {
		part := head
		part.Last, head.First = false, false
		o.waiting, samples = part.append(o.waiting, samples[:maxPiece]), samples[maxPiece:]
	}
	o.waiting = head.append(o.waiting, samples)
	o.filled.Signal()
}

func (o *outbox) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.closed = true
	o.filled.Signal()
}

// deliver writes until the outbox or the connection is closed.
func (o *outbox) deliver(conn io.Writer) {
	for batch := o.take(nil); len(batch) > 0; batch = o.take(batch) {
		if _, err := conn.Write(batch); err != nil {
			return
		}
	}
}

// take waits for what there is to write, and leaves a spent buffer in its place.
func (o *outbox) take(spent []byte) (batch []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for len(o.waiting) == 0 && !o.closed {
		o.filled.Wait()
	}
	batch, o.waiting = o.waiting, spent[:0]
	return batch
}
