package hackrf

import (
	"cmp"
	"errors"
	"math"
	"sync/atomic"

	"github.com/ofdmlink/ofdmlink/radio"
)

// dialer opens the same HackRF every time.
type dialer struct {
	lib    *library
	config Config
	info   radio.Info
	serial atomic.Pointer[string]
}

func newDialer(c Config, info radio.Info) (*dialer, error) {
	lib, err := load()
	d := &dialer{lib: lib, config: c, info: info}
	d.serial.Store(&c.Serial)
	return d, err
}

// link is an open HackRF that streams in one direction.
type link struct {
	lib *library
	dev handle
	id  uintptr

	// One of receive and transmit is set. transmit returns how much it filled.
	receive  func(raw []byte)
	transmit func(buffer []byte) int
	// fellShort is told, at each check, how often the device overran or ran dry.
	fellShort  func(count int64)
	shortfalls uint32
}

// start opens and tunes the device for l, sets its gains and starts the stream.
func (d *dialer) start(l *link, setGains func() error) error {
	dev, serial, err := d.lib.openMatching(*d.serial.Load())
	if err != nil {
		return err
	}
	d.serial.Store(&serial)
	l.lib, l.dev = d.lib, dev
	l.id = links.Add(l)

	// One crystal drives both the carrier and the samples.
	crystal := 1 + d.config.PPM/1e6
	lib := d.lib
	err = cmp.Or(
		lib.failure("set its sample rate", lib.setRate(dev, d.info.Rate/crystal)),
		lib.failure("set its filter", lib.setFilter(dev, filterFor(d.config.Settings, d.info))), // after the rate, which resets it
		lib.failure("tune", lib.setFrequency(dev, uint64(math.Round(d.info.Frequency/crystal)))),
		setGains(),
		lib.failure("set its amplifier", lib.setAmp(dev, d.config.Amp)),
		lib.failure("set its bias tee", lib.setBiasTee(dev, d.config.BiasTee)),
	)
	if err == nil {
		start := lib.startRX
		if l.transmit != nil {
			start = lib.startTX
		}
		err = lib.failure("start", start(dev, lib.callback, l.id))
	}
	if err != nil {
		l.Close()
	}
	return err
}

func (l *link) Check() error {
	if l.lib.isStreaming(l.dev) != hackrfTrue {
		return errors.New("it was unplugged or its USB failed")
	}
	var state m0State
	if l.lib.state != nil && l.lib.state(l.dev, &state) == 0 { // old firmware keeps no count
		l.fellShort(max(int64(state.shortfalls)-int64(l.shortfalls), 0))
		l.shortfalls = state.shortfalls
	}
	return nil
}

// Close goes through every step: after an unplug each fails, yet the handle is freed.
func (l *link) Close() {
	l.lib.setAmp(l.dev, false)
	l.lib.setBiasTee(l.dev, false)
	if l.transmit != nil {
		l.lib.stopTX(l.dev)
	} else {
		l.lib.stopRX(l.dev)
	}
	l.lib.close(l.dev)
	links.Remove(l.id)
}
