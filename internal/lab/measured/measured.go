// Package measured loads the channels that ofdmrx --impulses has saved, for the simulator.
package measured

import (
	"fmt"
	"os"

	"github.com/ofdmlink/ofdmlink/internal/base/npy"
	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/sim"
)

// The help of the flags --impulses and --impulse-rate.
const (
	FileUsage = "play the impulse responses in this .npy `file`, as ofdmrx --impulses writes, in place of the channel's paths"
	RateUsage = "the `rate` of their taps (default: the profile's)"
)

// Load takes the values of those flags. It returns nil if both are empty.
func Load(path, rateText string) (*sim.Impulses, error) {
	var rate float64
	if rateText != "" {
		var err error
		if rate, err = si.Parse(rateText); err != nil || rate < 1 || path == "" {
			return nil, fmt.Errorf("--impulse-rate is %q: it must be a sample rate such as 2M, and goes with --impulses", rateText)
		}
	}
	if path == "" {
		return nil, nil
	}
	impulses, err := read(path, rate)
	if err != nil {
		return nil, fmt.Errorf("--impulses %s: %w", path, err)
	}
	return impulses, nil
}

func read(path string, rate float64) (*sim.Impulses, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	rows, err := npy.Read(file)
	if err != nil {
		return nil, err
	}
	return sim.NewImpulses(rows, rate)
}
