// Package device opens the radio that the command line names.
package device

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

// Kind is a kind of radio.
type Kind int

// The kinds of radio.
const (
	Sim  Kind = iota
	File      // a path, or "-"
	Air       // a station on the air of ofdmsim
	HackRF
	RTLSDR
	RTLTCP
	Soapy
	Virtual // the simulated air, served as by rtl_tcp
)

// Name is a parsed --radio.
type Name struct {
	Kind Kind
	// Target is the path, serial number or address.
	Target string
	text   string
}

func (n Name) String() string { return cmp.Or(n.text, "sim") }

// UsesLibrary reports whether the radio is driven by a C library.
func (n Name) UsesLibrary() bool { return drivers[n.Kind].library }

// Native is the type that holds a source's samples without loss or waste.
func (n Name) Native() iqfile.Format { return cmp.Or(drivers[n.Kind].native, iqfile.CF32) }

// IdleFlags returns the flags that other kinds of radio use and this one does not.
func (n Name) IdleFlags() (idle []string) {
	for _, d := range drivers {
		for _, flag := range d.flags {
			if !slices.Contains(drivers[n.Kind].flags, flag) && !slices.Contains(idle, flag) {
				idle = append(idle, flag)
			}
		}
	}
	return idle
}

// ParseSource reads the name of a radio to receive with.
func ParseSource(text string) (Name, error) {
	n, err := parse(text, Sources)
	if n.Kind == Virtual {
		err = errors.New("ofdmtx serves the virtual dongle: receive from it with rtltcp://" + n.Target)
	}
	return n, err
}

// ParseSink reads the name of a radio to transmit with.
func ParseSink(text string) (Name, error) {
	n, err := parse(text, Sinks)
	if n.Kind == RTLSDR || n.Kind == RTLTCP {
		err = errors.New("an RTL-SDR cannot transmit: use " + Sinks)
	}
	return n, err
}

func parse(text, forms string) (n Name, err error) {
	if strings.EqualFold(strings.TrimSuffix(text, ":"), "sim") {
		return Name{}, nil
	}
	for kind, d := range drivers {
		if target, ok := d.cut(text); ok {
			if d.target != nil {
				target, err = d.target(target)
			}
			return Name{Kind: Kind(kind), Target: target, text: text}, err
		}
	}
	return Name{Kind: File, Target: text, text: text}, refuseSlip(text, forms)
}

// cut returns the target of a name, if that is one of this driver's.
func (d driver) cut(text string) (target string, ok bool) {
	for _, prefix := range d.prefixes {
		if d.optional && strings.EqualFold(text+":", prefix) {
			return "", true
		}
		if len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix) {
			target = text[len(prefix):]
			return target, !d.optional || !strings.HasPrefix(target, "//")
		}
	}
	return "", false
}
