// Package soapy receives and transmits through SoapySDR 0.8, which it loads at run time, and so
// with any radio that has a module for it. It asks the device for its rates, frequencies and gains.
//
// It was tested without hardware: on the real modules for the HackRF, the RTL-SDR and
// remote devices, and on one that imitates the others. Packages hackrf and rtlsdr serve
// their radios better.
package soapy

import (
	"cmp"
	"errors"
	"sync"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
)

// Config is how to open a device. Gain is the device's overall gain, in the range that it reports.
type Config struct {
	radio.Settings
	// Args selects the device, as in "driver=lime,serial=1D3AC"; the driver is required. These
	// keys are not for selecting, and hold for one direction if rx: or tx: comes before them:
	//
	//	antenna=NAME       the socket
	//	channel=N          the first channel
	//	bandwidth=HZ       the analogue filter
	//	gain:ELEMENT=DB    one stage's gain; this turns automatic gain off
	//	stream:KEY=VALUE   an argument of the module's stream
	//	setting:KEY=VALUE  a setting of the device
	Args string
	// Channels is the number of antennas. 0 stands for 1.
	Channels int
	// Amp turns on a HackRF's RF amplifier.
	Amp bool
}

// Check refuses what no device takes, without the library. It describes the stream
// that is aimed for: an open device may have chosen another rate, unless Rate is set.
func Check(c Config, transmit bool) (radio.Info, error) {
	way := rx
	if transmit {
		way = tx
	}
	d, err := newDirection(c, way)
	if err != nil {
		return radio.Info{}, err
	}
	return d.info, nil
}

// OpenSource starts to receive. A device that fails or falls silent is reopened.
// The Source is also a radio.GainHolder and a radio.StatusReporter.
func OpenSource(c Config) (radio.Source, error) {
	receive, err := newDirection(c, rx)
	if err != nil {
		return nil, err
	}
	d, err := newDialer(receive, nil)
	if err != nil {
		return nil, err
	}
	return live.Open(d.receiver())
}

// OpenSink turns the transmitter on. A device that fails or takes no samples is
// reopened. The Sink is also a radio.Drainer and a radio.StatusReporter.
func OpenSink(c Config) (radio.Sink, error) {
	send, err := newDirection(c, tx)
	if err != nil {
		return nil, err
	}
	d, err := newDialer(nil, send)
	if err != nil {
		return nil, err
	}
	s := d.sink
	s.close = sync.OnceValue(func() error { return errors.Join(s.flush(), s.supervisor.Close()) })
	dial := func(session *live.Session) (live.Link, error) { return d.dial(live.Feed{Session: session}) }
	if s.supervisor, err = live.Supervise(d.supervised(), dial, func() {}); err != nil {
		return nil, err
	}
	return s, nil
}

// OpenTransceiver opens the device that send selects, for both directions. A full-duplex
// one receives all the time. Another receives until a Write, and again after Drain.
func OpenTransceiver(send, receive Config) (radio.Transceiver, error) {
	sending, sendErr := newDirection(send, tx)
	receiving, receiveErr := newDirection(receive, rx)
	if err := cmp.Or(sendErr, receiveErr); err != nil {
		return nil, err
	}
	d, err := newDialer(receiving, sending)
	if err != nil {
		return nil, err
	}
	return live.OpenTransceiver(d.receiver(), func() {}, func(supervisor *live.Supervisor) radio.Sink {
		d.sink.supervisor, d.sink.close = supervisor, sync.OnceValue(d.sink.flush)
		return d.sink
	})
}
