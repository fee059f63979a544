// Package device opens the radio that the command line names.
package device

import (
	"cmp"
	"errors"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/payload/port"
)

// Kind is a kind of radio.
type Kind int

// The kinds of radio.
const (
	Sim  Kind = iota
	File      // a path, or "-"
	HackRF
	RTLSDR
	RTLTCP
	Virtual // the simulated air, served as by rtl_tcp
	Air     // a station on the air of ofdmsim
)

// The forms that a name may take in each direction.
const (
	Sources = "sim, a file, -, air:PATH, hackrf[:SERIAL], rtlsdr[:INDEX or SERIAL] or rtltcp://HOST:PORT"
	Sinks   = "sim, a file, -, air:PATH, hackrf[:SERIAL] or sim://HOST:PORT"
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
func (n Name) UsesLibrary() bool { return n.Kind == HackRF || n.Kind == RTLSDR }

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
	head, rest, _ := strings.Cut(text, ":")
	address, isURL := strings.CutPrefix(rest, "//")
	n = Name{Target: rest, text: text}
	switch head = strings.ToLower(head); {
	case head == "sim" && rest == "":
		return Name{}, nil
	case head == "sim" && isURL:
		n.Kind = Virtual
		n.Target, err = port.HostPort(address)
	case (head == "rtltcp" || head == "rtl_tcp") && isURL:
		n.Kind, n.Target = RTLTCP, strings.TrimSuffix(address, "/")
	case head == "air" && text != head:
		n.Kind = Air
	case head == "hackrf" && !isURL:
		n.Kind = HackRF
	case head == "rtlsdr" && !isURL:
		n.Kind = RTLSDR
	case text == "" || isURL || head == "sim" || looksLikeDevice(head):
		err = errors.New("this radio is unknown: use " + forms + "; for a file of that name, put ./ before it")
	default:
		n.Kind, n.Target = File, text
	}
	return n, err
}

// looksLikeDevice keeps a slip such as "hackfr" from being taken for a file to write.
func looksLikeDevice(word string) bool {
	return !strings.ContainsAny(word, `./\`) && (strings.HasPrefix(word, "hack") || strings.HasPrefix(word, "rtl"))
}
