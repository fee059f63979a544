package mac

import (
	"math/rand/v2"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

type phase uint8

const (
	idle     phase = iota // nobody has the turn
	sending               // we have it
	awaiting              // we have passed it on, and heard nothing since
	hearing               // the peer has it
	replying              // the peer has passed it to us
)

// Role settles which of two peers goes first when both want to.
type Role uint8

// The roles.
const (
	Alone Role = iota // there is no peer yet
	Leader
	Follower
)

// Access is one station's view of whose turn it is.
type Access struct {
	Timing
	Role Role
	// Duplex is set if each direction has a frequency of its own. Nobody waits for a turn then.
	Duplex bool

	random *rand.Rand
	dice   float64 // drawn anew for each turn
	others sharing

	phase   phase
	readyAt time.Duration // when the phase lets us send, unless it is awaiting
	endAt   time.Duration // of our latest burst
	asked   bool          // our latest turn expects a reply, which has not come
	askedAt time.Duration // the end of the burst that it is awaited for
	opened  bool          // that reply may be held back for other stations
	prompt  bool          // our reply is due at once
	eager   bool          // the peer took the turn the last time that we left it free
	freed   bool          // our latest turn left it free

	misses   int
	missedAt time.Duration // of the first
}

// answerTime lets the program answer what has just arrived, so that the answer goes with the acknowledgement.
const answerTime = 2 * time.Millisecond

// NewAccess returns one that first listens for a moment.
func NewAccess(short time.Duration, random *rand.Rand) *Access {
	a := &Access{Timing: Timing{Short: short}, random: random, dice: random.Float64()}
	a.readyAt = a.quiet() + a.jitter(a.trip()+6*a.Short)
	return a
}

func (a *Access) jitter(span time.Duration) time.Duration {
	return time.Duration(a.dice * float64(span))
}

// Restart forgets the turns of an earlier session.
func (a *Access) Restart(now time.Duration) {
	a.misses, a.asked, a.eager, a.freed = 0, false, false, false
	a.phase, a.others.openedAt = idle, now
	a.Reply(now)
}

// Misses is the number of our turns in a row that the peer has not shown to have heard.
func (a *Access) Misses() int { return a.misses }

// Unanswered is for how long that has been so.
func (a *Access) Unanswered(now time.Duration) time.Duration {
	if a.misses == 0 {
		return 0
	}
	return now - a.missedAt
}

// Next is when our next turn may begin. due is when we want one, if nobody asks
// for it. Without anything urgent to send, a silent peer is tried less often.
func (a *Access) Next(due time.Duration, urgent bool) time.Duration {
	at := a.readyAt
	switch {
	case a.Duplex && a.misses == 0:
		return a.nextDuplex(due)
	case a.phase == idle:
		at = max(at, due)
	case a.phase == awaiting:
		at = a.askedAt + a.retryWait(urgent)
	}
	if a.Duplex {
		return at
	}
	clearAt := max(a.others.clearAt, a.others.strangerAt+a.quiet())
	if a.phase != replying || !a.prompt {
		clearAt = max(clearAt, a.others.sensedAt+a.quiet())
	}
	return max(at, min(clearAt, at+patienceRounds*a.Round()))
}

func (a *Access) nextDuplex(due time.Duration) time.Duration {
	if a.phase == replying {
		due = min(due, a.readyAt)
	}
	if a.asked {
		due = min(due, a.duplexDeadline())
	}
	return due
}

// duplexDeadline allows for a report that waits behind one long burst of the peer's and rides on the next.
func (a *Access) duplexDeadline() time.Duration { return a.askedAt + 2*a.timeout() + 12*a.Short }

func (a *Access) retryWait(urgent bool) time.Duration {
	wait := a.timeout()
	if a.opened {
		wait += a.opening()
	}
	// Two peers draw from ranges of their own, so that their tries seldom cross.
	switch span := a.trip()/2 + 2*a.Short; a.Role {
	case Leader:
		wait += a.jitter(span)
	case Follower:
		wait += span + a.jitter(span)
	default:
		wait += a.jitter(4 * span)
	}
	patience := a.Unanswered(a.askedAt) / 8
	if urgent {
		patience /= 8
	}
	patience = min(patience, 48*a.Round())
	return max(wait, patience-a.jitter(patience/4))
}

// Begin starts a turn. It reports whether that is a prompt reply, and whether it follows on the peer's turn at all.
func (a *Access) Begin(now time.Duration) (prompt, reply bool) {
	reply = a.phase == replying || a.phase == hearing
	prompt = a.phase == replying && a.prompt && now-a.readyAt < a.trip()/2
	if a.phase == awaiting && !a.Duplex || a.Duplex && a.asked && (a.misses > 0 || now >= a.duplexDeadline()) {
		a.miss(now)
	}
	if a.phase == idle && now-a.readyAt > a.Round() {
		a.others.openedAt = now
	}
	a.phase, a.dice = sending, a.random.Float64()
	return prompt, reply
}

func (a *Access) miss(now time.Duration) {
	if a.misses++; a.misses == 1 {
		a.missedAt = now
	}
}

// End finishes a turn whose last burst has these flags and will have been sent at endAt.
func (a *Access) End(endAt time.Duration, flags wire.Flags) {
	ask := flags.Has(wire.Ask)
	if stillAwaited := a.Duplex && a.asked && a.misses == 0; ask && !stillAwaited {
		a.askedAt = endAt
	}
	a.asked = ask || a.Duplex && a.asked
	a.endAt, a.opened, a.freed = endAt, flags.Has(wire.Open), !ask
	if a.others.yielded = false; a.opened {
		a.others.open(endAt)
	}
	switch {
	case a.asked:
		a.phase = awaiting
	case a.eager:
		a.phase, a.readyAt = idle, endAt+a.Round()+2*a.scatter
	default:
		a.phase, a.readyAt = idle, endAt
	}
}

// Reply gives us the turn, which a station outside our session has passed.
func (a *Access) Reply(now time.Duration) {
	if a.phase != sending {
		a.phase, a.readyAt, a.prompt, a.others.clearAt = replying, now, true, min(a.others.clearAt, now)
	}
}

// Heard takes a burst of the peer's that lasted air. current tells whether the peer had heard any of our latest turn.
func (a *Access) Heard(now, air time.Duration, flags wire.Flags, current bool) {
	if a.phase == sending {
		return
	}
	if a.freed {
		a.eager, a.freed = now-air < a.endAt+a.timeout(), false
	}
	if current {
		a.misses, a.asked = 0, false
	}
	if !flags.Has(wire.Last) {
		a.phase, a.readyAt = hearing, now+air+a.quiet()
		return
	}
	if ours := a.Role == Leader && flags.Has(wire.Ask); a.asked && a.Crossed(now) && !ours {
		a.phase = awaiting
		return
	}
	if !current && !a.Crossed(now) {
		a.miss(now)
	}
	a.takeOver(now, flags)
}

// Crossed reports whether a burst that has just ended was sent too early to follow on our latest turn.
func (a *Access) Crossed(now time.Duration) bool { return now < a.endAt+a.Turnaround() }

func (a *Access) takeOver(now time.Duration, flags wire.Flags) {
	// The peer has found the channel free since the other stations spoke.
	a.asked, a.others.clearAt = false, min(a.others.clearAt, now)
	switch {
	case !flags.Has(wire.Ask):
		a.phase, a.readyAt = idle, now
	case flags.Has(wire.Open):
		a.others.open(now)
		a.phase, a.readyAt, a.prompt = replying, now+a.opening(), false
	default:
		a.phase, a.readyAt, a.prompt = replying, now+answerTime, true
	}
}

// HeardDuplex is Heard where there are no turns. If the burst reports on new bursts of ours,
// oldest is the end of the first that still awaits a report, or Never.
func (a *Access) HeardDuplex(now time.Duration, flags wire.Flags, news bool, oldest time.Duration) {
	if news {
		a.misses, a.asked, a.askedAt = 0, oldest != Never, oldest
		if a.phase == awaiting && !a.asked {
			a.phase = idle
		}
	}
	if flags.Has(wire.Ask) && a.phase != replying {
		wait := answerTime
		if !flags.Has(wire.Last) {
			wait = a.quiet() / 2
		}
		a.phase, a.readyAt, a.prompt = replying, now+wait, true
	}
}
