package soapy

import (
	"math"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
	"github.com/ofdmlink/ofdmlink/radio/internal/tuning"
)

const (
	// Shares of the range: where automatic gain starts, and a transmitter's default.
	firstShare, lowShare = 0.4, 0.25
	// gainStep is the least by which automatic gain moves, in dB.
	gainStep = 2
	// The HackRF's elements, in dB.
	hackRFAmp, hackRFLNAStep, hackRFTXGain = 14, 8, 47
)

// guessedGains stands in where the range cannot be asked for.
var guessedGains = span{high: 50}

// gainRange leaves out a HackRF's amplifier.
func (d *direction) gainRange(c channel) (gains span, known bool) {
	switch {
	case d.isHackRF && d.way == tx:
		return span{high: hackRFTXGain}, true
	case d.isHackRF:
		return span{high: tuning.MaxLNA + tuning.MaxVGA}, true
	case c.lib.gainRange == nil:
		return guessedGains, false
	}
	return c.lib.gainRange(c.dev, c.way, c.number), true
}

func (s span) at(share float64) float64 { return s.low + math.Floor(share*(s.high-s.low)) }

func (d *direction) checkGains(c channel) error {
	// Rounding outwards lets 50 stand for 49.6.
	if gains, known := d.gainRange(c); known && d.Gain != nil && !(*d.Gain >= math.Floor(gains.low) && *d.Gain <= math.Ceil(gains.high)) {
		return report.Settingf("gain %g dB is out of range: to %s, %s takes %s", *d.Gain, d.way, c.name, gains.format(decibels))
	}
	elements := c.names(c.lib.elements)
	for _, g := range d.gains {
		name := named(elements, g.name)
		if name == "" {
			return report.Settingf("%s has no gain element %.40q to %s with: use %s", c.name, g.name, d.way, strings.Join(append(elements, "--gain"), ", "))
		}
		if c.lib.elementRange == nil {
			continue
		}
		if gains := c.lib.elementRange(c.dev, c.way, c.number, name); !gains.holds(g.db) {
			return report.Settingf("gain %g dB is out of range: %s of %s takes %s", g.db, name, c.name, gains.format(decibels))
		}
	}
	return nil
}

// isFixed reports whether automatic gain is off.
func (d *direction) isFixed() bool { return d.way == tx || d.Gain != nil || len(d.gains) > 0 }

// firstGain is the user's, or else the default.
func (d *direction) firstGain(dev *device) float64 {
	gains, known := d.gainRange(d.channels(dev)[0])
	switch {
	case d.Gain != nil && known:
		return min(max(*d.Gain, gains.low), gains.high)
	case d.Gain != nil:
		return *d.Gain
	case d.way == tx:
		return gains.at(lowShare)
	}
	return gains.at(firstShare)
}

// gainSteps are what automatic gain chooses from.
func (d *direction) gainSteps(dev *device) []float64 {
	const most = 200
	gains, _ := d.gainRange(d.channels(dev)[0])
	steps, step := []float64{gains.low}, max(gains.step, gainStep)
	for db := gains.low + step; db <= gains.high && len(steps) < most; db += step {
		steps = append(steps, db)
	}
	return steps
}

// setGain sets the overall gain and then the user's elements, and returns what they come to.
func (d *direction) setGain(dev *device, db float64) (float64, error) {
	channels := d.channels(dev)
	for _, c := range channels {
		if err := d.setChannelGain(c, db); err != nil {
			return 0, err
		}
	}
	if len(d.gains) > 0 {
		db = dev.lib.gain(dev.dev, d.way, channels[0].number)
	}
	return db, nil
}

func (d *direction) setChannelGain(c channel, db float64) (err error) {
	elements := d.gains
	if d.isHackRF {
		elements = append(d.hackRFElements(db), elements...)
	} else {
		err = c.setNumber("gain", c.lib.setGain, db)
	}
	if err != nil || len(elements) == 0 {
		return err
	}
	names := c.names(c.lib.elements)
	for _, g := range elements {
		name := named(names, g.name)
		if err := c.do("set its gain "+name, func() int32 { return c.lib.setElement(c.dev, c.way, c.number, name, g.db) }); err != nil {
			return err
		}
	}
	return nil
}

func (d *direction) hackRFElements(db float64) []elementGain {
	amp := elementGain{name: "AMP"}
	if d.Amp {
		amp.db = hackRFAmp
	}
	if d.way == tx {
		return []elementGain{{"VGA", db}, amp}
	}
	lna := min(math.Round(db/2/hackRFLNAStep)*hackRFLNAStep, tuning.MaxLNA)
	return []elementGain{{"LNA", lna}, {"VGA", db - lna}, amp}
}

// switchAmp uses the overall gain, since in version 0.3.3 of the HackRF's module the element AMP never
// reaches the device. The stream must be stopped, and the elements set afterwards.
func (d *direction) switchAmp(c channel) error {
	on := d.Amp || slices.ContainsFunc(d.gains, func(g elementGain) bool { return strings.EqualFold(g.name, "AMP") && g.db > 0 })
	overall := 0.0
	if gains, _ := d.gainRange(c); on {
		overall = gains.high + hackRFAmp
	}
	return c.setNumber("amplifier", c.lib.setGain, overall)
}

// takeGainControl turns the device's own automatic gain off: it would move within a burst.
func (d *direction) takeGainControl(dev *device) error {
	if d.isHackRF {
		return d.switchAmp(d.channels(dev)[0])
	}
	for _, c := range d.channels(dev) {
		if d.way == tx || !c.lib.hasGainMode(c.dev, c.way, c.number) {
			continue
		}
		if err := c.do("turn its own gain control off", func() int32 { return c.lib.setGainMode(c.dev, c.way, c.number, false) }); err != nil {
			return err
		}
	}
	return nil
}
