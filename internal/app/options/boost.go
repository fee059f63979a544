package options

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/modem"
)

// BoostFlag takes a boost in dB, or "auto".
func BoostFlag(target *modem.Boost) pflag.Value {
	return cli.Value(target, func(text string) (modem.Boost, error) {
		if strings.EqualFold(text, modem.BoostAuto.String()) {
			return modem.BoostAuto, nil
		}
		dB, err := cli.ParseNumber(text, "dB", 0, float64(modem.MaxBoost))
		if err != nil {
			return 0, fmt.Errorf("give auto, or 0 to %v dB: beyond that the peaks cannot be limited", modem.MaxBoost)
		}
		return modem.Boost(dB), nil
	})
}
