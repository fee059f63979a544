// Package blind sends no pilots, and finds the channel and the data together,
// after Al-Rawi, Al-Naffouri, Bahai and Cioffi, "Iterative Joint Decoding and
// Blind Channel Estimation for Coded OFDM Systems". Numbers in brackets are its
// equations.
//
// The live Demodulator and the experiments are both built on Receiver. The
// paper's set-up has every carrier used, no interleaver and no tail.
package blind

import (
	"cmp"

	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// Config is the part of a profile that belongs to this scheme.
type Config struct {
	Waveform
	Methods
}

// Waveform is what both ends must agree on.
type Waveform struct {
	cp.Waveform
	// Interleave scatters a block's coded bits over its carriers, so that one fade does not take a run of them.
	Interleave bool `toml:"interleave"`
	// Terminate ends each block in state 0, which protects its last bits like the rest.
	Terminate bool `toml:"terminate"`
}

// Methods is what the receiver may choose alone.
type Methods struct {
	Taps  int    `toml:"taps"` // L
	Start string `toml:"start"`
	// Iterations bounds those on one block.
	Iterations int `toml:"iterations"`
}

const (
	minUsed       = 16
	maxIterations = 200
)

func (c Config) check() error {
	return cmp.Or(
		c.Check(),
		scheme.Within("used_carriers", c.Used, minUsed, c.Carriers),
		c.CheckTaps(c.Taps),
		// The square of the channel has twice the taps, and must leave room to tell it from noise.
		scheme.Within("taps", c.Taps, 1, min(c.Carriers/4, c.Used/2)),
		scheme.Within("iterations", c.Iterations, 1, maxIterations),
	)
}
