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
