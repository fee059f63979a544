package mac

import (
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// sharing is what is known of the other stations on the channel. A busy pair leaves no
// gap that they could tell from its turnarounds, so now and then it announces one.
type sharing struct {
	clearAt  time.Duration // when their exchange should be over
	sensedAt time.Duration // when a burst was last being received, whoever's
	openedAt time.Duration // when they last had a chance
	wanted   int           // how many more openings come early
}

// In rounds:
const (
	// rarestOpening is the time between the openings that nobody uses.
	rarestOpening = 56
	// patienceRounds is the longest wait for a clear channel.
	patienceRounds = rarestOpening + 16
)

// earlyOpenings is how often the time between openings doubles on its way to the rarest.
const earlyOpenings = 4

func (s *sharing) open(now time.Duration) { s.openedAt, s.wanted = now, max(s.wanted-1, 0) }

// ShouldOpen reports whether a turn that ends now should let other stations go before the reply.
func (a *Access) ShouldOpen(now time.Duration) bool {
	return !a.Duplex && a.misses == 0 && now-a.others.openedAt >= rarestOpening*a.Round()>>a.others.wanted
}

// Sense notes that a burst is being received, or has failed to decode.
func (a *Access) Sense(now time.Duration) { a.others.sensedAt = now }

// Overhear notes another station's burst of this protocol, which lasted air.
func (a *Access) Overhear(now, air time.Duration, flags wire.Flags, traffic bool) {
	s := &a.others
	a.dice = a.random.Float64()
	switch backoff := a.jitter(a.trip() / 4); {
	case !flags.Has(wire.Last):
		s.clearAt = now + air + a.timeout()
	case flags.Has(wire.Ask) && !flags.Has(wire.Open):
		s.clearAt = now + a.Round() + 2*a.scatter + backoff
	default:
		// The frame that was being sensed is this one.
		s.clearAt, s.sensedAt = now+backoff, now-a.quiet()
	}
	if traffic {
		s.wanted, s.openedAt = earlyOpenings, now
	}
}

// OverhearOther notes a burst of any other kind, such as a one-way transmitter's.
func (a *Access) OverhearOther(now time.Duration) {
	a.others.clearAt = max(a.others.clearAt, now+a.quiet())
}
