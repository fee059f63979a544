package mac

import (
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/duty"
)

// Pacer spreads a duty cycle's air time evenly, and keeps some of it for acknowledgements.
// A nil Pacer sets no limit.
type Pacer struct {
	share          float64
	depth, reserve time.Duration
	// evenAt is when the air time so far will have been earned.
	evenAt time.Duration
	// What is saved up could overfill an hour, so no turn begins before budget has room for the longest.
	budget *duty.Budget
	roomAt time.Duration
}

// In short bursts:
const reserveBursts, leastDepth = 2, 6

// LeastShare is the lowest duty cycle at which a link can come up.
func LeastShare(short time.Duration) float64 {
	return 2 * leastDepth * short.Seconds() / duty.Window.Seconds()
}

// NewPacer returns nil unless share lies between 0 and 1. short is how long the sturdiest short burst lasts.
func NewPacer(share float64, short time.Duration) *Pacer {
	if !(share > 0 && share < 1) {
		return nil
	}
	p := &Pacer{share: share, reserve: reserveBursts * short, budget: duty.New(share)}
	p.depth = max(time.Duration(share*float64(time.Second)), leastDepth*short)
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
	return max(p.evenAt, p.roomAt)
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
	if p == nil {
		return
	}
	p.evenAt = max(p.evenAt, start-p.earning(p.depth)) + p.earning(air)
	p.budget.Spend(start, air)
	if wait, _ := p.budget.Wait(start+air, p.depth+p.reserve); wait > 0 {
		p.roomAt = start + air + wait
	}
}
