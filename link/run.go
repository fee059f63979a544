package link

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/protocol"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

var errSourceEnded = errors.New("the receiving radio's stream has ended: a link needs one that runs on")

// run joins the machine to the modem and the clock until ctx ends or a radio fails.
func (l *Link) run(ctx context.Context) {
	defer close(l.done)
	// The source outlives the last burst, since one device may be behind both streams.
	listening, stopListening := context.WithCancel(context.Background())
	var tasks sync.WaitGroup
	var receiveErr error
	tasks.Go(func() {
		if receiveErr = l.receiver.Run(listening, l.hear); receiveErr == nil && listening.Err() == nil {
			receiveErr = errSourceEnded
		}
		l.stop()
	})
	tasks.Go(func() { l.callBack(listening) })
	sendErr := l.transmit(ctx)
	stopListening()
	tasks.Wait()

	l.mu.Lock()
	l.failure = cmp.Or(receiveErr, sendErr)
	l.stopped = cmp.Or(l.failure, ErrClosed)
	l.machine.Stop(l.stopped)
	l.changed.Broadcast()
	l.mu.Unlock()
	l.runCallbacks()
}

func (l *Link) hear(f *modem.Frame) error {
	air := time.Duration(float64(f.Samples) / l.sourceRate * float64(time.Second))
	l.mu.Lock()
	l.machine.Receive(l.now(), protocol.Heard{
		Data: f.Data, Intact: f.OK, Link: f.Kind == modem.KindLink, Station: f.Station, MCS: f.MCS, SNR: f.SNR, Air: air,
	})
	l.changed.Broadcast()
	l.mu.Unlock()
	l.poke()
	if l.config.Observe != nil {
		l.config.Observe(f)
	}
	return nil
}

func (l *Link) transmit(ctx context.Context) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for ctx.Err() == nil {
		burst, wait, silent, err := l.poll()
		switch {
		case err != nil:
		case burst.Data != nil:
			err = l.send(burst)
		case silent && l.keyed:
			// A radio may send from the moment that it is opened, and a session may end within a turn.
			err = l.drain()
		default:
			timer.Reset(wait)
			select {
			case <-timer.C:
			case <-l.wake:
			case <-ctx.Done():
			}
		}
		if err != nil {
			_ = l.drain() // the first failure is the one to report
			return err
		}
	}
	return l.sayGoodbye()
}

// poll takes the machine's next burst, or else tells how long it can sleep. The
// burst's data is copied, because the machine goes on while it is being sent.
func (l *Link) poll() (burst protocol.Burst, wait time.Duration, silent bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := l.now()
	if l.receiver.Busy() {
		l.machine.Sense(now)
	}
	burst, wakeAt, err := l.machine.Poll(now)
	if burst.Data != nil {
		l.outgoing = append(l.outgoing[:0], burst.Data...)
		burst.Data = l.outgoing
	}
	l.changed.Broadcast()
	return burst, wakeAt - now, l.machine.Silent(now), err
}

func (l *Link) sayGoodbye() error {
	l.mu.Lock()
	burst, wanted := l.machine.Farewell(l.now())
	burst.Data = append(l.outgoing[:0], burst.Data...)
	l.mu.Unlock()
	if wanted {
		return l.send(burst)
	}
	return l.drain()
}

func (l *Link) send(b protocol.Burst) error {
	if err := errors.Join(l.transmitter.SetMCS(l.modes[b.Mode].Name), l.transmitter.SetBoost(modem.Boost(b.Boost))); err != nil {
		return err
	}
	l.keyed = true
	if err := l.transmitter.Send(context.Background(), modem.Packet{Kind: modem.KindLink, Data: b.Data}); err != nil || !b.Last {
		return err
	}
	return l.drain()
}

// drain ends a transmission, if one is under way.
func (l *Link) drain() error {
	keyed := l.keyed
	l.keyed = false
	if drainer, ok := l.sink.(radio.Drainer); ok && keyed {
		return drainer.Drain()
	}
	return nil
}

func (l *Link) callBack(ctx context.Context) {
	for {
		select {
		case <-l.called:
			l.runCallbacks()
		case <-ctx.Done():
			return
		}
	}
}

func (l *Link) runCallbacks() {
	l.mu.Lock()
	callbacks := l.callbacks
	l.callbacks = nil
	l.mu.Unlock()
	for _, callback := range callbacks {
		callback()
	}
}
