// Package iqfile reads and writes IQ recordings and pipes as radios, in
// constant memory. docs/iq-files.md lists the formats and file names.
//
// An error that different Options would mend matches radio.ErrSetting.
package iqfile

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const (
	maxRate     = 20e6
	maxChannels = 64
)

// Options says what a file cannot say for itself, or overrides what it says.
type Options struct {
	// Format is the zero value to go by the file's header, name or data. A type
	// of sample overrides a header's type and leaves the rest of it in force.
	Format Format
	// Rate, if not 0, overrides the file's sample rate.
	Rate float64
	// DefaultRate applies if neither Rate nor the file gives one.
	DefaultRate float64
	// MinRate is the lowest rate to accept. The highest is 20 MS/s.
	MinRate float64
	// Frequency, if not 0, overrides the file's centre frequency.
	Frequency float64
	// Offset is how far above the centre the signal lies, in Hz. A SigMF
	// recording keeps it, and gives it back unless it is overridden.
	Offset float64
	// Channels is the number of interleaved antennas where no header gives it. 0 means 1.
	Channels int
	// Notify, if not nil, hears of guesses and of damage that does not stop the stream.
	Notify func(radio.Event)
}

func (o Options) to() report.To { return o.Notify }

// facts is what a file's header or name says of it. Zero values are unknown.
type facts struct {
	encoding  encoding
	channels  int
	rate      float64
	frequency float64
	offset    float64
}

// check refuses options that suit no file.
func (o Options) check() error {
	if formatNames[string(o.Format)] != o.Format {
		return unknownFormat(string(o.Format))
	}
	if o.Channels < 0 || o.Channels > maxChannels {
		return report.Settingf("%d channels are out of range: 1 to %d", o.Channels, maxChannels)
	}
	if !(o.Frequency >= 0) || math.IsInf(o.Frequency, 0) {
		return report.Settingf("a frequency of %s is out of range: it must be above 0", report.Hz(o.Frequency))
	}
	if o.Rate != 0 {
		if fault := o.rateFault(o.Rate); fault != "" {
			return report.Settingf("%s", fault)
		}
	}
	return nil
}

// rateFault says what is wrong with a rate, if anything.
func (o Options) rateFault(rate float64) string {
	switch {
	case rate > maxRate:
		return fmt.Sprintf("a sample rate of %s is too fast: the limit is %s", report.Rate(rate), report.Rate(maxRate))
	case !(rate > 0) || rate < o.MinRate:
		return fmt.Sprintf("a sample rate of %s is too slow to hold the signal: it needs %s to %s",
			report.Rate(rate), report.Rate(max(o.MinRate, 1)), report.Rate(maxRate))
	}
	return ""
}

// info settles the stream's description: options first, then the file, then defaults.
func (o Options) info(f facts) (radio.Info, error) {
	info := radio.Info{
		Rate:      cmp.Or(o.Rate, f.rate, o.DefaultRate),
		Channels:  cmp.Or(f.channels, o.Channels, 1),
		Frequency: cmp.Or(o.Frequency, f.frequency),
		Offset:    cmp.Or(o.Offset, f.offset),
	}
	if info.Rate == 0 {
		return info, report.Settingf("the sample rate is unknown: give it with --rate")
	}
	if fault := o.rateFault(info.Rate); fault != "" {
		return info, fmt.Errorf("%s; if the file's header or name is wrong, give the true rate with --rate", fault)
	}
	if !(math.Abs(info.Offset) < info.Rate/2) {
		return info, report.Settingf("an offset of %s lies outside the stream, which spans ±%s",
			report.Hz(info.Offset), report.Hz(info.Rate/2))
	}
	return info, nil
}
