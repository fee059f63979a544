// Package tracking follows a channel that moves within a frame, after
// Balasubramanian, Farhang-Boroujeny and Mathews, "Pilot Embedding for Channel
// Estimation and Tracking in OFDM Systems". Numbers in brackets are its equations.
//
// It has both of the paper's schemes: pilots embedded in the data, and pilots
// inserted between them. The live Demodulator and the experiments are both
// built on Receiver.
package tracking

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// Config is the part of a profile that belongs to this scheme.
type Config struct {
	Waveform
	Methods
}

// Waveform is what both ends must agree on. It has either a PilotShare or a grid of inserted pilots.
type Waveform struct {
	cp.Waveform
	// LeadIn is the number of blocks of pilots alone that open a frame.
	LeadIn int `toml:"lead_in"`
	// PilotShare is ρ, the embedded pilots' share of the power.
	PilotShare float64 `toml:"pilot_share"`
	// PilotCarriers and PilotBlocks are the distances between inserted pilots.
	PilotCarriers int `toml:"pilot_carrier_step"`
	PilotBlocks   int `toml:"pilot_block_step"`
}

// Methods is what the receiver may choose alone.
type Methods struct {
	// FilterCarriers and FilterBlocks count the observations under each Wiener filter.
	FilterCarriers int `toml:"filter_carriers"`
	FilterBlocks   int `toml:"filter_blocks"`
	// Taps bounds the channel's length, on the live link.
	Taps int `toml:"taps"`
	// Iterations bounds the live link's rounds of smoothing over the whole frame and decoding.
	Iterations int `toml:"iterations"`
}

const (
	maxLeadIn         = 16
	maxPilotStep      = 16
	maxFilterCarriers = 25
	maxFilterBlocks   = 9
	maxIterations     = 20
)

func (w Waveform) embedded() bool { return w.PilotShare != 0 }

func (w Waveform) check() error {
	if err := cmp.Or(w.Check(), scheme.Within("lead_in", w.LeadIn, 0, maxLeadIn)); err != nil {
		return err
	}
	if w.PilotShare == 0 && w.PilotCarriers == 0 {
		return errors.New("there are no pilots: give pilot_share or pilot_carrier_step, whichever the profile has, a value above 0")
	}
	if w.embedded() {
		return scheme.Within("pilot_share", w.PilotShare, 0.01, 0.9)
	}
	return cmp.Or(
		scheme.Within("pilot_carrier_step", w.PilotCarriers, 2, min(w.Used-1, maxPilotStep)),
		scheme.Within("pilot_block_step", w.PilotBlocks, 1, maxPilotStep),
	)
}

// checkLive adds the limits of a real link to those of the model.
func (c Config) checkLive() error {
	if c.Taps > 0 && c.PilotCarriers > c.Carriers/c.Taps {
		return fmt.Errorf("pilot_carrier_step = %d is too sparse for %d taps: use at most %d, or fewer taps",
			c.PilotCarriers, c.Taps, c.Carriers/c.Taps)
	}
	return cmp.Or(
		c.CheckLive(),
		scheme.Within("used_carriers", c.Used, 16, c.Carriers),
		c.CheckTaps(c.Taps),
		// The noise shows in what the taps cannot explain of the lead-in.
		scheme.Within("taps", c.Taps, 1, c.Used/2),
		// Dividing by data weaker than the pilots would make an error grow from block to block (8).
		scheme.Within("pilot_share", c.PilotShare, 0, 0.5),
		scheme.Within("lead_in", c.LeadIn, 1, maxLeadIn),
		scheme.Within("iterations", c.Iterations, 1, maxIterations),
	)
}
