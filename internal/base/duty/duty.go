// Package duty keeps a transmitter's air time within a share of every hour.
package duty

import "time"

// Window is the stretch of time over which the share holds, wherever it begins.
const Window = time.Hour

// Air time is booked in the slot in which its burst ends, and counts until the
// whole slot has left the window. That errs towards silence, and bounds memory.
const (
	slot  = time.Second
	slots = int64(Window/slot) + 1
)

// Budget is the air time of the last hour. Times count from any fixed moment
// before the first burst, and never go back. A nil Budget sets no limit.
type Budget struct {
	allowance time.Duration
	spent     [slots]time.Duration // by slot, in a ring
	latest    int64                // the slot last booked
	total     time.Duration
}

// New returns the budget for a share of the time, or nil unless that is between 0 and 1.
func New(share float64) *Budget {
	if !(share > 0 && share < 1) {
		return nil
	}
	return &Budget{allowance: time.Duration(share * float64(Window))}
}

// Allowance is the air time that an hour may hold.
func (b *Budget) Allowance() time.Duration {
	if b == nil {
		return Window
	}
	return b.allowance
}

// Wait is how long after now a burst that lasts air may begin. It reports false
// if the burst is longer than the allowance, so that no wait would do.
func (b *Budget) Wait(now, air time.Duration) (time.Duration, bool) {
	if b == nil {
		return 0, true
	}
	if air > b.allowance {
		return 0, false
	}
	// The fullest window is the one that ends with the burst.
	start, total := now, b.total
	for s := max(b.latest-slots+1, 0); total+air > b.allowance; s++ {
		total -= b.spent[s%slots]
		start = max(now, time.Duration(s+1)*slot+Window-air)
	}
	return start - now, true
}

// Spend books a burst.
func (b *Budget) Spend(start, air time.Duration) {
	if b == nil {
		return
	}
	end := max(int64((start+air)/slot), b.latest)
	for s := max(b.latest+1, end-slots+1); s <= end; s++ {
		b.total -= b.spent[s%slots]
		b.spent[s%slots] = 0
	}
	b.latest = end
	b.spent[end%slots] += air
	b.total += air
}
