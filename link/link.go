// Package link joins two stations over a radio channel, with a stream that is a net.Conn
// and with datagrams. What is lost is sent again, the MCS and the boost follow the channel,
// and the link comes back by itself after an outage or a restart of either end.
// docs/link-protocol.md describes what goes on the air.
package link

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/protocol"
	"github.com/ofdmlink/ofdmlink/link/internal/rate"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Link is one station. All its methods may be called from any goroutine.
type Link struct {
	config      Config
	modes       []rate.Mode
	sink        radio.Sink
	sourceRate  float64
	transmitter *modem.Transmitter
	receiver    *modem.Receiver
	epoch       time.Time

	// Only the sending goroutine uses these:
	outgoing []byte
	keyed    bool // the sink may be sending

	stop context.CancelFunc
	done chan struct{}
	// wake makes the sending goroutine poll the machine, and called makes another run the callbacks.
	wake, called chan struct{}

	mu        sync.Mutex
	changed   sync.Cond // the machine has taken a step, or a wait has been cancelled
	machine   *protocol.Machine
	conn      *Conn
	callbacks []func()
	stopped   error // ErrClosed, or the radio's failure
	failure   error
}

// Open starts a station, which looks for its peer in the background. The source must run in real
// time. A sink that is a radio.Drainer is drained after each turn. The link closes the source
// when it stops; the caller closes the sink afterwards, and both if Open fails.
func Open(source radio.Source, sink radio.Sink, config Config) (*Link, error) {
	l := &Link{
		config: config, sink: sink, sourceRate: source.Info().Rate, keyed: true,
		done: make(chan struct{}), wake: make(chan struct{}, 1), called: make(chan struct{}, 1),
	}
	l.changed.L = &l.mu
	if err := l.assemble(source); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	l.stop, l.epoch = stop, time.Now()
	go l.run(ctx)
	return l, nil
}

func (l *Link) assemble(source radio.Source) (err error) {
	c := &l.config
	if l.modes, err = c.resolve(); err != nil {
		return err
	}
	if l.transmitter, err = modem.NewTransmitter(l.sink, c.transmitter()); err != nil {
		return err
	}
	if l.receiver, err = modem.NewReceiver(source, modem.ReceiverConfig{Profile: c.Profile, Workers: c.Workers, Search: c.Search}); err != nil {
		return err
	}
	l.machine, err = protocol.New(protocol.Config{
		Station: c.Station, Peer: c.Peer, Key: c.Key, Readable: c.Readable, Duplex: c.FullDuplex, DutyCycle: c.DutyCycle,
		Lifetime: c.Lifetime, Modes: l.modes, FixedBoost: c.Boost != nil, Random: rand.Reader, Notify: l.notify,
	})
	return err
}

// Shutdown waits until all that is queued has been acknowledged or given up, says goodbye until
// the peer has our last acknowledgement or seems to be gone, and then closes the link. If ctx
// ends first, it closes the link at once and returns ctx's error. Stop writing first, since what is
// queued meanwhile is waited for too. Nil does not mean that the stream has arrived: Conn.Flush tells that.
func (l *Link) Shutdown(ctx context.Context) error {
	l.mu.Lock()
	l.machine.Leave()
	l.poke()
	err := l.await(ctx, func() bool { return l.machine.Left(l.now()) })
	l.mu.Unlock()
	if closeErr := l.Close(); closeErr != nil || errors.Is(err, ErrClosed) {
		return closeErr
	}
	return err
}

// Close finishes the burst that is being sent, says goodbye once, and stops the link.
// It returns the radio's error if that stopped the link earlier. It is safe to repeat.
func (l *Link) Close() error {
	l.stop()
	<-l.done
	return l.failure
}

// Done is closed once the link has stopped, through Close or because a radio has failed.
func (l *Link) Done() <-chan struct{} { return l.done }

// Receiver is the link's own, for its Stats and SetDetail.
func (l *Link) Receiver() *modem.Receiver { return l.receiver }

// Transmitter is the link's own, for its Stats alone.
func (l *Link) Transmitter() *modem.Transmitter { return l.transmitter }

func (l *Link) now() time.Duration { return time.Since(l.epoch) }

// await waits, with the lock held, until ready is true, ctx ends or the link stops.
func (l *Link) await(ctx context.Context, ready func() bool) error {
	if ready() {
		return nil
	}
	defer context.AfterFunc(ctx, l.rouse)()
	for ; !ready(); l.changed.Wait() {
		if l.stopped != nil {
			return l.stopped
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// rouse makes every wait look at its condition again.
func (l *Link) rouse() {
	l.mu.Lock()
	l.changed.Broadcast()
	l.mu.Unlock()
}

// poke tells the sending goroutine that the machine has news.
func (l *Link) poke() { signal(l.wake) }

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// later has the program's callback run in order and without the lock, so that it may use the link.
func (l *Link) later(callback func()) {
	l.callbacks = append(l.callbacks, callback)
	signal(l.called)
}

func (l *Link) notify(e protocol.Event) {
	if l.config.Notify != nil {
		l.later(func() {
			l.config.Notify(Event{State: State(e.State), Peer: e.Peer, Warning: e.Warning, Text: e.Text, Err: e.Err})
		})
	}
}
