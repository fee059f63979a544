package protocol

import (
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
	"github.com/ofdmlink/ofdmlink/link/internal/rate"
)

// These tests run in the model's time, so their figures do not depend on the machine.

func settledThroughput(t *testing.T, w *world, c Config) float64 {
	a, b := w.pair(c)
	r := copyStream(t, a, b)
	w.run(2 * second)
	return w.throughput(r, 10*second)
}

// bestGoodput is the most bit/s within bursts that any MCS gives, by the model's own law of losses.
func (w *world) bestGoodput() (best float64) {
	for _, m := range modesOf(w.profile, "") {
		best = max(best, 8*4096/m.Air(4096).Seconds()*w.chance(&m, m.Boost)*(1-w.loss))
	}
	return best
}

func TestAdaptationComesCloseToTheBestMCS(t *testing.T) {
	// A turn of six turnarounds leaves 6/7 of the time for bursts, and headers take some of that.
	const ceiling = 0.84
	for _, c := range []struct{ snr, bias, loss, share float64 }{
		{25, 0, 0, 0.93}, {6, 0, 0, 0.93}, {-5, 0, 0, 0.93}, {-14, 0, 0, 0.9},
		{10, -3, 0, 0.88}, {10, 5, 0, 0.88}, {20, 12, 0, 0.85}, {10, 0, 0.15, 0.75},
	} {
		w := newWorld(1)
		w.snr, w.bias, w.loss = c.snr, c.bias, c.loss
		share := settledThroughput(t, w, Config{}) / (ceiling * w.bestGoodput())
		if t.Logf("%+v: %.2f", c, share); share < c.share {
			t.Fail()
		}
	}
}

func TestAFixedMCSIsKept(t *testing.T) {
	w := newWorld(1)
	modes := modesOf("ksp", "qpsk-1/2")
	if got := settledThroughput(t, w, Config{Modes: modes}); got < 1.1e6 || got > 1.44e6 {
		t.Errorf("%.0f bit/s", got)
	}
}

func TestTwoFrequenciesNeedNoTurns(t *testing.T) {
	w := newWorld(1)
	w.snr = 0
	a, b := w.pair(Config{Duplex: true})
	there, back := copyStream(t, a, b), copyStream(t, b, a)
	w.run(2 * second)
	for _, r := range []*reader{there, back} {
		if got := w.throughput(r, 3*second); got < 0.88*w.bestGoodput() {
			t.Errorf("%.0f of %.0f bit/s", got, w.bestGoodput())
		}
	}
}

func TestTheMCSFallsAndRisesWithinATurnOrTwo(t *testing.T) {
	for seed := range uint64(6) {
		w := newWorld(seed)
		w.snr = 15
		a, b := w.pair(Config{})
		r := copyStream(t, a, b)
		w.run(second + time.Duration(seed)*100*ms)
		for _, w.snr = range []float64{-10, 15} {
			moved, bulk := w.throughput(r, 1500*ms), a.rate.Bulk()
			if got := 8 * a.rate.Speed() * w.chance(a.rate.Mode(bulk.Mode), bulk.Boost); got < 0.65*w.bestGoodput() || moved == 0 {
				t.Errorf("seed %d, %v dB: the MCS gives %.0f of %.0f bit/s", seed, w.snr, got, w.bestGoodput())
			}
		}
	}
}

func TestPingIsQuickAndGoesAheadOfBulk(t *testing.T) {
	for _, reverse := range []bool{false, true} {
		w := newWorld(1)
		w.snr = 0
		a, b := w.pair(Config{})
		connect(t, a, b)
		p := ping(a, b, 530*ms)
		// The air's delays alone take 80 ms.
		if _, longest := p.over(w, 10*second); longest > 95*ms {
			t.Errorf("idle: %v", longest)
		}
		if reverse {
			a, b = b, a
		}
		copyStream(t, a, b)
		if mean, _ := p.over(w, 20*second); mean > 280*ms {
			t.Errorf("beside bulk, reverse %v: %v", reverse, mean)
		}
	}
}

func TestTrafficResumesAfterAnOutageOrARestart(t *testing.T) {
	var total time.Duration
	const worlds = 20
	for seed := range uint64(worlds) {
		w := newWorld(seed)
		w.snr = 0
		a, b := w.pair(Config{Key: testKey})
		p := ping(a, b, 30*ms+time.Duration(seed)*10*ms)
		w.run(2 * second)
		for _, upset := range []func(){func() { w.cut(10 * second) }, a.restart, b.restart} {
			upset()
			began := w.now
			p.times = nil
			w.until(time.Minute, func() bool { return len(p.times) > 0 })
			if total += w.now - began; w.now-began > 800*ms {
				t.Errorf("seed %d: %v", seed, w.now-began)
			}
			w.run(second)
		}
	}
	if mean := total / (3 * worlds); mean > 400*ms {
		t.Errorf("%v on average", mean)
	} else {
		t.Log(mean)
	}
}

func TestEveryWidthAndTurnaroundWorks(t *testing.T) {
	for _, c := range []struct {
		profile string
		snr     float64
		latency time.Duration
	}{{"ksp-25k", -16, 16 * ms}, {"ksp-25k", 20, 16 * ms}, {"ksp-200k", 30, 16 * ms}, {"blind", 10, 16 * ms}, {"ksp", -10, 400 * ms}, {"ksp", 0, 0}} {
		w := newWorld(3)
		w.profile, w.snr, w.latency = c.profile, c.snr, c.latency
		a, b := w.pair(Config{})
		connect(t, a, b)
		r := copyStream(t, a, b)
		w.run(20 * a.access.Round())
		timeouts := a.counts.Timeouts
		if got := w.throughput(r, 100*a.access.Round()); got < 0.65*w.bestGoodput() || a.counts.Timeouts > timeouts+2 {
			t.Errorf("%+v: %.0f of %.0f bit/s, %d timeouts", c, got, w.bestGoodput(), a.counts.Timeouts-timeouts)
		}
	}
}

func TestSmallDatagramsShareBursts(t *testing.T) {
	w := newWorld(1)
	a, b := w.pair(Config{})
	connect(t, a, b)
	w.run(second)
	before := a.counts.BurstsSent
	for range 100 {
		a.Queue(a.clock(), lanes.Datagram{Data: make([]byte, rate.ShortBurst)}, true)
	}
	a.poke()
	if w.run(second); b.in.Datagrams != 100 || a.counts.BurstsSent-before != 1 {
		t.Errorf("%d datagrams in %d bursts", b.in.Datagrams, a.counts.BurstsSent-before)
	}
}

func TestAFloodIsDroppedRatherThanQueued(t *testing.T) {
	w := newWorld(1)
	w.snr = 0
	a, b := w.pair(Config{})
	b.addProgram(func() { b.receive(func([]byte) {}) })
	w.every(3*ms, func() { a.Queue(a.clock(), lanes.Datagram{Data: make([]byte, 1500)}, true); a.poke() })
	w.run(8 * second)
	s := a.Status()
	if wait := float64(s.QueuedBytes) / a.rate.Speed(); wait > 2 || s.Traffic.Dropped == 0 || s.Traffic.Expired > 0 {
		t.Errorf("%.1f s are queued: %+v", wait, s.Traffic)
	}
}
