package daemon

import (
	"fmt"
	"strings"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// capacity works out what a link carries, with its own settings or with others.
type capacity struct {
	config      modem.TransmitterConfig
	maxDatagram int
	trial       *modem.Transmitter // never sends
}

func newCapacity(sink radio.Sink, config modem.TransmitterConfig, maxDatagram int) (capacity, error) {
	trial, err := modem.NewTransmitter(sink, config)
	return capacity{config, maxDatagram, trial}, err
}

// period is the link's time for each datagram of a size, while others wait.
func (c capacity) period(size int) time.Duration {
	if c.trial.SetMCS(c.config.MCS) != nil {
		return time.Hour
	}
	sharing := shareLimit(c.trial, c.maxDatagram, c.config.DutyCycle) / (size + modem.ShareCost)
	if sharing > 1 {
		size = sharing * (size + modem.ShareCost)
	}
	air, err := c.trial.AirTime(size)
	if err != nil {
		return time.Hour
	}
	burst := air + c.config.Gap
	if duty := c.config.DutyCycle; duty > 0 {
		burst = max(burst, time.Duration(float64(air)/duty))
	}
	return burst / time.Duration(max(sharing, 1))
}

// carries leaves a margin, with which a backlog also shrinks.
func (c capacity) carries(l load) bool { return c.period(l.size) <= l.interval-l.interval/20 }

// remedy names the settings nearest to the present ones that would carry a load.
func (c capacity) remedy(l load) string {
	var ways []string
	if mcs := c.slowestMCS(l); mcs != "" {
		ways = append(ways, "--mcs "+mcs)
	}
	if gap, ok := c.longestGap(l); ok {
		ways = append(ways, "--gap "+gap)
	}
	if c.config.Gap = 0; ways == nil {
		if mcs := c.slowestMCS(l); mcs != "" {
			ways = append(ways, "--gap 0 with --mcs "+mcs)
		}
	}
	if ways == nil {
		return "no MCS or gap would do, so send less, send larger datagrams, or use a wider --profile or a higher --duty-cycle"
	}
	return fmt.Sprintf("send less, or use %s", strings.Join(ways, " or "))
}

// slowestMCS prefers, of two that are equally fast, the one that the profile lists first.
func (c capacity) slowestMCS(l load) (best string) {
	var longest time.Duration
	for _, c.config.MCS = range c.config.Profile.MCSs() {
		if period := c.period(l.size); c.carries(l) && period > longest {
			best, longest = c.config.MCS, period
		}
	}
	return best
}

// longestGap tries round figures below the present gap.
func (c capacity) longestGap(l load) (string, bool) {
	present := c.config.Gap
	for decade := time.Second; decade >= 100*time.Microsecond; decade /= 10 {
		for _, digit := range []time.Duration{5, 2, 1} {
			if c.config.Gap = digit * decade; c.config.Gap < present && c.carries(l) {
				return strings.Replace(c.config.Gap.String(), "µ", "u", 1), true
			}
		}
	}
	c.config.Gap = 0
	return "0", c.carries(l)
}
