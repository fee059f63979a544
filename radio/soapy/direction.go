package soapy

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
	"github.com/ofdmlink/ofdmlink/radio/internal/tuning"
)

// direction is how a device is to receive, or to send.
type direction struct {
	Config
	args
	module
	way  way
	info radio.Info
	// askedRate is what makes the device run at info.Rate.
	askedRate float64
}

func newDirection(c Config, w way) (d *direction, err error) {
	d = &direction{Config: c, way: w}
	if d.args, err = parseArgs(c.Args, w); err != nil {
		return nil, err
	}
	d.module = modules[d.radioDriver()]
	if w == tx && d.receiveOnly {
		return nil, report.Settingf("%s cannot transmit", deviceName(d.radioDriver()))
	}
	if d.isHackRF {
		settings := c.Settings
		settings.Gain = nil // the device's own range holds
		d.info, err = tuning.HackRFSink(settings)
	} else {
		d.info, err = tuning.Soapy(deviceName(d.driver()), c.Settings)
	}
	d.info.Channels, d.askedRate = max(c.Channels, 1), d.info.Rate
	return d, err
}

func (d *direction) to() report.To { return d.Notify }

func (d *direction) channels(dev *device) []channel {
	all := make([]channel, d.info.Channels)
	for i := range all {
		all[i] = channel{dev, d.way, uint(d.channel + i)}
	}
	return all
}

// chooseRate lets the device settle the stream's rate.
func (d *direction) chooseRate(dev *device) error {
	if err := d.checkChannels(dev); err != nil {
		return err
	}
	first := d.channels(dev)[0]
	if d.Rate == 0 {
		d.askedRate = first.spans(dev.lib.rates).atLeast(d.askedRate)
	}
	if err := d.check(dev); err != nil {
		return err
	}
	rate, err := d.setRate(first)
	if err != nil {
		return err
	}
	if needed := d.Bandwidth + 2*math.Abs(d.info.Offset); rate < needed {
		return report.Settingf("%s runs at %s, and this signal needs %s: choose a narrower profile", dev.name, report.Rate(rate), report.Rate(needed))
	}
	if rate != d.askedRate {
		d.to().Notef("%s runs at %s, having been asked for %s", dev.name, report.Rate(rate), report.Rate(d.askedRate))
	}
	d.info.Rate = rate
	return nil
}

// sameRate allows for less than any crystal's error.
func sameRate(a, b float64) bool { return math.Abs(a-b) < 1e-6*b }

// setRate returns the rate that the device then has.
func (d *direction) setRate(c channel) (float64, error) {
	err := c.setNumber("sample rate", c.lib.setRate, d.askedRate)
	if rate := c.lib.rate(c.dev, c.way, c.number); rate > 0 && !sameRate(rate, d.askedRate) {
		return rate, err
	}
	return d.askedRate, err
}

func (d *direction) checkChannels(dev *device) error {
	switch have := int(dev.lib.channels(dev.dev, d.way)); {
	case have == 0:
		return report.Settingf("%s cannot %s", dev.name, d.way)
	case have < d.channel+d.info.Channels:
		return report.Settingf("%s has %d of the %d channels that this needs to %s: use fewer antennas, or a lower channel=",
			dev.name, have, d.channel+d.info.Channels, d.way)
	}
	return nil
}

// check refuses what the device says that it cannot do. Many modules would do something else in silence.
func (d *direction) check(dev *device) error {
	if err := d.checkChannels(dev); err != nil {
		return err
	}
	c := d.channels(dev)[0]
	rates, reach, antennas := c.spans(dev.lib.rates), c.spans(dev.lib.frequencies), c.names(dev.lib.antennas)
	switch {
	case !rates.hold(d.askedRate):
		return report.Settingf("sample rate %s is out of range: %s takes %s", report.Rate(d.askedRate), dev.name, rates.format(report.Rate))
	case !reach.hold(d.info.Frequency):
		return report.Settingf("frequency %s is out of range: %s takes %s", report.Hz(d.info.Frequency), dev.name, reach.format(report.Hz))
	case d.antenna != "" && named(antennas, d.antenna) == "":
		return report.Settingf("%s has no antenna %.40q to %s on: use one of %s", dev.name, d.antenna, d.way, strings.Join(antennas, ", "))
	case d.BiasTee && dev.biasTeeKey(d.way) == "":
		return report.Settingf("%s has no bias tee that its module can switch: leave out --bias-tee", dev.name)
	case d.Amp && !d.isHackRF:
		return report.Settingf("--amp is for a HackRF: give %s more gain with --gain", dev.name)
	}
	return d.checkGains(c)
}

// tune sets all but the gain.
func (d *direction) tune(dev *device) error {
	for _, setting := range d.settings {
		if err := dev.set(setting.key, setting.value); err != nil {
			return err
		}
	}
	for _, c := range d.channels(dev) {
		rate, err := d.setRate(c)
		if err == nil && !sameRate(rate, d.info.Rate) {
			err = fmt.Errorf("%s runs at %s and not at %s: start again with that --rate", dev.name, report.Rate(rate), report.Rate(d.info.Rate))
		}
		// The filter comes last, since the others can reset it.
		if err := cmp.Or(err, d.setAntenna(c), d.setFrequency(c), d.setFilter(c)); err != nil {
			return err
		}
	}
	return d.setBiasTee(dev, d.BiasTee)
}

func (d *direction) setAntenna(c channel) error {
	if d.antenna == "" {
		return nil
	}
	name := named(c.names(c.lib.antennas), d.antenna)
	return c.do("choose its antenna", func() int32 { return c.lib.setAntenna(c.dev, c.way, c.number, name) })
}

func (d *direction) setFrequency(c channel) error {
	corrects := d.PPM != 0 && c.lib.hasCorrection(c.dev, c.way, c.number)
	hz := d.info.Frequency
	if !corrects {
		hz /= 1 + d.PPM/1e6
	}
	err := c.do("tune", func() int32 { return c.lib.setFrequency(c.dev, c.way, c.number, hz, new(kwargs)) })
	if err == nil && corrects {
		err = c.setNumber("crystal's correction", c.lib.setCorrection, d.PPM)
	}
	return err
}

func (d *direction) setFilter(c channel) error {
	widths := c.spans(c.lib.bandwidths)
	if len(widths) == 0 && d.bandwidth == 0 {
		return nil
	}
	needed := min(2*(math.Abs(d.info.Offset)+tuning.HalfWidth(d.Settings)), d.info.Rate)
	return c.setNumber("filter", c.lib.setBandwidth, widths.atLeast(cmp.Or(d.bandwidth, needed)))
}

// setBiasTee also turns it off, since another program may have left it on. Only "on" can fail.
func (d *direction) setBiasTee(dev *device, on bool) error {
	key := dev.biasTeeKey(d.way)
	if key == "" || d.settings.get(key) != "" {
		return nil
	}
	if err := dev.set(key, fmt.Sprint(on)); on {
		return err
	}
	return nil
}
