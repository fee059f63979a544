package profile

import "github.com/ofdmlink/ofdmlink/framing"

// AutoBoost is the boost, in dB, with which an MCS reaches farthest.
func (p *Profile) AutoBoost(mcs framing.MCS) float64 {
	return min(max(11.3-1.35*mcs.Efficiency()-0.5, 3), 9.6)
}
