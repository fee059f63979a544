package sim

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
)

const (
	// pieceSize is the number of samples per antenna sent under one lock.
	pieceSize = 8 * blockSize
	// queueSize is how many samples per antenna make an unpaced writer wait.
	queueSize = 16 * pieceSize

	// liveLead is how far a live writer may run ahead of the air, and so how
	// late its next write may be and still follow without a gap.
	liveLead = 4 * time.Millisecond
	// liveTick is how often a waiting live reader or writer looks at the clock.
	liveTick = time.Millisecond
	// liveMemory is how long a live radio keeps what nobody has read.
	liveMemory = time.Second
	// liveLimit bounds that memory in samples per antenna.
	liveLimit = 1 << 23
	// livePatience is how long a live radio tries to catch up with the clock.
	livePatience = 250 * time.Millisecond
)

var errClosed = fmt.Errorf("the simulated radio is closed: %w", io.ErrClosedPipe)

// Radio is a simulated transmitter and receiver with a Channel between them.
// Its Source gives io.EOF once its Sink is closed and everything is read. One
// goroutine may write while another reads; the Radio runs none of its own.
type Radio struct {
	live bool

	mu           sync.Mutex
	start        time.Time
	changed      sync.Cond // for the unpaced radio, which has no clock to wait for
	channel      *Channel
	queue        []complex64
	head         int   // of the unread part of the queue
	position     int64 // of the head in the stream, in instants
	lost         int64 // instants dropped since the last read
	writing      bool
	sinkClosed   bool
	sourceClosed bool
	zeros        []complex64
}

// NewRadio returns a radio that runs as fast as its two ends: a Write waits
// for the reader, nothing is lost, and nothing is added between writes.
func NewRadio(cfg Config) (*Radio, error) {
	channel, err := New(cfg)
	if err != nil {
		return nil, err
	}
	r := &Radio{channel: channel}
	r.changed.L = &r.mu
	return r, nil
}

// NewLiveRadio returns a radio that runs in real time from now on, whether or
// not anyone reads. The receiver hears noise while nothing is sent. A Write
// goes on air in one piece and returns 4 ms before its end. Samples that lie
// unread for a second are lost, and reported as a *radio.GapError. On a machine
// that cannot simulate the channel in real time, the air runs slow.
func NewLiveRadio(cfg Config) (*Radio, error) {
	r, err := NewRadio(cfg)
	if err != nil {
		return nil, err
	}
	r.live, r.start = true, time.Now()
	r.zeros = make([]complex64, pieceSize*r.channel.cfg.TxAntennas)
	if r.channel.meter != nil {
		r.channel.meter.wait = 0
	}
	return r, nil
}

// Sink returns the transmitting end.
func (r *Radio) Sink() radio.Sink { return sink{r} }

// Source returns the receiving end. Closing it makes an unpaced radio's writes
// fail with io.ErrClosedPipe.
func (r *Radio) Source() radio.Source { return source{r} }

// Truth returns what the channel has drawn and measured so far.
func (r *Radio) Truth() Truth {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.channel.Truth()
}

func (r *Radio) info(antennas int) radio.Info {
	cfg := &r.channel.cfg
	return radio.Info{Rate: cfg.Rate, Channels: antennas, Frequency: cfg.Frequency - cfg.Offset, Offset: cfg.Offset, Live: r.live}
}

// wait releases the lock until something may have changed.
func (r *Radio) wait() {
	if !r.live {
		r.changed.Wait()
		return
	}
	r.mu.Unlock()
	time.Sleep(liveTick)
	r.mu.Lock()
}

func (r *Radio) instants(d time.Duration) int64 { return int64(d.Seconds() * r.channel.cfg.Rate) }

// now returns the instant that is on air.
func (r *Radio) now() int64 { return r.instants(time.Since(r.start)) }

// queued returns the number of unread instants.
func (r *Radio) queued() int64 { return int64((len(r.queue) - r.head) / r.channel.cfg.RxAntennas) }

// ahead returns how far what was sent reaches beyond the present.
func (r *Radio) ahead() int64 {
	return r.position + r.queued() + int64(r.channel.backlog()) - r.now()
}

func (r *Radio) memory() int64 { return min(r.instants(liveMemory), liveLimit) }

