package device

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/hackrf"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
	"github.com/ofdmlink/ofdmlink/radio/soapy"
	"github.com/ofdmlink/ofdmlink/sim"
)

// Config is how to open a radio. What a kind of radio has no use for is
// ignored, and what is zero or nil is left to the radio.
type Config struct {
	Name
	Profile *modem.Profile
	Format  iqfile.Format
	Rate    float64
	// Frequency is the signal's, and Offset how far above the stream's centre that lies.
	Frequency        float64
	Offset           *float64
	PPM              *float64
	Gain             *float64
	LNAGain, VGAGain *float64
	Amp, BiasTee     bool
	// Wait waits for a device that is not there yet, or for the virtual dongle's first client.
	Wait bool

	// Channel, SNR and Seed choose the simulated channel.
	Channel string
	SNR     *float64
	Seed    uint64

	Notify func(radio.Event)

	// narrowest, if not nil, is a profile that a file may be for in place of Profile.
	narrowest *modem.Profile
}

func orZero(v *float64) float64 {
	if v == nil {
		return 0
	}
	return *v
}

func (c *Config) settings() radio.Settings {
	return radio.Settings{
		Frequency: c.Frequency, Rate: c.Rate, Bandwidth: c.Profile.Bandwidth(), Offset: c.Offset, Gain: c.Gain, PPM: orZero(c.PPM),
		BiasTee: c.BiasTee, Notify: c.Notify,
		// Nothing orders the start of two programs on a network.
		Wait: c.Wait || c.Kind == RTLTCP,
	}
}

func (c *Config) hackRF() hackrf.Config {
	return hackrf.Config{Settings: c.settings(), Serial: c.Target, LNAGain: c.LNAGain, VGAGain: c.VGAGain, Amp: c.Amp}
}

func (c *Config) soapy() soapy.Config {
	return soapy.Config{Settings: c.settings(), Args: c.Target, Channels: c.Profile.Antennas(), Amp: c.Amp}
}

// minRate is the lowest sample rate that holds the signal at an offset.
func (c *Config) minRate(offset float64) float64 {
	return cmp.Or(c.narrowest, c.Profile).Bandwidth() + 2*math.Abs(offset)
}

// FitTo sets a receiving radio up for any of some profiles. Profile becomes the
// widest that Rate has room for, or the first if that is left to the radio.
func (c *Config) FitTo(profiles []*modem.Profile) {
	narrowest := slices.MinFunc(profiles, func(a, b *modem.Profile) int { return cmp.Compare(a.Rate(), b.Rate()) })
	if c.Kind == File {
		c.narrowest = narrowest
	}
	if c.Profile = profiles[0]; c.Rate == 0 {
		return
	}
	c.Profile = narrowest
	for _, p := range profiles {
		if p.Bandwidth()+2*math.Abs(orZero(c.Offset)) <= c.Rate && p.Rate() > c.Profile.Rate() {
			c.Profile = p
		}
	}
}

// simulatedRate by default leaves a narrow signal room for a crystal's error.
func (c *Config) simulatedRate() float64 { return cmp.Or(c.Rate, profile.RoomyRate(c.Profile.Rate())) }

func (c *Config) simulation() (sim.Config, error) {
	s, err := sim.Preset(c.Channel)
	if err != nil {
		return s, err
	}
	s.Seed, s.Rate, s.Bandwidth = c.Seed, c.simulatedRate(), c.Profile.Rate()
	s.Frequency, s.Offset, s.TxAntennas = c.Frequency, orZero(c.Offset), c.Profile.Antennas()
	if c.SNR != nil {
		s.SNR = *c.SNR
	}
	if c.PPM != nil {
		s.SetPPM(*c.PPM)
	}
	return s, nil
}

// Check refuses the settings that cannot work, without opening anything.
func (c *Config) Check(transmit bool) error {
	quiet := *c
	quiet.Notify = nil
	info, err := drivers[c.Kind].plan(&quiet, transmit)
	width := c.Profile.Bandwidth()
	switch {
	case err != nil:
		return err
	case info.Channels < c.Profile.Antennas():
		return fmt.Errorf("profile %s needs %d antennas and this radio has one: use sim, or a file or a soapy: radio with %[2]d channels",
			c.Profile.Name(), c.Profile.Antennas())
	case info.Rate == 0: // a file has yet to tell
	case info.Rate < width:
		return cli.BadFlag("rate", "%sS/s is too slow for a signal that is %sHz wide: use %[2]s or more, or a narrower --profile",
			si.Format(info.Rate), si.Format(width))
	case info.Rate < c.minRate(info.Offset):
		return cli.BadFlag("offset", "the signal then lies outside the %sHz that are sampled: use at most ±%sHz, or a higher --rate",
			si.Format(info.Rate), si.Format((info.Rate-width)/2))
	}
	return nil
}

func (c *Config) planHackRF(transmit bool) (radio.Info, error) {
	if transmit {
		return hackrf.CheckSink(c.hackRF())
	}
	return hackrf.CheckSource(c.hackRF())
}

func (c *Config) planSim(bool) (radio.Info, error) {
	info := radio.Info{Rate: c.simulatedRate(), Channels: c.Profile.Antennas(), Offset: orZero(c.Offset)}
	if c.Kind == Virtual {
		info.Channels = 1
	}
	if info.Rate < c.minRate(info.Offset) {
		return info, nil // Check says why
	}
	_, err := c.OpenSim(false)
	return info, err
}
