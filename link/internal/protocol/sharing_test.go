package protocol

import (
	"errors"
	"testing"
	"time"
)

func TestAnIdleStationIsNearlySilent(t *testing.T) {
	w := newWorld(1)
	a, b := w.pair(Config{})
	connect(t, a, b)
	share := func(s *station) float64 {
		before := s.counts.AirTime
		w.run(10 * time.Minute)
		return (s.counts.AirTime - before).Minutes() / 10
	}
	if got := share(a); got > 0.0005 || a.counts.Timeouts+b.counts.Timeouts > 0 || !a.up() {
		t.Errorf("with a peer: on the air for %.5f of the time; %v", got, a.events)
	}
	b.Machine = nil
	if got := share(a); got > 0.002 || a.state != Lost {
		t.Errorf("after the peer has vanished: %.5f; %v", got, a.events)
	}
	a.restart()
	if got := share(a); got > 0.003 {
		t.Errorf("alone: %.5f", got)
	}
}

func TestTwoPairsShareTheChannel(t *testing.T) {
	for seed := range uint64(4) {
		w := newWorld(seed)
		w.snr = -5
		named := func(name, peer string) *station { return w.add(Config{Station: name, Peer: peer}) }
		first := copyStream(t, named("A", "B"), named("B", "A"))
		w.run(3 * second)
		alone := w.throughput(first, 5*second)
		second := copyStream(t, named("C", "D"), named("D", "C"))
		w.run(10 * time.Second)
		before := second.read
		one := w.throughput(first, 30*time.Second) / alone
		other := float64(8*(second.read-before)) / 30 / alone
		if t.Logf("seed %d: %.2f and %.2f of one pair's throughput", seed, one, other); min(one, other) < 0.3 || one+other < 0.8 {
			t.Fail()
		}
	}
}

func TestAThirdStationIsIgnoredAndToldWhy(t *testing.T) {
	w := newWorld(1)
	w.snr = -5
	a, b := w.pair(Config{})
	r := copyStream(t, a, b)
	w.run(second)
	alone := w.throughput(r, 5*second)
	c, d := w.add(Config{Station: "C", Peer: "B"}), w.add(Config{Station: "D", Peer: "E"})
	if got := w.throughput(r, 30*second); got < 0.9*alone {
		t.Errorf("%.0f of %.0f bit/s", got, alone)
	}
	w.cut(10 * second)
	w.run(10 * second)
	if a.counts.Sessions != 1 || b.counts.Sessions != 1 || !errors.Is(c.problem, ErrPeerBusy) || d.problem != nil || a.counts.Foreign == 0 {
		t.Errorf("A %v, B %v, C %v, D %v", a.events, b.events, c.events, d.events)
	}
}

func TestOfThreeStationsTwoPairUp(t *testing.T) {
	for seed := range uint64(30) {
		w := newWorld(seed)
		w.pair(Config{})
		w.add(Config{Station: "C"})
		w.run(20 * second)
		peers := map[string]string{}
		for _, s := range w.stations {
			if s.up() {
				peers[s.config.Station] = s.Status().Peer
			}
		}
		for name, peer := range peers {
			if peers[peer] != name {
				t.Errorf("seed %d: %v", seed, peers)
			}
		}
		if len(peers) != 2 {
			t.Errorf("seed %d: %v", seed, peers)
		}
	}
}

func TestAnotherStationTakesAVanishedPeersPlace(t *testing.T) {
	w := newWorld(1)
	a, b := w.pair(Config{})
	connect(t, a, b)
	b.Machine = nil
	w.add(Config{Station: "C"})
	if w.run(20 * second); a.Status().Peer != "B" {
		t.Errorf("too soon: %v", a.events)
	}
	if w.run(40 * second); a.Status().Peer != "C" || !a.up() {
		t.Errorf("never: %v", a.events)
	}
}

func TestAStreamOutlastsAnHoursOutage(t *testing.T) {
	w := newWorld(1)
	w.snr = -10
	a, b := w.pair(Config{Key: testKey})
	stream, r := a.Stream(), copyStream(t, a, b)
	w.run(2 * second)
	w.cut(time.Hour)
	if w.throughput(r, 10*second) == 0 || stream.Err() != nil || a.counts.Sessions != 1 {
		t.Errorf("%v; %v", stream.Err(), a.events)
	}
}

func TestAOneWayTransmitterIsWaitedFor(t *testing.T) {
	w := newWorld(1)
	w.snr = -5
	a, b := w.pair(Config{})
	r := copyStream(t, a, b)
	w.run(second)
	until := w.now + 4*second
	w.every(8*ms, func() {
		if w.now < until {
			a.hear(Heard{Intact: true})
			b.hear(Heard{Intact: true})
		}
	})
	w.run(second)
	before := a.counts.BurstsSent + b.counts.BurstsSent
	if w.run(3 * second); a.counts.BurstsSent+b.counts.BurstsSent > before {
		t.Error("a station spoke meanwhile")
	}
	if w.throughput(r, second) == 0 {
		t.Error("the link did not go on")
	}
}

func TestTheDutyCycleHolds(t *testing.T) {
	for _, c := range []struct {
		profile string
		share   float64
		span    time.Duration
	}{{"ksp", 0.1, 20 * second}, {"ksp", 0.01, time.Minute}, {"ksp-25k", 0.01, time.Hour}} {
		w := newWorld(1)
		w.profile, w.snr = c.profile, 0
		a, b := w.pair(Config{DutyCycle: c.share})
		r := copyStream(t, a, b)
		got := w.throughput(r, c.span)
		used := a.counts.AirTime.Seconds() / c.span.Seconds()
		t.Logf("%+v: on the air for %.4f, %.0f of %.0f bit/s", c, used, got, c.share*w.bestGoodput())
		if used > c.share || b.counts.AirTime > a.counts.AirTime || got < 0.5*c.share*w.bestGoodput() {
			t.Fail()
		}
	}
}

func TestNoHourExceedsTheDutyCycle(t *testing.T) {
	const share = 0.005
	w := newWorld(1)
	w.profile, w.snr = "ksp-25k", -10
	a, b := w.pair(Config{DutyCycle: share})
	connect(t, a, b)
	var totals []time.Duration // of the air time, minute by minute
	w.every(time.Minute, func() { totals = append(totals, a.counts.AirTime) })
	w.run(time.Hour)
	r := copyStream(t, a, b)
	w.run(3 * time.Hour)
	for i := 60; i < len(totals); i++ {
		if used := (totals[i] - totals[i-60]).Hours(); used > share {
			t.Fatalf("%.5f of the hour up to minute %d", used, i)
		}
	}
	if r.read < 5000 {
		t.Errorf("only %d bytes have crossed", r.read)
	}
}

func TestAReaderThatStallsPausesThePeer(t *testing.T) {
	w := newWorld(1)
	w.snr = 0
	a, b := w.pair(Config{})
	a.addProgram(func() { a.pour(endless) })
	p := ping(a, b, second)
	w.run(10 * second)
	held := b.Stream().Received()
	if mean, _ := p.over(w, time.Minute); b.Stream().Received() != held || held > 1<<20 || mean > 150*ms {
		t.Errorf("%d and then %d bytes are held; ping takes %v", held, b.Stream().Received(), mean)
	}
	r := &reader{}
	b.addProgram(func() { r.drain(t, b.Stream()) })
	if w.run(3 * second); r.read < held+100_000 {
		t.Errorf("only %d bytes after reading began", r.read)
	}
}