// advance moves the head of the queue on by n instants.
func (r *Radio) advance(n int64) {
	r.position += n
	r.head += int(n) * r.channel.cfg.RxAntennas
	if r.head >= len(r.queue)-r.head {
		r.queue, r.head = r.queue[:copy(r.queue, r.queue[r.head:])], 0
	}
}

// send passes samples through the channel into the queue.
func (r *Radio) send(samples []complex64) {
	r.queue = r.channel.Process(r.queue, samples)
	r.forget()
	r.changed.Broadcast()
}

// forget drops what has lain unread on a live radio for too long.
func (r *Radio) forget() {
	if stale := min(r.queued(), r.now()-r.memory()-r.position); r.live && stale > 0 {
		r.advance(stale)
		r.lost += stale
	}
}

// idle fills a live radio's air with silence up to the present.
func (r *Radio) idle() {
	if !r.live || r.writing || r.sinkClosed {
		return
	}
	behind := -r.ahead()
	if skip := behind - r.memory(); skip > 0 {
		// Nobody could hear this stretch any more, so it is not worth simulating.
		r.lost += r.queued() + skip
		r.advance(r.queued())
		r.position += skip
		behind -= skip
	}
	for began := time.Now(); behind > 0; behind -= pieceSize {
		r.queue = r.channel.Process(r.queue, r.zeros[:int(min(behind, pieceSize))*r.channel.cfg.TxAntennas])
		if time.Since(began) > livePatience {
			// Going on would keep the reader waiting for samples that are stale when they come.
			r.start = r.start.Add(time.Duration(float64(-r.ahead()) / r.channel.cfg.Rate * float64(time.Second)))
			break
		}
	}
	r.forget()
}

// full tells whether the writer has to wait.
func (r *Radio) full() bool {
	if r.live {
		return r.ahead() > r.instants(liveLead)
	}
	return r.queued() >= queueSize
}

func (r *Radio) writable() bool { return !r.sinkClosed && (r.live || !r.sourceClosed) }

type sink struct{ *Radio }

func (s sink) Info() radio.Info { return s.info(s.channel.cfg.TxAntennas) }

func (s sink) Write(src []complex64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	antennas := s.channel.cfg.TxAntennas
	if len(src)%antennas != 0 {
		return fmt.Errorf("%d samples do not divide among %d antennas", len(src), antennas)
	}
	s.idle()
	s.writing = true
	defer func() { s.writing = false }()
	for len(src) > 0 {
		if !s.writable() {
			return errClosed
		}
		n := min(len(src), pieceSize*antennas)
		s.send(src[:n])
		src = src[n:]
		// The power meter may have all of this write at once, but holding the
		// samples any longer would make them late.
		if s.live && s.channel.measuring() {
			if len(src) > 0 || !s.full() {
				continue
			}
			s.queue = s.channel.release(s.queue, true)
		}
		for s.full() && s.writable() {
			s.wait()
		}
	}
	return nil
}

func (s sink) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle()
	s.sinkClosed = true
	s.queue = s.channel.Flush(s.queue)
	s.changed.Broadcast()
	return nil
}

type source struct{ *Radio }

func (s source) Info() radio.Info { return s.info(s.channel.cfg.RxAntennas) }

func (s source) Read(dst []complex64) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	antennas := s.channel.cfg.RxAntennas
	if len(dst) < antennas {
		return 0, io.ErrShortBuffer
	}
	for ; !s.sourceClosed; s.wait() {
		// What is queued goes first, or a slow machine would simulate more than it hands over.
		if s.forget(); s.queued() == 0 {
			s.idle()
		}
		if lost := s.lost; lost > 0 {
			s.lost = 0
			return 0, &radio.GapError{Samples: lost}
		}
		n := min(s.queued(), int64(len(dst)/antennas))
		if s.live && n > 0 {
			n = s.due(n)
		}
		if n > 0 {
			count := copy(dst[:int(n)*antennas], s.queue[s.head:])
			s.advance(n)
			s.changed.Broadcast()
			return count, nil
		}
		if s.sinkClosed && s.queued() == 0 {
			break
		}
	}
	return 0, io.EOF
}

// due returns how many of n queued instants have been on air. A few are not
// worth a read: the reader would spin.
func (s source) due(n int64) int64 {
	aired := s.now() - s.position
	if aired < min(n, s.instants(liveTick)) {
		return 0
	}
	return min(n, aired)
}

func (s source) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sourceClosed = true
	s.changed.Broadcast()
	return nil
}
