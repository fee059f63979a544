// Package rate chooses the MCS and the boost of each burst. It starts from the SNR that
// the peer reports and a table of what each MCS needs, and learns from the losses
// how far the table is off on this channel.
package rate

import (
	"slices"
	"time"
)

// Mode is an MCS.
type Mode struct {
	Name string
	// Boost is the most boost to use, in dB.
	Boost float64
	// Need is the SNR, as an unboosted burst would have it, at which half the bursts arrive with that boost.
	Need float64
	// Width is the step in SNR that multiplies the odds of arriving by e.
	Width float64
	// AirTimes has how long bursts of Step, 2 Step and so on bytes last, up to the longest.
	AirTimes []time.Duration
}

// Step is the resolution of Mode.AirTimes, in bytes.
const Step = 8

// ShortBurst is the size of a burst that only acknowledges, about.
const ShortBurst = 32

// Sturdiest is the index of the mode that needs the least.
func Sturdiest(modes []Mode) (best int) {
	for i := range modes {
		if modes[i].Need < modes[best].Need {
			best = i
		}
	}
	return best
}

// Air is how long a burst lasts.
func (m *Mode) Air(bytes int) time.Duration {
	return m.AirTimes[min(max(bytes-1, 0)/Step, len(m.AirTimes)-1)]
}

// Fit is the most bytes that a burst of this duration holds.
func (m *Mode) Fit(limit time.Duration) int {
	steps, _ := slices.BinarySearch(m.AirTimes, limit+1)
	return steps * Step
}

// longestBurst keeps what is urgent from waiting long, unless the preamble's share would be large.
func (m *Mode) longestBurst() time.Duration { return max(60*time.Millisecond, 8*m.Air(ShortBurst)) }
