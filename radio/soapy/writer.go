package soapy

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"
)

const (
	idlePoll = 50 * time.Millisecond
	// turnPatience is how long a transceiver's turn outlasts its samples without a Drain.
	turnPatience = 250 * time.Millisecond
	// blocksInFlight is a guess at what a module and its device hold, after the write has returned.
	blocksInFlight = 4
	// closeMargin is added before closing, which discards what is late. No reply waits for it.
	closeMargin = 200 * time.Millisecond
	// longestQueue bounds the reckoning by the clock, which drifts against the device's.
	longestQueue = time.Second
)

// writer carries the sink's jobs to the device. Whenever it has none it ends the burst, with
// a block of zeros that pushes out what the module holds back, and then with the flag.
type writer struct {
	link   *link
	stream *stream
	block  int
	// airUntil is when all that was written will have been sent, if it began at once.
	airUntil time.Time
	inBurst  bool
	doubted  bool // whether the last write may have failed
	inTurn   atomic.Bool
	// waitingSince is when the device last took samples, since epoch, or 0 while it is offered none.
	waitingSince atomic.Int64
}

func newWriter(l *link) (*writer, error) {
	gain, err := l.configure(l.send)
	if err != nil {
		return nil, err
	}
	l.sink.gain.Store(math.Float64bits(gain))
	s, err := l.send.openStream(l.dev)
	if err != nil {
		return nil, err
	}
	return &writer{link: l, stream: s, block: max(s.mtu, l.send.block)}, nil
}

// epoch makes a monotonic time fit an integer.
var epoch = time.Now()

func (w *writer) isStuck() bool {
	since := time.Duration(w.waitingSince.Load())
	return since != 0 && time.Since(epoch)-since > stall
}

func (w *writer) run() (err error) {
	l := w.link
	poll := time.NewTicker(idlePoll)
	defer poll.Stop()
	for err == nil && l.ctx.Err() == nil {
		select {
		case <-l.ctx.Done():
		case j := <-l.sink.jobs:
			err = w.do(j)
		case <-poll.C:
			err = w.idle()
		}
	}
	return err
}

func (w *writer) do(j job) error {
	if j.drained != nil {
		defer close(j.drained)
		return w.endTurn(j.last)
	}
	s := w.link.sink
	defer s.recycle(j.samples)
	s.unsent.Store(true)
	if err := w.beginTurn(); err != nil {
		return err
	}
	w.inBurst = true
	if err := w.send(j.samples, len(j.samples)/s.info.Channels, 0); err != nil {
		return err
	}
	if w.countUnderflows(); len(s.jobs) == 0 {
		return w.endBurst()
	}
	return nil
}

func (w *writer) idle() error {
	l := w.link
	if l.reader == nil || l.takesTurns && w.inTurn.Load() {
		l.feed.Beat()
	}
	if !w.inTurn.Load() || time.Since(w.airUntil) < turnPatience {
		return nil
	}
	if l.reader != nil {
		return w.endTurn(false)
	}
	l.sink.unsent.Store(false)
	return nil
}

func (w *writer) beginTurn() error {
	l := w.link
	if w.inTurn.Swap(true) {
		return nil
	}
	if l.takesTurns {
		l.reader.stop()
		l.feed.Interrupt()
	} else if l.hearsItself() {
		l.feed.IgnoreLevel(true)
	}
	if w.stream.active {
		return nil
	}
	// The directions share a tuner, or the device has forgotten settings while it was idle.
	if _, err := l.configure(l.send); err != nil {
		return err
	}
	return w.stream.activate()
}

func (w *writer) endBurst() error {
	if !w.inBurst {
		return nil
	}
	w.inBurst = false
	return w.send(nil, w.block, endBurst)
}

