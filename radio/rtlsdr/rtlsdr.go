// Package rtlsdr receives from an RTL-SDR dongle through librtlsdr, which it
// loads at run time. It was tested on an emulated device only.
package rtlsdr

import (
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/rtlwire"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
	"github.com/ofdmlink/ofdmlink/radio/internal/tuning"
)

const (
	name = "the RTL-SDR"
	// Small buffers keep the delay to 6.8 ms at 2.4 MS/s; many give 218 ms of slack.
	// Smaller ones cost more in wake-ups than their samples do.
	bufferBytes = 32768
	buffers     = 32
	gainLatency = 50 * time.Millisecond
	// ppmUnchanged is the library's answer to the correction that it already has.
	ppmUnchanged = -2
)

// Check refuses the settings that no dongle takes, without opening one, and
// describes the stream that Open would give.
func Check(s radio.Settings) (radio.Info, error) { return tuning.RTLSDR(s) }

// Open starts to receive, at 2.4 MS/s by default. The selector is a serial
// number, an index, or empty for the first dongle. A dongle that is unplugged or
// falls silent is reopened. The Source is also a radio.GainHolder and a
// radio.StatusReporter.
func Open(selector string, s radio.Settings) (radio.Source, error) {
	info, err := Check(s)
	if err != nil {
		return nil, err
	}
	lib, err := load()
	if err != nil {
		return nil, err
	}
	d := &dialer{lib: lib, selector: selector, settings: s, info: info}
	return live.Open(live.Receiver{
		Device: live.Device{Name: name, Settings: s, Stall: live.USBStall},
		Info:   info, Convert: vec.FromCU8, FirstGain: tuning.RTLFirstGain, Latency: gainLatency, Dial: d.dial,
	})
}

type dialer struct {
	lib      *library
	selector string
	settings radio.Settings
	info     radio.Info
	opened   atomic.Pointer[dongle]
}

func (d *dialer) find() (dongle, error) {
	if before := d.opened.Load(); before != nil {
		return findAgain(d.lib.attached(), *before)
	}
	return choose(d.lib.attached(), d.selector)
}

func (d *dialer) dial(feed live.Feed) (live.Tuner, error) {
	found, err := d.find()
	if err != nil {
		return nil, err
	}
	l := &link{lib: d.lib, feed: feed, biasTee: d.settings.BiasTee, clock: newLossClock(d.info.Rate), ended: make(chan struct{})}
	if err := openError(d.lib.open(&l.dev, found.index)); err != nil {
		return nil, err
	}
	if err := l.configure(d.settings, d.info); err != nil {
		l.biasTeeOff()
		d.lib.close(l.dev)
		return nil, err
	}
	if d.opened.Swap(&found) == nil {
		l.warn(d.settings.Notify, found)
	}
	go l.stream()
	return l, nil
}

// link is an open dongle.
type link struct {
	lib     *library
	dev     handle
	feed    live.Feed
	biasTee bool
	clock   lossClock
	ended   chan struct{}
}

func failure(action string, code int32) error {
	if code >= 0 {
		return nil
	}
	return fmt.Errorf("%s could not %s (error %d)", name, action, code)
}

func (l *link) configure(s radio.Settings, info radio.Info) error {
	tuner := tuning.TunerOf(l.lib.tunerType(l.dev))
	if err := tuner.Check(s, info); err != nil {
		return err
	}
	// The correction retunes, which fails unless a frequency has been set. The rate narrows the
	// tuner's filter, so it comes last: in RTL-SDR Blog's library, tuning can reset the tuner.
	err := errors.Join(
		failure("tune", l.lib.setFrequency(l.dev, uint32(info.Frequency))),
		l.setPPM(rtlwire.WholePPM(s.PPM)),
		failure("set its sample rate", l.lib.setRate(l.dev, uint32(info.Rate))),
		failure("turn its own gain control off", min(l.lib.setGainMode(l.dev, 1), l.lib.setAGCMode(l.dev, 0))),
		l.SetGain(l.feed.Gain(tuner.Gains)),
	)
	if err != nil {
		return err
	}
	var biasTee int32 // another program may have left it on
	if s.BiasTee {
		biasTee = 1
	}
	return errors.Join(
		failure("set its bias tee", l.lib.setBiasTee(l.dev, biasTee)),
		failure("reset its buffer", l.lib.resetBuffer(l.dev)),
	)
}

func (l *link) setPPM(ppm int32) error {
	if code := l.lib.setPPM(l.dev, ppm); code != ppmUnchanged {
		return failure("correct its crystal", code)
	}
	return nil
}

func (l *link) stream() {
	defer close(l.ended)
	id := links.Add(l)
	defer links.Remove(id)
	// Its result means nothing: it varies after both a cancel and an unplug.
	l.lib.readAsync(l.dev, l.lib.callback, id, buffers, bufferBytes)
}

func (l *link) receive(raw []byte) {
	l.feed.Deliver(raw[:len(raw)&^1])
	if l.clock.lost(len(raw)/2, time.Now()) {
		l.feed.Overrun(1)
	}
}

func (l *link) SetGain(db float64) error {
	return failure("set its gain", l.lib.setGain(l.dev, rtlwire.Tenths(db)))
}

func (l *link) Check() error {
	select {
	case <-l.ended:
		return errors.New("it was unplugged or its USB failed")
	default:
		return nil
	}
}

// biasTeeOff is needed because closing the dongle leaves it on.
func (l *link) biasTeeOff() {
	if l.biasTee {
		l.lib.setBiasTee(l.dev, 0)
	}
}

func (l *link) Close() {
	l.biasTeeOff()
	// A cancel is forgotten if reading has not begun, and close spins until it has ended.
	for wait := time.Millisecond; l.Check() == nil; wait = min(2*wait, time.Second) {
		l.lib.cancelAsync(l.dev)
		select {
		case <-l.ended:
		case <-time.After(wait):
		}
	}
	l.lib.close(l.dev)
}
