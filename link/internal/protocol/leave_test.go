package protocol

import (
	"errors"
	"testing"
	"time"
)

// leaveWhenDone has a station send size bytes, and switch off as soon as both directions are complete and it has left.
func (s *station) leaveWhenDone(t *testing.T, size int64) *reader {
	stream, r := s.Stream(), &reader{}
	s.addProgram(func() {
		if stream.Err() == nil {
			s.pour(size)
		}
		switch r.drain(t, stream); {
		case r.ended && stream.Flushed() && stream.WriteClosed():
			if s.Leave(); s.Left(s.clock()) {
				s.Machine = nil
			}
		case stream.Err() != nil:
			t.Fatal(stream.Err())
		}
	})
	return r
}

func TestTheLastAcknowledgementOutlastsAnOutage(t *testing.T) {
	w := newWorld(1)
	a, b := w.pair(Config{})
	a.leaveWhenDone(t, 1_000_000)
	b.leaveWhenDone(t, 0)
	if w.until(time.Minute, func() bool { return b.leaving.begun }); a.Stream().Flushed() {
		t.Fatal("the last acknowledgement has come too early for this test")
	}
	w.cut(10 * second)
	if !w.until(3*second, func() bool { return a.Machine == nil && b.Machine == nil }) {
		t.Errorf("%v and %v", a.events, b.events)
	}
}

func TestAGoodbyeToNobodyEndsSoon(t *testing.T) {
	w := newWorld(1)
	a, b := w.pair(Config{})
	connect(t, a, b)
	b.Machine = nil
	a.Leave()
	if a.poke(); !w.until(second, func() bool { return a.Left(a.clock()) }) {
		t.Errorf("%+v", a.Status())
	}
}

func TestAStreamThatHasNotBegunWaitsForThePeersReturn(t *testing.T) {
	w := newWorld(1)
	a, b := w.pair(Config{})
	r := a.leaveWhenDone(t, 0)
	w.run(2 * second)
	goodbye, _ := b.Farewell(b.clock())
	b.transmit(goodbye)
	b.Machine = nil
	if w.run(second); a.state != Searching || !errors.Is(a.events[1].Err, ErrPeerClosed) {
		t.Errorf("%v", a.events)
	}
	b.restart()
	b.leaveWhenDone(t, 5000)
	if !w.until(3*second, func() bool { return a.Machine == nil && b.Machine == nil }) || r.read != 5000 {
		t.Errorf("%d bytes; %v", r.read, a.events)
	}
}
