package device

import (
	"fmt"
	"io"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

func (c *Config) fileOptions() iqfile.Options {
	return iqfile.Options{
		Format: c.Format, Rate: c.Rate, DefaultRate: c.Profile.FileRate(), MinRate: c.minRate(orZero(c.Offset)),
		Offset: orZero(c.Offset), Channels: c.Profile.Antennas(), Notify: c.Notify,
	}
}

func (c *Config) planFile(bool) (radio.Info, error) {
	return radio.Info{Rate: c.Rate, Channels: c.Profile.Antennas(), Offset: orZero(c.Offset)}, nil
}

// OpenFile is OpenSource for a command whose recording is not named by --radio.
func (c *Config) OpenFile(stdin io.Reader) (_ radio.Source, err error) {
	var file *iqfile.Reader
	if c.Target == port.Standard {
		file, err = iqfile.NewReader(stdin, c.fileOptions())
	} else {
		file, err = iqfile.Open(c.Target, c.fileOptions())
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
	case info.Frequency == 0 && c.Offset == nil && info.Offset == 0:
		info.Frequency = c.Frequency
		c.Notify(radio.Event{Warning: true, Text: fmt.Sprintf("the recording's centre frequency is unknown, so it is taken to be the --freq of %sHz: "+
			"if the radio was tuned elsewhere, give the signal's distance from the centre with --offset", si.Format(c.Frequency))})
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

func (c *Config) createFile(stdout io.Writer) (radio.Sink, error) {
	o := c.fileOptions()
	if c.Frequency != 0 {
		o.Frequency = c.Frequency - o.Offset
	}
	if port.IsStdout(c.Target) {
		return c.openPipe(stdout, o)
	}
	return iqfile.Create(c.Target, o)
}
