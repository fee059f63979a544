package mac

import "time"

// Pacer spreads a duty cycle's air time evenly, and keeps some of it for acknowledgements.
// A nil Pacer sets no limit.
type Pacer struct {
	share          float64
	depth, reserve time.Duration
	// evenAt is when the air time so far will have been earned.
	evenAt time.Duration
}

// NewPacer returns nil unless share lies between 0 and 1. short is how long the sturdiest short burst lasts.
func NewPacer(share float64, short time.Duration) *Pacer {
	if !(share > 0 && share < 1) {
		return nil
	}
	p := &Pacer{share: share, reserve: 2 * short}
	p.depth = max(time.Duration(share*float64(time.Second)), 3*p.reserve)
	p.evenAt = -p.earning(p.reserve)
	return p
}

func (p *Pacer) earning(air time.Duration) time.Duration {
	return time.Duration(min(float64(air)/p.share, float64(Never/4)))
}

// ControlAt is from when a burst without payload may be sent.
func (p *Pacer) ControlAt() time.Duration {
	if p == nil {
		return 0
	}
	return p.evenAt
}

// PayloadAt is from when enough has been saved for a turn with payload.
func (p *Pacer) PayloadAt() time.Duration {
	if p == nil {
		return 0
	}
	return p.evenAt + p.earning(p.reserve+(p.depth-p.reserve)/2)
}

// Allowance is the air time that a turn with payload may take now.
func (p *Pacer) Allowance(now time.Duration) time.Duration {
	switch {
	case p == nil:
		return Never
	case now < p.PayloadAt():
		return 0
	}
	return min(time.Duration(p.share*float64(now-p.evenAt)), p.depth) - p.reserve
}

// Spend books a burst.
func (p *Pacer) Spend(start, air time.Duration) {
	if p != nil {
		p.evenAt = max(p.evenAt, start-p.earning(p.depth)) + p.earning(air)
	}
}
