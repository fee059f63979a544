// Package ksp is OFDM with known symbol padding, after Van Welden's doctoral
// thesis, "Channel Estimation and Synchronization for Orthogonal Frequency
// Division Multiplexing with Known Symbol Padding". Numbers in brackets are its equations.
//
// The live Demodulator and the experiments are both built on Receiver. The
// thesis's idealised set-up is a Config with every carrier used and Regularise off.
package ksp

import (
	"cmp"
	"fmt"

	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// Config is the part of a profile that belongs to this scheme.
type Config struct {
	Waveform
	Methods
}

// Waveform is what both ends must agree on.
type Waveform struct {
	Carriers     int        `toml:"carriers"` // N
	Used         int        `toml:"used_carriers"`
	Guard        int        `toml:"guard"` // ν
	GuardShape   string     `toml:"guard_shape"`
	GuardPower   float64    `toml:"guard_power"` // relative to a block of data alone
	Pilots       int        `toml:"pilots"`      // M-ν
	PilotPattern string     `toml:"pilot_pattern"`
	PilotPower   float64    `toml:"pilot_power"` // relative to a data carrier
	Code         codec.Code `toml:"code"`
	// Draw picks other known symbols than those on air, for experiments that average over them.
	Draw uint32 `toml:"-"`
}

// Methods is what the receiver may choose alone.
type Methods struct {
	Taps      int    `toml:"taps"` // L
	Timing    string `toml:"timing"`
	CFO       string `toml:"cfo"`
	Estimator string `toml:"estimator"`
	Refine    string `toml:"refine"`
	Detector  string `toml:"detector"`
	// P1 and P2 bound the block distances of the decision-aided CFO estimate
	// (8.49). Zero stands for the frame's longest.
	P1 int `toml:"p1"`
	P2 int `toml:"p2"`
	// Regularise replaces least squares by a Wiener fit that follows a moving
	// channel, folds only as much of the guard as holds data, and discounts interference.
	Regularise bool `toml:"regularise"`
	Iterations int  `toml:"iterations"`
}

const (
	maxTaps       = 256
	maxPilots     = 1024
	maxIterations = 100
)

func (w Waveform) check() error {
	return cmp.Or(
		scheme.CheckCarriers(w.Carriers, w.Used),
		scheme.Within("guard", w.Guard, 1, w.Carriers/2),
		scheme.Within("guard_power", w.GuardPower, 0.01, 4),
		scheme.Within("pilots", w.Pilots, 0, min(w.Used-1, maxPilots)),
		scheme.Within("pilot_power", w.PilotPower, 0.01, 16),
	)
}

// checkLive adds the limits of a real link to those of the model.
func (c Config) checkLive() error {
	if c.P2 != 0 && c.P1 > c.P2 {
		return fmt.Errorf("p1 = %d is above p2 = %d: use p1 <= p2, or p2 = 0 for the whole frame", c.P1, c.P2)
	}
	return cmp.Or(
		scheme.CheckLiveCarriers(c.Carriers, c.Used),
		scheme.Within("pilots", c.Pilots, 4, min(c.Used/2, maxPilots)),
		scheme.Within("p1", c.P1, 0, 1000),
		scheme.Within("p2", c.P2, 0, 1000),
		scheme.Within("iterations", c.Iterations, 1, maxIterations),
	)
}
