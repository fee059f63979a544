package protocol

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
)

// pattern is what streams and datagrams are cut from. Its length is prime, so no misplaced piece fits.
var pattern = func() []byte {
	p := make([]byte, patternLen)
	_, _ = rand.NewChaCha8([32]byte{}).Read(p)
	return append(p, p...)
}()

const patternLen = 65521

func patternAt(offset int64, n int) []byte { return pattern[offset%patternLen:][:min(n, patternLen)] }

const endless = 1 << 60

// pour writes to the stream up to size bytes, and then ends it.
func (s *station) pour(size int64) {
	for stream := s.Stream(); stream.Written() < size && s.StreamRoom() > 0; {
		s.WriteStream(patternAt(stream.Written(), int(min(size-stream.Written(), int64(s.StreamRoom())))))
	}
	if s.Stream().Written() == size {
		s.Stream().CloseWrite()
	}
}

// reader checks what comes out of a stream.
type reader struct {
	read  int64
	ended bool
	buf   [8192]byte
}

func (r *reader) drain(t testing.TB, stream *lanes.Stream) {
	for n := 1; n > 0; r.read += int64(n) {
		if n, r.ended = stream.Read(r.buf[:]); !bytes.Equal(r.buf[:n], patternAt(r.read, n)) {
			t.Fatalf("the stream is wrong after byte %d", r.read)
		}
	}
}

// copyStream sends an endless stream from a to b.
func copyStream(t testing.TB, a, b *station) *reader {
	r := &reader{}
	a.addProgram(func() { a.pour(endless) })
	b.addProgram(func() { r.drain(t, b.Stream()) })
	return r
}

func (s *station) addProgram(more func()) {
	before := s.program
	s.program = func() {
		if before != nil {
			before()
		}
		more()
	}
	s.poke()
}

// throughput is in bit/s, over the next stretch of time.
func (w *world) throughput(r *reader, d time.Duration) float64 {
	before := r.read
	w.run(d)
	return float64(8*(r.read-before)) / d.Seconds()
}

// receive takes all the datagrams that have come.
func (s *station) receive(handle func(data []byte)) {
	for _, data, ok := s.in.Peek(); ok; _, data, ok = s.in.Peek() {
		handle(data)
		s.in.Pop()
	}
}

// pinger has the times of the echoes that have come back.
type pinger struct{ times []time.Duration }

func ping(a, b *station, interval time.Duration) *pinger {
	p, w := &pinger{}, a.w
	const flow = 77
	w.every(interval, func() {
		if a.Machine != nil {
			a.Queue(a.clock(), lanes.Datagram{Flow: flow, Data: binary.BigEndian.AppendUint64(make([]byte, 76), uint64(w.now))}, true)
			a.poke()
		}
	})
	b.addProgram(func() {
		b.receive(func(data []byte) { b.Queue(b.clock(), lanes.Datagram{Flow: flow, Data: data}, true) })
	})
	a.addProgram(func() {
		a.receive(func(data []byte) { p.times = append(p.times, w.now-time.Duration(binary.BigEndian.Uint64(data[76:]))) })
	})
	return p
}

// over runs the world, and returns the mean and the longest time of the echoes meanwhile.
func (p *pinger) over(w *world, d time.Duration) (mean, longest time.Duration) {
	p.times = nil
	if w.run(d); len(p.times) == 0 {
		return time.Hour, time.Hour
	}
	for _, t := range p.times {
		mean += t
	}
	return mean / time.Duration(len(p.times)), slices.Max(p.times)
}

func connect(t testing.TB, a, b *station) {
	t.Helper()
	if !a.w.until(200*a.access.Round(), func() bool { return a.up() && b.up() }) {
		t.Fatalf("the link did not come up: %v and %v", a.events, b.events)
	}
}
