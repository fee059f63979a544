// Package hackrf receives and transmits with a HackRF through libhackrf, which
// it loads at run time. It was tested on an emulated device only.
//
// By default it runs at 8 MS/s and tunes 1.5 MHz below the signal, so that the
// DC spike and the carrier leak miss it. A signal too wide for that lies in the
// centre, at a rate that holds it. Info gives the rate and the offset.
package hackrf

import (
	"cmp"
	"math"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
	"github.com/ofdmlink/ofdmlink/radio/internal/tuning"
)

const (
	name            = "the HackRF"
	maxLNA, lnaStep = tuning.MaxLNA, 8
	maxVGA, vgaStep = tuning.MaxVGA, 2
	firstLNA        = 16
	firstVGA        = 16
	defaultTXGain   = 10
)

var filters = []float64{1.75e6, 2.5e6, 3.5e6, 5e6, 5.5e6, 6e6, 7e6, 8e6, 9e6, 10e6, 12e6, 14e6, 15e6, 20e6}

// Config is how to open a HackRF. Gain is 0 to 47 dB on transmit, by default 10.
// On receive it is 0 to 102 dB, shared between the LNA and the VGA.
type Config struct {
	radio.Settings
	// Serial is the end of a serial number, or empty for the first free HackRF.
	Serial string
	// LNAGain (0 to 40 dB in steps of 8) and VGAGain (0 to 62 dB in steps of 2)
	// fix the receive gain by stage, in place of Gain. If only one is given, the
	// other is 16 dB.
	LNAGain, VGAGain *float64
	// Amp turns on the RF amplifier, which adds about 11 dB.
	Amp bool
}

// filterFor returns the narrowest baseband filter that passes the signal, but none wider than the rate.
func filterFor(s radio.Settings, info radio.Info) uint32 {
	chosen := filters[0]
	for _, width := range filters {
		if chosen < 2*(math.Abs(info.Offset)+tuning.HalfWidth(s)) && width <= info.Rate {
			chosen = width
		}
	}
	return uint32(chosen)
}

// fixedStages returns nil unless the user has set a stage.
func (c Config) fixedStages() *stages {
	if c.LNAGain == nil && c.VGAGain == nil {
		return nil
	}
	return &stages{
		lna: uint32(*cmp.Or(c.LNAGain, new(float64(firstLNA)))) / lnaStep * lnaStep,
		vga: uint32(*cmp.Or(c.VGAGain, new(float64(firstVGA)))) / vgaStep * vgaStep,
	}
}

// CheckSource refuses what OpenSource would, short of the library and the device,
// and describes the stream that it would give.
func CheckSource(c Config) (radio.Info, error) {
	return tuning.HackRFSource(c.Settings, c.LNAGain, c.VGAGain)
}

// CheckSink is CheckSource for OpenSink.
func CheckSink(c Config) (radio.Info, error) {
	if c.fixedStages() != nil {
		return radio.Info{}, report.Settingf("the LNA and VGA gains are for receiving: set the transmit gain with Gain")
	}
	return tuning.HackRFSink(c.Settings)
}
