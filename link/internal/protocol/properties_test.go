package protocol

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
)

var seeds = flag.Int("seeds", 40, "the number of worlds in which each property is tried")

var testKey = bytes.Repeat([]byte("k"), 32)

// forHostileWorlds draws channels, faults and settings by seed.
func forHostileWorlds(t *testing.T, property func(t *testing.T, w *world, a, b *station)) {
	n := *seeds
	if testing.Short() {
		n /= 4
	}
	for seed := range uint64(n) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w := newWorld(seed)
			r := w.random
			w.profile = []string{"ksp", "ksp", "ksp-200k", "blind"}[r.IntN(4)]
			w.latency = []time.Duration{ms, 16 * ms, 16 * ms, 75 * ms, 300 * ms}[r.IntN(5)]
			w.snr, w.bias = -3+30*r.Float64(), 3*r.NormFloat64()
			w.loss, w.duplication, w.delay = 0.3*r.Float64(), 0.1*r.Float64(), 0.1*r.Float64()
			c := Config{Duplex: r.IntN(4) == 0}
			if r.IntN(2) == 0 {
				c.Key, c.Readable = testKey, r.IntN(2) == 0
			}
			a, b := w.pair(c)
			property(t, w, a, b)
		})
	}
}

// disturb brings fades and outages, some of them longer than a datagram's lifetime.
func (w *world) disturb(meanPause time.Duration) {
	w.after(time.Duration(w.random.ExpFloat64()*float64(meanPause)), func() {
		depth, length := []float64{6, 15, 1000}[w.random.IntN(3)], time.Duration(w.random.Int64N(int64(9*second)))
		w.snr -= depth
		w.after(length, func() { w.snr += depth; w.disturb(meanPause) })
	})
}

func TestStreamsArriveWholeAndBothEndsFinishCleanly(t *testing.T) {
	forHostileWorlds(t, func(t *testing.T, w *world, a, b *station) {
		w.disturb(4 * second)
		sizes := [2]int64{w.random.Int64N(200_000), w.random.Int64N(2) * w.random.Int64N(50_000)}
		atA, atB := a.leaveWhenDone(t, sizes[0]), b.leaveWhenDone(t, sizes[1])
		if !w.until(time.Hour, func() bool { return a.Machine == nil && b.Machine == nil }) {
			t.Errorf("not finished: %v and %v", a.events, b.events)
		}
		if read := [2]int64{atB.read, atA.read}; read != sizes {
			t.Errorf("read %v of %v bytes", read, sizes)
		}
	})
}

// ledger sends numbered datagrams on some flows, and checks what comes of them.
type ledger struct {
	t          *testing.T
	from       *station
	flows      []flowLedger
	maxSize    int
	sent, done int
	confirmed  int
	arrived    int
	buf        []byte
}

type flowLedger struct {
	sent, latest uint32
	// recent has the numbers that have arrived and were not yet confirmed.
	recent map[uint32]bool
}

func newLedger(t *testing.T, from, to *station, flows, maxSize int) *ledger {
	l := &ledger{t: t, from: from, flows: make([]flowLedger, flows), maxSize: maxSize}
	for i := range l.flows {
		l.flows[i].recent = map[uint32]bool{}
	}
	to.addProgram(func() { to.receive(l.check) })
	return l
}

func (l *ledger) body(flow, number uint32) []byte {
	mixed := int64(number*2654435761+flow) >> 8
	return patternAt(mixed, int(mixed)%l.maxSize)
}

// send reports whether there was room.
func (l *ledger) send(droppable bool) bool {
	flow := l.from.w.random.Uint32N(uint32(len(l.flows)))
	if !droppable && !l.from.HasRoom(flow) {
		return false
	}
	f := &l.flows[flow]
	f.sent++
	l.sent++
	number := f.sent
	l.buf = append(binary.BigEndian.AppendUint32(append(l.buf[:0], byte(flow)), number), l.body(flow, number)...)
	l.from.Queue(l.from.clock(), lanes.Datagram{Flow: flow, Data: l.buf, Done: func(delivered bool) {
		if l.done++; delivered {
			if l.confirmed++; !f.recent[number] {
				l.t.Fatalf("datagram %d of flow %d was confirmed, but has not arrived", number, flow)
			}
		}
		delete(f.recent, number)
	}}, droppable)
	return true
}

func (l *ledger) check(data []byte) {
	flow, number := uint32(data[0]), binary.BigEndian.Uint32(data[1:])
	f := &l.flows[flow]
	if number <= f.latest || !bytes.Equal(data[5:], l.body(flow, number)) {
		l.t.Fatalf("datagram %d of flow %d is damaged, or came after %d", number, flow, f.latest)
	}
	f.latest, f.recent[number] = number, true
	l.arrived++
}

