package air

import (
	"math"
	"time"
)

// Fade weakens every signal for a while. The noise stays as it is.
type Fade struct {
	// Start is counted from the start of the air.
	Start, Length time.Duration
	// Depth is in dB. +Inf cuts the channel.
	Depth float64
}

// Schedule is when the channel fades. Fades that overlap add up.
type Schedule struct {
	Fades []Fade
	// Period, if not 0, is the time after which the schedule begins again.
	Period time.Duration
}

// amplitude is the factor on every signal at a time on the air's clock.
func (s Schedule) amplitude(at time.Duration) float64 {
	depth := 0.0
	for _, f := range s.Fades {
		since := at - f.Start
		if s.Period > 0 && since > 0 {
			since %= s.Period
		}
		if since >= 0 && since < f.Length {
			depth += f.Depth
		}
	}
	return math.Pow(10, -depth/20)
}
