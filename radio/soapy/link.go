package soapy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
)

// stall is how long a device may move no samples. A lost one gives only timeouts,
// and a LimeSDR calibrates itself when it starts.
const stall = 3 * time.Second

// dialer opens the same device every time.
type dialer struct {
	lib *library
	// receive and send are nil for a stream that is not open.
	receive, send *direction
	sink          *sink
	firstGain     float64
	// probed is the device that settled the rates, until the first dial takes it.
	probed atomic.Pointer[device]
}

// newDialer asks the device for its rates. One that is waited for has to take those that were planned.
func newDialer(receive, send *direction) (d *dialer, err error) {
	d = &dialer{receive: receive, send: send, firstGain: guessedGains.at(firstShare)}
	if d.lib, err = load(); err != nil {
		return nil, err
	}
	if err := d.probe(); err != nil && (!d.either().Wait || !errors.Is(err, radio.ErrNoDevice)) {
		return nil, err
	}
	if send != nil {
		d.sink = newSink(send.info)
	}
	return d, nil
}

func (d *dialer) probe() error {
	dev, err := d.lib.open(d.either().device)
	if err != nil {
		return err
	}
	for _, each := range d.directions() {
		if err := each.chooseRate(dev); err != nil {
			dev.close()
			return err
		}
	}
	if d.receive != nil {
		d.firstGain = d.receive.firstGain(dev)
	}
	d.probed.Store(dev)
	return nil
}

func (d *dialer) either() *direction { return cmp.Or(d.send, d.receive) }

func (d *dialer) directions() (all []*direction) {
	for _, each := range []*direction{d.receive, d.send} {
		if each != nil {
			all = append(all, each)
		}
	}
	return all
}

func (d *dialer) supervised() live.Device {
	return live.Device{Name: deviceName(d.either().driver()), Settings: cmp.Or(d.receive, d.send).Settings, Stall: stall}
}

// link is one opening of a device, with a goroutine for each of its streams.
type link struct {
	*dialer
	dev  *device
	feed live.Feed // only its Session, without a source
	// takesTurns is true if the two streams cannot run at once.
	takesTurns bool
	reader     *reader
	writer     *writer
	lastLogged atomic.Value

	// ctx ends, with the cause, when a stream fails or the link is closed.
	ctx     context.Context
	fail    context.CancelCauseFunc
	writing sync.WaitGroup

	control     sync.Mutex // over settings, which the writer makes too when it takes a turn
	receiveGain float64
}

func (d *dialer) dial(feed live.Feed) (l *link, err error) {
	l = &link{dialer: d, dev: d.probed.Swap(nil), feed: feed}
	if l.dev == nil {
		if l.dev, err = d.lib.open(d.either().device); err != nil {
			return nil, err
		}
	}
	l.ctx, l.fail = context.WithCancelCause(feed.Context())
	listeners.Store(l, nil)
	if err = l.setUp(); err == nil {
		err = l.start()
	}
	if err != nil {
		l.Close()
	}
	return l, err
}

func (l *link) setUp() (err error) {
	for _, each := range l.directions() {
		if err := each.check(l.dev); err != nil {
			return err
		}
	}
	if l.send != nil {
		l.takesTurns = l.receive != nil && !l.lib.fullDuplex(l.dev.dev, tx, uint(l.send.channel))
		if l.writer, err = newWriter(l); err != nil {
			return err
		}
	}
	if l.receive != nil {
		l.reader, err = newReader(l)
	}
	return err
}

func (l *link) start() error {
	if l.writer != nil && !l.takesTurns {
		if err := l.writer.stream.activate(); err != nil {
			return err
		}
	}
	if l.reader != nil {
		if err := l.reader.start(); err != nil {
			return err
		}
	}
	if l.writer != nil {
		l.writing.Go(func() { l.fail(l.writer.run()) })
	}
	return nil
}

// configure makes all settings of one direction, and returns its gain.
func (l *link) configure(d *direction) (gain float64, err error) {
	l.control.Lock()
	defer l.control.Unlock()
	if gain = l.receiveGain; d.isFixed() {
		gain = d.firstGain(l.dev)
	}
	if err := cmp.Or(d.tune(l.dev), d.takeGainControl(l.dev)); err != nil {
		return 0, err
	}
	return d.setGain(l.dev, gain)
}

// hearsItself reports whether what is sent lies within what is received.
func (l *link) hearsItself() bool {
	return l.receive != nil && math.Abs(l.send.Frequency-l.receive.info.Frequency) < l.receive.info.Rate/2
}

func (l *link) SetGain(db float64) error {
	l.control.Lock()
	defer l.control.Unlock()
	l.receiveGain = db
	if l.takesTurns && l.writer.inTurn.Load() {
		return nil // it is set when the turn ends
	}
	_, err := l.receive.setGain(l.dev, db)
	return err
}

func (l *link) Check() error {
	if l.writer == nil {
		return context.Cause(l.ctx)
	}
	l.sink.underruns.Warn(l.send.to(), l.dev.name+" ran out of samples: the computer, its USB or the network is not keeping up")
	// A receiver beside it would hide this from the supervisor.
	if l.writer.isStuck() {
		return fmt.Errorf("it took no samples for %v", stall)
	}
	return context.Cause(l.ctx)
}

func (l *link) Close() {
	l.fail(nil)
	l.writing.Wait()
	if l.writer != nil {
		l.writer.stream.close()
	}
	if l.reader != nil {
		l.reader.stop()
		l.reader.stream.close()
	}
	listeners.Delete(l)
	for _, each := range l.directions() {
		if each.BiasTee {
			_ = each.setBiasTee(l.dev, false) // "off" gives no error
		}
	}
	l.dev.close()
}