func TestDatagramsComeOnceAndInOrderThroughRestarts(t *testing.T) {
	forHostileWorlds(t, func(t *testing.T, w *world, a, b *station) {
		ledgers := []*ledger{newLedger(t, a, b, 50, 3000), newLedger(t, b, a, 2, 100)}
		active := true
		w.every(150*ms, func() {
			for _, l := range ledgers {
				for i := w.random.IntN(4); i > 0 && active; i-- {
					l.send(w.random.IntN(2) == 0)
				}
				l.from.poke()
			}
		})
		for range 4 {
			w.run(time.Duration(w.random.Int64N(int64(5 * second))))
			if s := w.stations[w.random.IntN(2)]; w.random.IntN(2) == 0 {
				s.Stop(errors.New("killed"))
				s.restart()
			} else {
				w.cut(time.Duration(w.random.Int64N(int64(9 * second))))
			}
		}
		before := [2]int{ledgers[0].confirmed, ledgers[1].confirmed}
		if !w.until(5*time.Minute, func() bool { return ledgers[0].confirmed > before[0] && ledgers[1].confirmed > before[1] }) {
			t.Errorf("traffic did not come back on %s with a latency of %v: %+v", w.profile, w.latency, a.Status())
		}
		active = false
		w.until(time.Hour, func() bool { return a.out.Empty() && b.out.Empty() })
		for _, l := range ledgers {
			if l.done != l.sent {
				t.Errorf("%d datagrams were sent, and %d accounted for", l.sent, l.done)
			}
		}
	})
}

func TestARestartEndsTheStreamWithATrueAccount(t *testing.T) {
	forHostileWorlds(t, func(t *testing.T, w *world, a, b *station) {
		sent, received, r := a.Stream(), b.Stream(), &reader{}
		a.addProgram(func() {
			if a.Stream() == sent {
				a.pour(endless)
			}
		})
		b.addProgram(func() { r.drain(t, received) })
		w.until(time.Hour, func() bool { return r.read > 20_000 })
		w.run(time.Duration(w.random.Int64N(int64(300 * ms))))
		gone, survivor, stream := a, b, received
		if w.random.IntN(2) == 0 {
			gone, survivor, stream = b, a, sent
		}
		gone.restart()
		if gone == b {
			b.addProgram(func() { b.pour(1000) })
		}
		w.until(time.Hour, func() bool { return stream.Err() != nil && a.up() && b.up() })
		w.run(3 * second)
		if !errors.Is(stream.Err(), ErrPeerRestarted) || r.ended || sent.Acknowledged() > r.read {
			t.Errorf("%v; %d bytes acknowledged, %d read, end seen: %v", stream.Err(), sent.Acknowledged(), r.read, r.ended)
		}
		if fresh := survivor.Stream(); fresh == stream || fresh.Received() > 0 || gone.Stream().Received() > 0 {
			t.Error("a new stream has bytes, though the program has not asked for it")
		}
		if a.Stream().Claim(); gone == b && !w.until(time.Hour, func() bool { return a.Stream().Received() == 1000 }) {
			t.Error("the new stream does not work")
		}
	})
}

func TestSoak(t *testing.T) {
	packets := 1_000_000
	if testing.Short() {
		packets /= 20
	}
	w := newWorld(2026)
	w.loss, w.duplication, w.delay = 0.05, 0.02, 0.02
	w.disturb(10 * second)
	a, b := w.pair(Config{Key: testKey, Lifetime: time.Hour})
	ledgers := []*ledger{newLedger(t, a, b, 3, 200), newLedger(t, b, a, 1, 60)}
	for _, l := range ledgers {
		l.from.addProgram(func() {
			for room := true; room && l.sent < packets/2; {
				room = l.send(false)
			}
		})
	}
	heapAfter := func(n int) uint64 {
		if !w.until(time.Hour, func() bool { return ledgers[0].done+ledgers[1].done >= n }) {
			t.Fatalf("stuck: %v and %v", a.events, b.events)
		}
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return m.HeapAlloc
	}
	early, late := heapAfter(packets/4), heapAfter(packets)
	t.Logf("%d packets in %v of air, with %d bursts lost; heap %d kB after a quarter and %d kB at the end",
		packets, w.now.Round(second), a.counts.BurstsLost+b.counts.BurstsLost, early>>10, late>>10)
	for _, l := range ledgers {
		if l.arrived != packets/2 || l.confirmed != l.arrived {
			t.Errorf("of %d datagrams, %d arrived and %d were confirmed", packets/2, l.arrived, l.confirmed)
		}
	}
	if late > early+early/2 && !testing.Short() {
		t.Error("memory grows")
	}
}
