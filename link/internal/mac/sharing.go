package mac

import (
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// sharing is what is known of the other stations on the channel. A busy pair leaves no
// gap that they could tell from its turnarounds, so now and then it announces one.
type sharing struct {
	clearAt    time.Duration // when their exchange should be over
	strangerAt time.Duration // when a burst of another protocol last ended
	sensedAt   time.Duration // when a burst was last being received, whoever's
	openedAt   time.Duration // when they last had a chance
	wanted     int           // how many more openings come early
	yielded    bool          // since our latest turn
}

// In rounds:
const (
	// rarestOpening is the time between the openings that nobody uses.
	rarestOpening = 56
	// patienceRounds is the longest wait for a clear channel.
	patienceRounds = rarestOpening + 16
)

// So many openings come early. The last few of them, doublings, come ever later.
const earlyOpenings, doublings = 6, 4

func (s *sharing) open(now time.Duration) { s.openedAt, s.wanted = now, max(s.wanted-1, 0) }

// opening is long enough to hear a station that begins after its random wait.
func (a *Access) opening() time.Duration { return a.Round() + a.trip()/8 }

// ShouldOpen reports whether a turn that ends now should let other stations go before the reply.
func (a *Access) ShouldOpen(now time.Duration) bool {
	return !a.Duplex && a.misses == 0 && now-a.others.openedAt >= rarestOpening*a.Round()>>min(a.others.wanted, doublings)
}

// Sense notes that a burst is being received, or has failed to decode.
func (a *Access) Sense(now time.Duration) { a.others.sensedAt = now }

// Overhear notes another station's burst of this protocol, which lasted air.
func (a *Access) Overhear(now, air time.Duration, flags wire.Flags) {
	s := &a.others
	a.dice = a.random.Float64()
	backoff := a.jitter(a.trip() / 2)
	if a.phase == replying {
		backoff /= 4
	}
	switch {
	case !flags.Has(wire.Last):
		s.clearAt = now + air + a.timeout()
	case !flags.Has(wire.Open):
		// Even if no reply is asked for, the peer may have more to send.
		s.clearAt = now + a.Round() + 2*a.scatter + backoff
	default:
		// The frame that was being sensed is this one.
		s.clearAt, s.sensedAt = now+backoff, now-a.quiet()
		if a.phase == awaiting && a.misses == 0 && !s.yielded {
			// The peer has been waiting to reply, and gets this opening.
			s.clearAt, s.yielded = s.clearAt+a.timeout(), true
		}
	}
}

// MakeRoom notes that other stations want the channel, so that the next openings come early.
func (a *Access) MakeRoom(now time.Duration) { a.others.wanted, a.others.openedAt = earlyOpenings, now }

// OverhearOther notes a burst of any other kind, such as a one-way transmitter's.
func (a *Access) OverhearOther(now time.Duration) { a.others.strangerAt = now }
