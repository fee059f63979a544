package hackrf

import (
	"cmp"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// The queue may take this much longer than its air time to drain. A device that
// is away is unlikely to return in time.
const (
	flushMargin = 700 * time.Millisecond
	awayMargin  = 200 * time.Millisecond
)

// Sink is a transmitting HackRF. It sends zeros whenever it has no samples, except after Drain.
type Sink struct {
	info       radio.Info
	gain       atomic.Uint32
	to         report.To
	queue      *burstQueue
	supervisor *live.Supervisor
	clipped    atomic.Int64
	underruns  live.Faults
	close      func() error
}

// OpenSink turns the transmitter on. A HackRF that is unplugged or stalls is reopened.
func OpenSink(c Config) (*Sink, error) {
	info, err := CheckSink(c)
	if err != nil {
		return nil, err
	}
	d, err := newDialer(nil, &direction{c, info})
	if err != nil {
		return nil, err
	}
	s := d.sink
	s.close = sync.OnceValue(func() error { return errors.Join(s.flush(), s.supervisor.Close()) })
	dial := func(session *live.Session) (live.Link, error) { return d.dial(live.Feed{Session: session}) }
	if s.supervisor, err = live.Supervise(d.device(), dial, s.queue.interrupt); err != nil {
		return nil, err
	}
	return s, nil
}

func newSink(d *direction) *Sink {
	s := &Sink{info: d.info, to: d.Notify, queue: newBurstQueue(d.info.Rate)}
	s.gain.Store(uint32(*cmp.Or(d.Gain, new(float64(defaultTXGain)))))
	return s
}

// gainOn returns the transmit gain, having lowered it to what the board has.
func (s *Sink) gainOn(b board) uint32 {
	if b == pro && s.gain.Load() > proMaxTXGain {
		s.gain.Store(proMaxTXGain)
		s.to.Warnf("the transmit gain of a HackRF Pro stops at %d dB: --amp adds more", proMaxTXGain)
	}
	return s.gain.Load()
}

// fellShort passes over a device that ran out of zeros, since it sends zeros then too.
func (s *Sink) fellShort(count int64) {
	if s.queue.wasActive() {
		s.underruns.Add(count)
	}
	s.underruns.Warn(s.to, name+" ran out of samples: the computer or its USB is not keeping up; try another port")
}

// Info describes the stream.
func (s *Sink) Info() radio.Info { return s.info }

// Write queues src, which then goes out without a break; zeros may come between
// two writes. It waits while the queue is full, as it is while the device is
// away. Close, from another goroutine, ends the wait.
func (s *Sink) Write(src []complex64) error {
	burst := s.queue.buffer(2 * len(src))
	s.clipped.Add(int64(vec.ToCS8(burst, src)))
	if !s.queue.add(burst) {
		return os.ErrClosed
	}
	if s.queue.isPaused() {
		s.supervisor.Wake()
	}
	return nil
}

// Clipped returns the number of components that did not fit and were saturated.
func (s *Sink) Clipped() int64 { return s.clipped.Load() }

// Status returns the device's state and counters.
func (s *Sink) Status() radio.Status {
	status := s.supervisor.Status()
	status.Gain, status.Underruns = float64(s.gain.Load()), s.underruns.Count()
	return status
}

// Close waits until the last sample is on the air, then turns the transmitter,
// its amplifier and its bias tee off.
func (s *Sink) Close() error { return s.close() }

// Drain waits until the last sample is on the air, and turns the transmitter off until the
// next Write. If the device is lost meanwhile, the rest is dropped: that is no error, since it is reopened.
func (s *Sink) Drain() error {
	s.drain()
	return nil
}

func (s *Sink) drain() (whole bool) {
	margin := flushMargin
	if !s.supervisor.Status().Connected {
		margin = awayMargin
	}
	return s.queue.drain(margin, s.supervisor.Wake)
}

func (s *Sink) flush() error {
	if s.queue.shut(); !s.drain() {
		return errors.New(name + " was lost before its last samples were sent")
	}
	return nil
}
