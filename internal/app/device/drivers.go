package device

import (
	"io"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/hackrf"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
	"github.com/ofdmlink/ofdmlink/radio/rtlsdr"
	"github.com/ofdmlink/ofdmlink/radio/rtltcp"
	"github.com/ofdmlink/ofdmlink/radio/soapy"
)

// driver is all that the commands know of one kind of radio. What it cannot do is nil.
type driver struct {
	// form is how the help and errors write its names.
	form string
	// prefixes are what its names begin with, before the target. One that ends in a colon
	// may also stand alone, without the colon, if the target is optional.
	prefixes []string
	optional bool
	// target checks and completes what follows the prefix.
	target func(string) (string, error)
	// flags are those that it uses, of the ones that only some kinds do.
	flags []string
	// library is true if C code drives it.
	library bool
	// native holds its samples without loss or waste; by default that takes cf32.
	native iqfile.Format

	// plan describes the stream that opening would give, and refuses what cannot work.
	plan        func(c *Config, transmit bool) (radio.Info, error)
	source      func(c *Config, stdin io.Reader) (radio.Source, error)
	sink        func(c *Config, stdout io.Writer) (radio.Sink, error)
	transceiver func(send, receive *Config) (radio.Transceiver, error)
	list        func() ([]radio.Device, error)
	// search lists and describes the radios that match a target, wherever that leads.
	search func(target string) ([]radio.Device, error)
}

// drivers is indexed by Kind. The simulator is opened whole, by OpenSim.
var drivers = [...]driver{
	Sim: {form: "sim", flags: []string{"channel", "snr", "seed", "ppm"}, plan: (*Config).planSim},
	File: {
		form: "a file, -", flags: []string{"format"},
		plan: (*Config).planFile, source: (*Config).OpenFile, sink: (*Config).createFile,
	},
	Air: {
		form: "air:PATH", prefixes: []string{"air:"},
		plan: (*Config).planAir, source: (*Config).openAirSource, sink: (*Config).openAirSink, transceiver: (*Config).openAirTransceiver,
	},
	HackRF: {
		form: "hackrf[:SERIAL]", prefixes: []string{"hackrf:"}, optional: true,
		flags: []string{"ppm", "gain", "bias-tee", "amp", "lna-gain", "vga-gain"}, library: true, native: iqfile.CS8,
		plan:   (*Config).planHackRF,
		source: func(c *Config, _ io.Reader) (radio.Source, error) { return hackrf.OpenSource(c.hackRF()) },
		sink:   func(c *Config, _ io.Writer) (radio.Sink, error) { return hackrf.OpenSink(c.hackRF()) },
		transceiver: func(send, receive *Config) (radio.Transceiver, error) {
			return hackrf.OpenTransceiver(send.hackRF(), receive.hackRF())
		},
		list: hackrf.List,
	},
	RTLSDR: {
		form: "rtlsdr[:INDEX or SERIAL]", prefixes: []string{"rtlsdr:"}, optional: true,
		flags: []string{"ppm", "gain", "bias-tee"}, library: true, native: iqfile.CU8,
		plan:   func(c *Config, _ bool) (radio.Info, error) { return rtlsdr.Check(c.settings()) },
		source: func(c *Config, _ io.Reader) (radio.Source, error) { return rtlsdr.Open(c.Target, c.settings()) },
		list:   rtlsdr.List,
	},
	RTLTCP: {
		form: "rtltcp://HOST:PORT", prefixes: []string{"rtltcp://", "rtl_tcp://"},
		target: func(address string) (string, error) { return strings.TrimSuffix(address, "/"), nil },
		flags:  []string{"ppm", "gain", "bias-tee"}, native: iqfile.CU8,
		plan:   func(c *Config, _ bool) (radio.Info, error) { return rtltcp.Check(c.Target, c.settings()) },
		source: func(c *Config, _ io.Reader) (radio.Source, error) { return rtltcp.Dial(c.Target, c.settings()) },
	},
	Soapy: {
		form: "soapy:driver=NAME[,KEY=VALUE...]", prefixes: []string{"soapy:"},
		flags: []string{"ppm", "gain", "bias-tee", "amp"}, library: true,
		plan:   func(c *Config, transmit bool) (radio.Info, error) { return soapy.Check(c.soapy(), transmit) },
		source: func(c *Config, _ io.Reader) (radio.Source, error) { return soapy.OpenSource(c.soapy()) },
		sink:   func(c *Config, _ io.Writer) (radio.Sink, error) { return soapy.OpenSink(c.soapy()) },
		transceiver: func(send, receive *Config) (radio.Transceiver, error) {
			return soapy.OpenTransceiver(send.soapy(), receive.soapy())
		},
		list: listSoapy, search: soapy.Search,
	},
	Virtual: {
		form: "sim://HOST:PORT", prefixes: []string{"sim://"}, target: port.HostPort,
		flags: []string{"channel", "snr", "seed", "ppm"},
		plan:  (*Config).planSim,
		sink:  func(c *Config, _ io.Writer) (radio.Sink, error) { return c.openVirtual() },
	},
}

// The forms that a name may take in each direction.
var (
	Sources = forms(func(d driver) bool { return d.source != nil })
	Sinks   = forms(func(d driver) bool { return d.sink != nil })
)

// forms lists the simulator and the drivers that are able, as in "sim, A or B".
func forms(able func(driver) bool) string {
	var list []string
	for kind, d := range drivers {
		if Kind(kind) == Sim || able(d) {
			list = append(list, d.form)
		}
	}
	last := len(list) - 1
	return strings.Join(list[:last], ", ") + " or " + list[last]
}
