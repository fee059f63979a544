package options

import (
	"fmt"
	"strings"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/modem"
)

// parseSearch takes 0 for the narrowest search, where the modem would take it for the default.
func parseSearch(text string) (float64, error) {
	if strings.EqualFold(text, "all") {
		return modem.SearchAll, nil
	}
	hz, err := cli.ParseNumber(text, "Hz", 0, maxRate/2)
	if err != nil {
		return 0, fmt.Errorf("%w; or all, for the whole stream", err)
	}
	return max(hz, 1), nil
}

// useProfile gives a profile to both halves of the modem. For an automatic one, the radio
// is set up for the widest that it has room for, and a simulated transmitter sends that.
func (c *Common) useProfile(p *modem.Profile) error {
	c.Radio.Profile, c.Transmitter.Profile, c.Receiver.Profile = p, p, p
	if c.profile != modem.AutoProfile {
		return nil
	}
	if !c.listens {
		return cli.BadFlag("profile", "only ofdmrx can choose the profile by itself: name one, such as %s", modem.Profiles()[0])
	}
	c.Radio.FitTo(p.Members())
	c.Transmitter.Profile = c.Radio.Profile
	return nil
}

// ProfileName is what --profile was given.
func (c *Common) ProfileName() string { return c.profile }

// fitToWidth changes the defaults with which a wide profile would be mostly gaps and preambles.
func (c *Common) fitToWidth() error {
	const usualRate = 2e6
	if p := c.Radio.Profile; p.AirFormat() == 1 || p.Rate() <= usualRate {
		return nil
	}
	if !c.flags.Changed("gap") {
		c.Transmitter.Gap = 10 * time.Microsecond
	}
	if !c.flags.Changed("packet-size") {
		c.PacketSize = modem.MaxPacket
	}
	return nil
}
