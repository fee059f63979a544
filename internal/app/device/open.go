package device

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/hackrf"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
	"github.com/ofdmlink/ofdmlink/radio/rtlsdr"
	"github.com/ofdmlink/ofdmlink/radio/rtltcp"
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
	switch c.Kind {
	case HackRF:
		return hackrf.OpenSource(c.hackRF())
	case Air:
		return c.openAirSource()
	case RTLSDR:
		return rtlsdr.Open(c.Target, c.settings())
	case RTLTCP:
		return rtltcp.Dial(c.Target, c.settings())
	}
	var file *iqfile.Reader
	var err error
	if c.Target == port.Standard {
		file, err = iqfile.NewReader(stdin, c.fileOptions())
	} else if file, err = iqfile.Open(c.Target, c.fileOptions()); errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; --radio takes %s", err, Sources)
	}
	if err != nil {
		return nil, err
	}
	if have, used := file.Info().Channels, c.Profile.Antennas(); have > used {
		c.Notify(radio.Event{Text: fmt.Sprintf("the recording has %d channels, of which profile %s reads the first %d", have, c.Profile.Name(), used)})
	}
	return tunedFile{file, c.tune(file.Info())}, nil
}

// tunedFile is a file in which the signal has been located.
type tunedFile struct {
	*iqfile.Reader
	info radio.Info
}

func (f tunedFile) Info() radio.Info { return f.info }

// tune finds the signal's frequency in a file that knows its own centre.
func (c *Config) tune(info radio.Info) radio.Info {
	if c.Offset != nil { // iqfile would take 0 for none
		info.Offset = *c.Offset
	}
	offset := c.Frequency - info.Frequency
	switch {
	case c.Frequency == 0 || offset == info.Offset:
	case info.Frequency == 0 || c.Offset != nil:
		info.Frequency = c.Frequency - info.Offset
	case info.Rate < c.minRate(offset):
		c.Notify(radio.Event{Warning: true, Text: fmt.Sprintf("--freq is ignored: a signal at %sHz lies outside this recording around %sHz",
			si.Format(c.Frequency), si.Format(info.Frequency))})
	default:
		info.Offset = offset
		c.Notify(radio.Event{Text: fmt.Sprintf("the recording is centred on %sHz, so the signal is sought at an offset of %sHz",
			si.Format(info.Frequency), si.Format(offset))})
	}
	return info
}

// OpenSink opens any radio but the simulator for transmitting.
func (c *Config) OpenSink(stdout io.Writer) (radio.Sink, error) {
	switch c.Kind {
	case HackRF:
		return hackrf.OpenSink(c.hackRF())
	case Air:
		return c.openAirSink()
	case Virtual:
		return c.openVirtual()
	}
	o := c.fileOptions()
	if c.Frequency != 0 {
		o.Frequency = c.Frequency - o.Offset
	}
	if port.IsStdout(c.Target) {
		return c.openPipe(stdout, o)
	}
	return iqfile.Create(c.Target, o)
}

// OpenTransceiver opens one radio that sends as c says and receives as receive says.
func (c *Config) OpenTransceiver(receive *Config) (radio.Transceiver, error) {
	if c.Kind == Air {
		return c.openAirTransceiver(receive)
	}
	return nil, fmt.Errorf("%s cannot both send and receive: add --rx-radio", c.Name)
}

// Native is the type that holds a source's samples without loss or waste.
func (n Name) Native() iqfile.Format {
	switch n.Kind {
	case HackRF:
		return iqfile.CS8
	case RTLSDR, RTLTCP:
		return iqfile.CU8
	}
	return iqfile.CF32
}
