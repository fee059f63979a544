package profile

import "github.com/ofdmlink/ofdmlink/internal/phy/scheme"

// UsualOffset is how far apart the carriers of two cheap radios may lie, in Hz: over 100 ppm at 915 MHz.
const UsualOffset = 100e3

// RoomyRate is the lowest of some round sample rates that holds a waveform at
// any usual offset, or else the waveform's own rate.
func RoomyRate(own float64) float64 {
	needed := 2 * (scheme.Band*own + UsualOffset)
	for _, rate := range [...]float64{250e3, 500e3, 1e6} {
		if rate >= max(needed, own) {
			return rate
		}
	}
	return own
}

// FileRate is the default rate of files. The profiles of air format 1 have always had their own.
func (p *Profile) FileRate() float64 {
	if !p.Format2Only {
		return p.Rate
	}
	return RoomyRate(p.Rate)
}
