package live

import (
	"cmp"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const (
	// queueSeconds is how far the reader may fall behind, up to maxQueue samples.
	queueSeconds = 1
	maxQueue     = 4 << 20
	// roomPatience is how long a reader may take to make room before it counts as stuck.
	roomPatience = 500 * time.Millisecond
	// warnInterval spaces out the warnings of a lasting fault.
	warnInterval = 5 * time.Second
)

// Tuner is a Link that receives.
type Tuner interface {
	Link
	// SetGain sets one of the gains that the link gave to Feed.Gain.
	SetGain(db float64) error
}

// Receiver is what Open needs to know of a device.
type Receiver struct {
	Device
	Info radio.Info
	// Convert turns SampleBytes, by default 2, into each sample.
	Convert     func(dst []complex64, src []byte)
	SampleBytes int
	// FirstGain is where automatic gain starts, in dB.
	FirstGain float64
	// Latency is the longest that a change of gain takes to show in the samples.
	Latency time.Duration
	Dial    func(Feed) (Tuner, error)
}

// source is a radio.Source, GainHolder and StatusReporter on a supervised device.
type source struct {
	receiver   Receiver
	to         report.To
	queue      *queue
	supervisor *Supervisor
	overruns   Faults
	held       atomic.Bool
	ignoring   atomic.Bool  // whether the level is the device's own transmitter
	wasHeld    atomic.Bool  // at any time since the last Read
	heldAt     atomic.Int64 // when that last was, in Unix milliseconds

	mu      sync.Mutex
	agc     *agc // nil if the gain is fixed
	gain    float64
	pending bool // whether the device has yet to be given gain
}

// Open opens the device and starts to receive.
func Open(r Receiver) (radio.Source, error) {
	s, err := open(r, func() {})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// open calls lost after each loss of the device.
func open(r Receiver, lost func()) (s *source, err error) {
	r.SampleBytes, r.Info.Channels = cmp.Or(r.SampleBytes, 2), max(r.Info.Channels, 1)
	queue := newQueue(min(int(queueSeconds*r.Info.Rate), maxQueue/r.Info.Channels), r.SampleBytes*r.Info.Channels)
	s = &source{receiver: r, to: r.Settings.Notify, queue: queue, gain: r.FirstGain}
	if r.Settings.Gain != nil {
		s.gain = *r.Settings.Gain
	} else {
		s.agc = newAGC(r.Info.Rate*float64(r.Info.Channels), r.Latency)
	}
	s.supervisor, err = Supervise(r.Device, func(session *Session) (Link, error) {
		tuner, err := r.Dial(Feed{session, s})
		return gainLink{tuner, s}, err
	}, func() {
		queue.interrupt()
		s.ignoring.Store(false)
		lost()
	})
	return s, err
}

// Info describes the stream.
func (s *source) Info() radio.Info { return s.receiver.Info }

// Read waits for samples, also while the device is being reopened. A
// *radio.GapError marks each loss whose place in the stream is known.
func (s *source) Read(dst []complex64) (int, error) {
	raw, err := s.queue.peek(len(dst) / s.receiver.Info.Channels)
	if err != nil {
		return 0, err
	}
	dst = dst[:len(raw)/s.receiver.SampleBytes]
	s.receiver.Convert(dst, raw)
	caughtUp := s.queue.discard(raw)
	if s.agc != nil && !s.ignoring.Load() {
		s.adjustGain(dst, caughtUp)
	}
	return len(dst), nil
}

// adjustGain acts only on the newest samples, since a pause in older ones is over.
func (s *source) adjustGain(samples []complex64, newest bool) {
	held := s.held.Load()
	s.mu.Lock()
	verdict := keep
	if !s.pending {
		s.agc.observe(samples, s.wasHeld.Swap(false) || held)
		if newest {
			verdict = s.agc.decide(held)
		}
		s.gain, s.pending = s.agc.gain(), verdict == changed
	}
	gain := s.gain
	s.mu.Unlock()
	switch verdict {
	case changed:
		s.supervisor.Wake()
		s.to.Notef("automatic gain is now %g dB", gain)
	case overloaded:
		s.to.Warnf("%s is overloaded at its lowest gain: move the antenna away or add an attenuator", s.receiver.Name)
	}
}

// HoldGain forbids or allows automatic changes of gain. Clipping that lasts for
// a second lowers the gain even so.
func (s *source) HoldGain(hold bool) {
	if s.held.Store(hold); hold {
		s.wasHeld.Store(true)
		s.heldAt.Store(time.Now().UnixMilli())
	}
}

// Status returns the device's state and counters.
func (s *source) Status() radio.Status {
	status := s.supervisor.Status()
	status.Overruns = s.overruns.Count()
	s.mu.Lock()
	defer s.mu.Unlock()
	status.Gain = s.gain
	return status
}

// Close turns the radio and its bias tee off, and ends a waiting Read.
func (s *source) Close() error {
	s.queue.close()
	return s.supervisor.Close()
}

// gainLink makes the changes of gain on the link's own thread.
type gainLink struct {
	Tuner
	source *source
}

func (l gainLink) Check() error {
	if err := l.Tuner.Check(); err != nil {
		return err
	}
	s := l.source
	s.overruns.Warn(s.to, s.receiver.Name+" lost samples: the computer or its USB is not keeping up; try a lower rate or another port")
	s.mu.Lock()
	gain, pending := s.gain, s.pending
	s.mu.Unlock()
	if !pending {
		return nil
	}
	if err := l.SetGain(gain); err != nil {
		return fmt.Errorf("setting the gain: %w", err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pending = false
	return nil
}

// Feed is where a Tuner puts what it receives. Only DeliverPatiently blocks.
type Feed struct {
	*Session
	source *source
}

// Gain takes the device's gains in dB, lowest first, and returns the one to start with.
func (f Feed) Gain(steps []float64) float64 {
	s := f.source
	s.mu.Lock()
	defer s.mu.Unlock()
	step := nearest(steps, s.gain)
	if s.agc != nil {
		s.agc.start(steps, step)
	}
	s.gain, s.pending = steps[step], false
	return s.gain
}

// Deliver queues whole samples.
func (f Feed) Deliver(raw []byte) {
	if f.Beat() && f.source.queue.push(raw) {
		f.Overrun(1)
	}
}

// DeliverPatiently is Deliver for a link that can hold samples back. While the
// reader makes room, a backlog of any length then comes through whole.
func (f Feed) DeliverPatiently(raw []byte) {
	for began := time.Now(); f.Beat() && f.source.queue.crowded(len(raw)) && time.Since(began) < roomPatience; {
		time.Sleep(time.Millisecond)
	}
	f.Deliver(raw)
}

// Interrupt marks a gap of unknown length after what has been delivered.
func (f Feed) Interrupt() { f.source.queue.interrupt() }

// IgnoreLevel keeps automatic gain from seeing the samples, while the device hears its own transmitter.
func (f Feed) IgnoreLevel(ignore bool) { f.source.ignoring.Store(ignore) }

// Idle reports whether the receiver has been in no frame for so long that a little delay matters less than wake-ups.
func (f Feed) Idle() bool {
	const quiet = 2 * time.Second
	return !f.source.held.Load() && time.Since(time.UnixMilli(f.source.heldAt.Load())) > quiet
}

// Wanted reports whether the source is still open.
func (f Feed) Wanted() bool { return f.source.queue.isOpen() }

// Overrun counts losses. It marks no gap: the device tells of them too late to
// place one, and a gap in the wrong place would cost a second frame.
func (f Feed) Overrun(count int64) { f.source.overruns.Add(count) }

// Faults counts a fault and warns of it now and then.
type Faults struct {
	mu            sync.Mutex
	count, warned int64
	warnedAt      time.Time
}

// Add counts n more.
func (f *Faults) Add(n int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.count += n
}

// Count returns the total.
func (f *Faults) Count() int64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.count
}

// Warn reports text if there are new faults and the last warning is not recent.
func (f *Faults) Warn(to report.To, text string) {
	f.mu.Lock()
	count, due := f.count, f.count > f.warned && time.Since(f.warnedAt) >= warnInterval
	if due {
		f.warned, f.warnedAt = count, time.Now()
	}
	f.mu.Unlock()
	if due {
		to.Warnf("%s (%d so far)", text, count)
	}
}
