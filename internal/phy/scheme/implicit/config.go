// Package implicit is OFDM with weak pilots added to the data, and a receiver
// that estimates the channel and decodes in turns. It follows two papers:
//
//   - Dinis et al., "Joint Detection and Channel Estimation for OFDM Signals with Implicit Pilots";
//   - Souto et al., "Iterative Decoding and Channel Estimation of MIMO-OFDM
//     Transmissions with Hierarchical Constellations and Implicit Pilots".
//
// The first is the second's case of one antenna and one stream. The live
// demodulator and the experiments are both built on Receiver.
package implicit

import (
	"cmp"
	"fmt"

	"github.com/ofdmlink/ofdmlink/framing/codec"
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
	Antennas int `toml:"antennas"` // at each end; 0 means 1
	// Hierarchy is Souto's k: the ratio of one protection class's amplitude to
	// that of the class before. 0 gives one stream on an even constellation.
	Hierarchy float64 `toml:"hierarchy"`
	// PilotPower is β, the pilots' power over the data's, averaged over all
	// carriers and blocks. PilotEnergy raises it for frames that need more.
	PilotPower  float64 `toml:"pilot_power"`
	PilotEnergy float64 `toml:"pilot_energy"`
	// CarrierStep is ΔN_F, from one pilot to the next of any antenna, and BlockStep is ΔN_T.
	CarrierStep int        `toml:"pilot_carrier_step"`
	BlockStep   int        `toml:"pilot_block_step"`
	Code        codec.Code `toml:"code"`
}

// Methods is what the receiver may choose alone.
type Methods struct {
	Taps      int    `toml:"taps"`
	Estimator string `toml:"estimator"`
	// Window is W, the blocks in the moving average. 0 stands for the whole frame.
	Window   int    `toml:"window"`
	Feedback string `toml:"feedback"`
	// Detector names one for each pass, with commas between. The last serves
	// the remaining passes. One antenna needs none.
	Detector string `toml:"detector"`
	// A pass is one estimate and detection, and then Iterations of the decoder.
	Passes     int `toml:"passes"`
	Iterations int `toml:"iterations"`
	// Successive decodes one stream after the other, and takes each out of the
	// signal. Each then has Passes of its own. The paper decodes them side by side.
	Successive bool `toml:"successive"`
}

const (
	maxAntennas   = 4
	maxStreams    = 3
	maxPilotPower = 2
	// maxBlockStep keeps the pilots close enough in time to measure the carrier offset.
	maxBlockStep = 4
)

func (w Waveform) check() error {
	if w.Hierarchy != 0 {
		if err := scheme.Within("hierarchy", w.Hierarchy, 0.1, 0.5); err != nil {
			return err
		}
	}
	return cmp.Or(
		w.Check(),
		scheme.Within("antennas", w.Antennas, 1, maxAntennas),
		scheme.Within("pilot_power", w.PilotPower, 0.001, maxPilotPower),
		scheme.Within("pilot_energy", w.PilotEnergy, 0, 1000),
		scheme.Within("pilot_carrier_step", w.CarrierStep, 1, w.Used/w.Antennas),
		scheme.Within("pilot_block_step", w.BlockStep, 1, maxBlockStep),
	)
}

func (m Methods) check(l *Layout) error {
	if err := l.CheckTaps(m.Taps); err != nil {
		return err
	}
	if most := l.Carriers / l.spacing(); m.Taps > most {
		return fmt.Errorf("an antenna's pilots, %d carriers apart, can measure %d taps and not %d: lower pilot_carrier_step or taps",
			l.spacing(), most, m.Taps)
	}
	return cmp.Or(
		scheme.Within("window", m.Window, 0, 1000),
		scheme.Within("passes", m.Passes, 1, 50),
		scheme.Within("iterations", m.Iterations, 1, 50),
	)
}
