// Package cp is what the schemes with a cyclic prefix share: blocks, the FFT
// window and the constraint that a channel has few taps.
//
// Carriers are held as rows of the used ones, lowest first. They are scaled so
// that unit power on every carrier is unit power in time, and a channel's gain
// appears on them unchanged.
package cp

import (
	"cmp"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// Waveform is the shape of a block. A scheme embeds it in its own.
type Waveform struct {
	Carriers int `toml:"carriers"` // N
	Used     int `toml:"used_carriers"`
	Prefix   int `toml:"prefix"`
}

const maxTaps = 257

// Check applies the limits of the model, in which every carrier may be used.
func (w Waveform) Check() error {
	return cmp.Or(scheme.CheckCarriers(w.Carriers, w.Used), scheme.Within("prefix", w.Prefix, 1, w.Carriers/2))
}

// CheckLive adds the limits of a real link.
func (w Waveform) CheckLive() error {
	return cmp.Or(w.Check(), scheme.CheckLiveCarriers(w.Carriers, w.Used))
}

// CheckTaps refuses a channel length that the prefix cannot hold.
func (w Waveform) CheckTaps(taps int) error {
	return scheme.CheckTaps(taps, min(w.Used, maxTaps), "prefix", w.Prefix)
}

// Period is the length of a block with its prefix.
func (w Waveform) Period() int { return w.Prefix + w.Carriers }

// Carrier is the signed number of the carrier at a place in a row.
func (w Waveform) Carrier(place int) int { return place - w.Used/2 }

// Numbers lists the signed numbers of the carriers at the given places.
func (w Waveform) Numbers(places []int) []int {
	numbers := make([]int, len(places))
	for i, place := range places {
		numbers[i] = w.Carrier(place)
	}
	return numbers
}

// Occupancy is the share of the band that is used. It is also the variance of a
// carrier's noise over that of a sample's, and a sample's SNR over a carrier's.
func (w Waveform) Occupancy() float64 { return float64(w.Used) / float64(w.Carriers) }

// SNR is that of the samples behind the carriers y, whose noise has the given variance.
func (w Waveform) SNR(y []complex64, noise float32) float64 {
	return float64(max(vec.Energy(y)/float32(len(y))/noise-1, 0.01)) * w.Occupancy()
}

// Lead is how many samples before the end of the prefix the FFT window should
// open, for a channel's paths to lie in the middle of the taps. The earliest
// path then appears at that tap.
func Lead(taps, spread int) int { return max(taps-1-spread, 0) / 2 }
