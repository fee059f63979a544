package device

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

// OpenSim returns the simulated radio, which runs in real time if live.
func (c *Config) OpenSim(live bool) (*sim.Radio, error) {
	s, err := c.simulation()
	if err != nil {
		return nil, err
	}
	if live {
		return sim.NewLiveRadio(s)
	}
	return sim.NewRadio(s)
}

// OpenSource opens any radio but the simulator for receiving.
func (c *Config) OpenSource(stdin io.Reader) (radio.Source, error) {
	source, err := drivers[c.Kind].source(c, stdin)
	if c.Kind == File && errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; --radio takes %s", err, Sources)
	}
	return source, err
}

// OpenSink opens any radio but the simulator for transmitting.
func (c *Config) OpenSink(stdout io.Writer) (radio.Sink, error) {
	return drivers[c.Kind].sink(c, stdout)
}

// Transceives reports whether OpenTransceiver can open this kind of radio.
func (n Name) Transceives() bool { return drivers[n.Kind].transceiver != nil }

// OpenTransceiver opens one radio that sends as c says and receives as receive says.
func (c *Config) OpenTransceiver(receive *Config) (radio.Transceiver, error) {
	if !c.Transceives() {
		return nil, fmt.Errorf("%s cannot both send and receive: add --rx-radio", c.Name)
	}
	return drivers[c.Kind].transceiver(c, receive)
}
