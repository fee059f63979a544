package hackrf

import (
	"cmp"
	"errors"
	"math"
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

// Sink is a transmitting HackRF. It sends zeros whenever it has no samples.
type Sink struct {
	info       radio.Info
	gain       float64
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
	d, err := newDialer(c, info)
	if err != nil {
		return nil, err
	}
	s := &Sink{info: info, gain: math.Floor(*cmp.Or(c.Gain, new(float64(defaultTXGain)))), to: c.Notify, queue: newBurstQueue(info.Rate)}
	s.close = sync.OnceValue(s.flushAndStop)
	device := live.Device{Name: name, Settings: c.Settings, Stall: live.USBStall}
	s.supervisor, err = live.Supervise(device, func(session *live.Session) (live.Link, error) { return s.dial(d, session) }, s.queue.interrupt)
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Sink) dial(d *dialer, session *live.Session) (live.Link, error) {
	l := &link{fellShort: s.fellShort, transmit: func(buffer []byte) int {
		if !session.Beat() {
			clear(buffer)
			return fifoBytes
		}
		return s.queue.fill(buffer)
	}}
	return l, d.start(l, func() error { return l.lib.failure("set its gain", l.lib.setTXGain(l.dev, uint32(s.gain))) })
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
	return nil
}

// Clipped returns the number of components that did not fit and were saturated.
func (s *Sink) Clipped() int64 { return s.clipped.Load() }

// Status returns the device's state and counters.
func (s *Sink) Status() radio.Status {
	status := s.supervisor.Status()
	status.Gain, status.Underruns = s.gain, s.underruns.Count()
	return status
}

// Close waits until the last sample is on the air, then turns the transmitter,
// its amplifier and its bias tee off.
func (s *Sink) Close() error { return s.close() }

func (s *Sink) flushAndStop() error {
	var err error
	margin := flushMargin
	if !s.supervisor.Status().Connected {
		margin = awayMargin
	}
	if !s.queue.flush(margin) {
		err = errors.New(name + " was lost before its last samples were sent")
	}
	return errors.Join(err, s.supervisor.Close())
}
