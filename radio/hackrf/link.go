package hackrf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
)

// turnPatience is how long a transceiver sends zeros before it listens again unasked.
const turnPatience = 250 * time.Millisecond

// direction is how the device is set to receive, or to send.
type direction struct {
	Config
	info radio.Info
}

// dialer opens the same HackRF every time.
type dialer struct {
	lib *library
	// receive and send are nil for a stream that is not open.
	receive, send *direction
	sink          *Sink
	serial        atomic.Pointer[string]
}

func newDialer(receive, send *direction) (*dialer, error) {
	lib, err := load()
	d := &dialer{lib: lib, receive: receive, send: send}
	d.serial.Store(&cmp.Or(send, receive).Serial)
	if send != nil {
		d.sink = newSink(send)
	}
	return d, err
}

func (d *dialer) device() live.Device {
	return live.Device{Name: name, Settings: cmp.Or(d.receive, d.send).Settings, Stall: live.USBStall}
}

// link is an open HackRF, which receives, sends or is idle.
type link struct {
	*dialer
	dev   handle
	id    uintptr
	board board
	feed  live.Feed // only its Session, without a source

	streaming  *direction // nil while idle
	tuned      *direction
	sending    atomic.Bool // for the callback
	shortfalls uint32
}

// dial opens and sets the device, and starts the stream that is wanted.
func (d *dialer) dial(feed live.Feed) (*link, error) {
	dev, serial, err := d.lib.openMatching(*d.serial.Load())
	if err != nil {
		return nil, err
	}
	d.serial.Store(&serial)
	l := &link{dialer: d, dev: dev, feed: feed}
	l.id = links.Add(l)
	if err = l.configure(); err == nil {
		err = l.steer()
	}
	if err != nil {
		l.Close()
	}
	return l, err
}

// crystal is how fast the one crystal runs that drives both the carrier and the samples.
func (d *direction) crystal() float64 { return 1 + d.PPM/1e6 }

func (l *link) configure() error {
	either := cmp.Or(l.receive, l.send)
	err := cmp.Or(
		l.lib.failure("tell its model", l.lib.readBoard(l.dev, &l.board)),
		l.lib.failure("set its sample rate", l.lib.setRate(l.dev, either.info.Rate/either.crystal())),
	)
	if err == nil && l.receive != nil {
		err = l.SetGain(l.feed.Gain(l.receiveGains()))
	}
	if err == nil && l.send != nil {
		err = l.lib.failure("set its gain", l.lib.setTXGain(l.dev, l.sink.gainOn(l.board)))
	}
	return err
}

// steer starts, stops or turns the stream, as the source and the sink want it.
func (l *link) steer() error {
	var patience time.Duration
	var wanted *direction
	if l.receive != nil {
		patience = turnPatience
		if l.feed.Wanted() {
			wanted = l.receive
		}
	}
	if l.send != nil && l.sink.queue.wantsTransmitter(patience) {
		wanted = l.send
	}
	if wanted == l.streaming {
		return nil
	}
	if err := l.stop(); err != nil || wanted == nil {
		return err
	}
	return l.start(wanted)
}

func (l *link) stop() error {
	was := l.streaming
	l.streaming = nil
	switch was {
	case nil:
		return nil
	case l.send:
		defer l.sink.queue.unkeyed()
		return l.lib.failure("stop sending", l.lib.stopTX(l.dev))
	}
	defer l.feed.Interrupt()
	return l.lib.failure("stop receiving", l.lib.stopRX(l.dev))
}

// start sets the amplifier and the bias tee each time, since the firmware clears both on going idle.
func (l *link) start(d *direction) error {
	if err := cmp.Or(l.tune(d), l.lib.failure("set its amplifier", l.lib.setAmp(l.dev, d.Amp)), l.setBiasTee(d.BiasTee)); err != nil {
		return err
	}
	start := l.lib.startRX
	if d == l.send {
		start = l.lib.startTX
	}
	l.streaming, l.shortfalls = d, 0
	l.sending.Store(d == l.send)
	return l.lib.failure("start", start(l.dev, l.lib.callback, l.id))
}

func (l *link) tune(d *direction) error {
	if l.tuned != nil && l.tuned.info == d.info {
		return nil
	}
	l.tuned = d
	return cmp.Or(
		l.lib.failure("set its filter", l.lib.setFilter(l.dev, filterFor(d.Settings, d.info))), // after the rate, which resets it
		l.lib.failure("tune", l.lib.setFrequency(l.dev, uint64(math.Round(d.info.Frequency/d.crystal())))),
	)
}

// setBiasTee lets "off" fail, as it does on a rad1o and a Jawbreaker.
func (l *link) setBiasTee(on bool) error {
	if err := l.lib.failure("turn its bias tee on", l.lib.setBiasTee(l.dev, on)); err != nil && on {
		return fmt.Errorf("%w; a rad1o or Jawbreaker has none, so leave out --bias-tee", err)
	}
	return nil
}

// transmit fills a transfer's buffer and returns how much of it to send.
func (l *link) transmit(buffer []byte) int {
	if !l.feed.Beat() {
		clear(buffer)
		return leastTransfer
	}
	return l.sink.queue.fill(buffer)
}

func (l *link) Check() error {
	if !l.answers() {
		return errors.New("it was unplugged or its USB failed")
	}
	var state m0State
	if l.streaming != nil && l.lib.state != nil && l.lib.state(l.dev, &state) == 0 { // old firmware keeps no count
		count := max(int64(state.shortfalls)-int64(l.shortfalls), 0)
		if l.shortfalls = state.shortfalls; l.streaming == l.send {
			l.sink.fellShort(count)
		} else {
			l.feed.Overrun(count)
		}
	}
	return l.steer()
}

// answers takes a reply as the sign of life of an idle device, which moves no samples.
func (l *link) answers() bool {
	if l.streaming != nil {
		return l.lib.isStreaming(l.dev) == hackrfTrue
	}
	if l.lib.readBoard(l.dev, new(board)) != 0 {
		return false
	}
	l.feed.Beat()
	return true
}

// Close goes through every step: after an unplug each fails, yet the handle is freed.
func (l *link) Close() {
	l.lib.setAmp(l.dev, false)
	l.lib.setBiasTee(l.dev, false)
	switch l.streaming {
	case nil:
	case l.send:
		l.lib.stopTX(l.dev)
	default:
		l.lib.stopRX(l.dev)
	}
	l.lib.close(l.dev)
	links.Remove(l.id)
}