// endTurn waits for the last sample, and stops the transmitter unless a receiver runs
// beside it, which stopping could disturb.
func (w *writer) endTurn(last bool) error {
	l := w.link
	wasInTurn := w.inTurn.Load()
	if wasInTurn {
		if err := w.flush(last); err != nil {
			return err
		}
		l.sink.unsent.Store(false)
	}
	if l.reader == nil || l.takesTurns || last {
		w.stream.deactivate()
	}
	w.inTurn.Store(false)
	if l.reader == nil || !wasInTurn {
		return nil
	}
	if l.feed.IgnoreLevel(false); !l.takesTurns {
		return nil
	}
	if _, err := l.configure(l.receive); err != nil {
		return err
	}
	return l.reader.start()
}

// flush fills a queue of known depth with zeros. Any other is waited for by the clock.
func (w *writer) flush(last bool) error {
	d := w.link.send
	if err := w.endBurst(); err != nil {
		return err
	}
	if d.depth > 0 {
		if err := w.send(nil, d.depth*w.block, endBurst); err != nil || !d.isRemote() {
			return err
		}
	}
	delay := localDelay + w.airTime(blocksInFlight*w.block)
	if d.isRemote() {
		delay += remoteDelay
	}
	if last {
		delay += closeMargin
	}
	for end := w.airUntil.Add(delay); time.Now().Before(end); time.Sleep(min(time.Until(end), idlePoll)) {
		if !w.link.feed.Beat() {
			return context.Cause(w.link.ctx)
		}
	}
	return nil
}

func (w *writer) airTime(samples int) time.Duration {
	return time.Duration(float64(samples) / w.link.send.info.Rate * float64(time.Second))
}

// send writes count interleaved samples, or zeros for nil, with flags on the last call. No call exceeds
// the MTU, above which bladeRF's module drops the flags.
func (w *writer) send(samples []complex64, count int, lastFlags int32) error {
	l := w.link
	w.waitingSince.Store(int64(time.Since(epoch)))
	defer w.waitingSince.Store(0)
	for sent := 0; sent < count; {
		if l.ctx.Err() != nil {
			return context.Cause(l.ctx)
		}
		offered, flags := min(count-sent, w.stream.mtu), int32(0)
		if sent+offered == count {
			flags = lastFlags
		}
		w.load(samples, sent, offered)
		n, err := w.taken(w.stream.write(offered, flags), offered)
		if err != nil {
			return err
		}
		sent += n
	}
	return nil
}

// load puts n samples of each channel, from the given one on, into the stream's planes.
func (w *writer) load(samples []complex64, from, n int) {
	planes := w.stream.planes
	for c, plane := range planes {
		if samples == nil {
			clear(plane[:n])
			continue
		}
		for i := range plane[:n] {
			plane[i] = samples[(from+i)*len(planes)+c]
		}
	}
}

// taken makes sense of a write's result.
func (w *writer) taken(result, offered int) (int, error) {
	l := w.link
	switch {
	case result == errUnderflow:
		l.sink.underruns.Add(1)
		fallthrough
	case result == errTimeout || result == 0:
		time.Sleep(time.Millisecond) // some modules do not wait
		return 0, nil
	case result < 0:
		return 0, fmt.Errorf("writing gave %s", l.lib.errorName(int32(result)))
	}
	// One such result can be the room that was left in a buffer.
	doubtful := result == l.send.failedWrite && result != offered
	if doubtful && w.doubted {
		return 0, errors.New("writing failed")
	}
	now, n := time.Now(), min(result, offered)
	w.doubted, w.airUntil = doubtful, now.Add(min(max(w.airUntil.Sub(now), 0)+w.airTime(n), longestQueue))
	w.waitingSince.Store(int64(now.Sub(epoch)))
	if l.reader == nil || l.takesTurns {
		l.feed.Beat()
	}
	return n, nil
}

// countUnderflows takes the device's reports. The ends of bursts cause none.
func (w *writer) countUnderflows() {
	const most = 16
	for i := 0; i < most && !w.link.send.idleUnderflows; i++ {
		switch w.stream.status() {
		case errUnderflow:
			w.link.sink.underruns.Add(1)
		case 0: // the end of a burst is acknowledged
		default:
			return
		}
	}
}
