package profile

import (
	"slices"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
)

// bestBoosts has, for each MCS, the boost in dB at the bottom of its curve of the peak power that ksp
// needs. Where that differs between noise alone and multipath, or short and long packets, it lies between.
var bestBoosts = [...]float64{
	9, 9.6, 9.6, 9.6, 9.6, 9.4, // bpsk
	9.6, 9.3, 8.8, 8.5, 7.6, // qpsk
	8.9, 8.3, 7.6, 7, // 16qam
	7.8, 7, 6, 5.6, // 64qam
	4.2, 3.5, // 256qam
}

// delicate lists the profiles that need some dB more SNR than ksp, and so take less distortion.
var delicate = []string{"tracking", "inserted", "blind", "hierarchical", "mimo"}

// AutoBoost is the boost, in dB, with which an MCS reaches farthest.
func (p *Profile) AutoBoost(mcs framing.MCS) float64 {
	// They stay half as far again from the boost at which the mean stops rising.
	const saturated, caution = 10.5, 0.5
	boost := bestBoosts[mcs]
	if base, _ := Identify(p.Code); slices.Contains(delicate, base) {
		boost -= caution * (saturated - boost)
	}
	// Antennas share the power, so each has that much more room.
	return boost + decibel.Of(float64(p.Scheme.Antennas()))
}
