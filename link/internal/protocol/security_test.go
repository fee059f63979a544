package protocol

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

func TestAWrongKeyIsNamedAtBothEnds(t *testing.T) {
	otherKey := bytes.Repeat([]byte("x"), 32)
	for cause, theirs := range map[string]Config{"different key": {Key: otherKey}, "has no key": {}, "readable": {Key: testKey, Readable: true}} {
		w := newWorld(1)
		a := w.add(Config{Station: "A", Key: testKey})
		w.run(100 * second)
		theirs.Station = "B"
		b := w.add(theirs)
		w.run(second)
		if !errors.Is(a.problem, ErrWrongKey) || !errors.Is(b.problem, ErrWrongKey) || !strings.Contains(a.problem.Error(), cause) {
			t.Errorf("%s: %v and %v", cause, a.problem, b.problem)
		}
		if w.run(100 * second); len(a.events) != 1 || len(b.events) != 1 {
			t.Errorf("%s: %v and %v", cause, a.events, b.events)
		}
	}
}

func TestTwoStationsOfOneNameAreTold(t *testing.T) {
	w := newWorld(1)
	a, b := w.add(Config{Station: "A"}), w.add(Config{Station: "A"})
	if w.run(5 * second); !errors.Is(a.problem, ErrSameName) || !errors.Is(b.problem, ErrSameName) {
		t.Errorf("%v and %v", a.problem, b.problem)
	}
}

// record keeps every burst that arrives.
func (w *world) record() *[][]byte {
	var tape [][]byte
	w.drop = func(_ *station, data []byte) bool { tape = append(tape, data); return false }
	return &tape
}

func (s *station) say(text string) {
	s.Queue(s.clock(), lanes.Datagram{Data: []byte(text)}, false)
	s.poke()
}

func heard(data []byte) Heard { return Heard{Data: data, Intact: true, Link: true, SNR: 20} }

func TestOnlyAReadableLinkShowsItsPayload(t *testing.T) {
	const secret = "meet me at the old mill"
	for _, readable := range []bool{false, true} {
		w := newWorld(1)
		tape := w.record()
		a, b := w.pair(Config{Key: testKey, Readable: readable})
		a.say(secret)
		w.run(2 * second)
		shown := slices.ContainsFunc(*tape, func(burst []byte) bool { return bytes.Contains(burst, []byte(secret)) })
		if _, got, _ := b.in.Peek(); string(got) != secret || shown != readable {
			t.Errorf("readable %v: got %q, shown %v", readable, got, shown)
		}
	}
}

func TestReplaysAndEchoesChangeNothing(t *testing.T) {
	for _, key := range [][]byte{nil, testKey} {
		w := newWorld(1)
		tape := w.record()
		a, b := w.pair(Config{Key: key})
		for _, s := range []*station{a, b, a} {
			s.restart()
			a.say("once")
			w.run(2 * second)
		}
		w.drop = nil
		sessions, datagrams := a.counts.Sessions+b.counts.Sessions, b.in.Datagrams
		for _, burst := range *tape {
			a.hear(heard(burst))
			b.hear(heard(burst))
			w.run(100 * ms)
		}
		a.say("again")
		w.run(2 * second)
		if a.counts.Sessions+b.counts.Sessions != sessions || b.in.Datagrams != datagrams+1 || a.in.Datagrams > 0 || b.counts.Rejected == 0 {
			t.Errorf("%d datagrams and then %d; %v and %v", datagrams, b.in.Datagrams, a.events, b.events)
		}
	}
}

func TestEveryBitIsAuthenticated(t *testing.T) {
	for _, readable := range []bool{false, true} {
		w := newWorld(1)
		a, b := w.pair(Config{Key: testKey, Readable: readable})
		connect(t, a, b)
		w.run(second)
		var burst []byte
		w.drop = func(_ *station, data []byte) bool { burst = data; return true }
		a.say("true")
		w.until(second, func() bool { return burst != nil })
		before := b.counts.BurstsReceived
		for bit := range 8 * len(burst) {
			forged := bytes.Clone(burst)
			forged[bit/8] ^= 1 << (bit % 8)
			if b.hear(heard(forged)); b.counts.BurstsReceived != before {
				t.Fatalf("readable %v: a change of bit %d passed", readable, bit)
			}
		}
		if b.hear(heard(burst)); b.in.Datagrams != 1 {
			t.Error("the true burst did not pass")
		}
	}
}

func TestAChangedWelcomeMakesNoSession(t *testing.T) {
	w := newWorld(1)
	a, b := w.pair(Config{Key: testKey})
	w.drop = func(from *station, data []byte) bool {
		g, err := wire.ParseGreeting(data)
		if err != nil || g.Type != wire.TypeWelcome {
			return false
		}
		g.From = "MALLORY"
		map[*station]*station{a: b, b: a}[from].hear(heard(g.Append(nil)))
		return true
	}
	if w.run(5 * second); a.up() || b.up() {
		t.Fatalf("%v and %v", a.events, b.events)
	}
	w.drop = nil
	connect(t, a, b)
}

func TestALateConfirmationDoesNotBeginASessionThatTheCallerHasLeft(t *testing.T) {
	w := newWorld(1)
	var confirmation []byte
	var answerer *station
	a, b := w.pair(Config{Key: testKey})
	w.drop = func(from *station, data []byte) bool {
		if wire.TypeOf(data) == wire.TypeData && confirmation == nil {
			confirmation, answerer = data, map[*station]*station{a: b, b: a}[from]
		}
		return wire.TypeOf(data) == wire.TypeData || from == answerer && wire.TypeOf(data) == wire.TypeHello
	}
	w.until(time.Minute, func() bool { return confirmation != nil })
	caller := map[*station]*station{a: b, b: a}[answerer]
	first := caller.session
	if !w.until(time.Minute, func() bool { return caller.session != first }) {
		t.Fatal("the caller did not call again")
	}
	if answerer.hear(heard(confirmation)); answerer.up() {
		t.Error("the session is up at one end only")
	}
	w.drop = nil
	connect(t, a, b)
}

// FuzzReceive gives a station any bursts, both as they are and as if its peer had sent them.
func FuzzReceive(f *testing.F) {
	f.Add([]byte{0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 2, 'h', 'i'}, []byte{0, 0, 2, 0, 1, 1, 0x41, 0x7f, 0, 0, 0, 0}, byte(wire.Last))
	f.Add(wire.Greeting{Type: wire.TypeHello, From: "B"}.Append(nil), []byte{0, 0, 0, 0, 0, 0x20, 0, 0, 9, 0, 1, 0}, byte(wire.Bye))
	f.Fuzz(func(t *testing.T, first, then []byte, flags byte) {
		w := newWorld(1)
		a, b := w.pair(Config{})
		connect(t, a, b)
		a.say("waiting")
		s := b.session
		for _, body := range [][]byte{first, then, first} {
			s.number++
			header := wire.Header{Flags: wire.Flags(flags)&^wire.FromCaller | s.side(), Session: s.ID, Number: wire.Shorten(s.number)}
			a.hear(heard(body))
			a.hear(heard(append(header.Append(nil), body...)))
			a.Stream().Read(make([]byte, 16))
			w.run(30 * ms)
		}
		b.restart()
		if !w.until(60*second, func() bool { return a.up() && b.up() }) {
			t.Errorf("the link did not come back: %v", a.events)
		}
	})
}
