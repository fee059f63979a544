package device

import (
	"errors"
	"strings"

	"github.com/ofdmlink/ofdmlink/radio"
)

// The forms of the names of a two-way link's radio, and of its second one.
var (
	Transceivers = liveForms(func(d driver) bool { return d.sink != nil })
	Listeners    = liveForms(func(d driver) bool { return d.source != nil })
)

// onAir reports whether a kind of radio shares its air, in real time, with other programs.
func (k Kind) onAir() bool { return k != Sim && k != File && k != Virtual }

func liveForms(able func(driver) bool) string {
	var list []string
	for kind, d := range drivers {
		if Kind(kind).onAir() && able(d) {
			list = append(list, d.form)
		}
	}
	return strings.Join(list, ", ")
}

// ParseTransceiver reads the name of a two-way link's radio, or sim.
func ParseTransceiver(text string) (Name, error) {
	n, err := parse(text, Transceivers)
	switch {
	case err != nil || n.Kind == Sim:
	case !n.Kind.onAir():
		err = notOnAir(Transceivers)
	case drivers[n.Kind].sink == nil:
		err = errors.New("this radio cannot transmit: give it as --rx-radio, and here use " + Transceivers)
	}
	return n, err
}

// ParseListener reads the name of a radio that only receives for a two-way link.
func ParseListener(text string) (Name, error) {
	n, err := parse(text, Listeners)
	if err == nil && !n.Kind.onAir() {
		err = notOnAir(Listeners)
	}
	return n, err
}

func notOnAir(forms string) error {
	return errors.New("a two-way link needs a radio that runs in real time: use " + forms)
}

// OpenPair opens two radios as one, which receives all the time.
func OpenPair(send, receive *Config) (radio.Transceiver, error) {
	source, err := receive.OpenSource(nil)
	if err != nil {
		return nil, err
	}
	sink, err := send.OpenSink(nil)
	if err != nil {
		return nil, errors.Join(err, source.Close())
	}
	p := pair{source, sink}
	if drainer, ok := sink.(radio.Drainer); ok { // a device transmits from the moment that it is opened
		if err := drainer.Drain(); err != nil {
			return nil, errors.Join(err, p.Close())
		}
	}
	return p, nil
}

type pair struct {
	source radio.Source
	sink   radio.Sink
}

func (p pair) Source() radio.Source { return p.source }
func (p pair) Sink() radio.Sink     { return p.sink }

// Close turns the transmitter off first, in case the receiver is stuck.
func (p pair) Close() error { return errors.Join(p.sink.Close(), p.source.Close()) }
