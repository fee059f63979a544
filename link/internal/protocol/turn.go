package protocol

import (
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/mac"
	"github.com/ofdmlink/ofdmlink/link/internal/rate"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// turn is our latest.
type turn struct {
	open    bool
	first   int64 // the number of its first data burst
	began   time.Duration
	allowed time.Duration // air time for payload
	reply   bool          // it follows on a turn of the peer's
	prompt  bool          // and at once
	bytes   int
	// bulk is set if the turn before carried much.
	bulk bool
	// lingering keeps the turn open for a moment with nothing to send.
	lingering bool
}

// The lengths of a turn, in the time that passing it there and back costs.
const (
	bulkTurn = 6.0
	// sharedTurn holds while there is interactive traffic, and hurriedTurn if some is in this very turn.
	sharedTurn  = 2.25
	hurriedTurn = 1.5
	// openingTurn is short because the peer may have begun one too. It also tries an MCS that is in doubt.
	openingTurn = 1.0
)

const (
	// A full burst is made this long before the radio needs it, against delays in scheduling.
	// One that is not full is left until lateLead, because more may come.
	lead     = 20 * time.Millisecond
	lateLead = 3 * time.Millisecond
	// gatherTime lets datagrams that are queued together leave together.
	gatherTime = 500 * time.Microsecond
	// A sender that paces itself fills the queue only slowly after its acknowledgements have come.
	// So a turn that follows one of bulkBytes waits lingerTime for more, rather than waste a round.
	lingerTime = 6 * time.Millisecond
	bulkBytes  = 8000
	// sweepTime is the longest sleep, which bounds how late a datagram expires.
	sweepTime = 200 * time.Millisecond
)

// In rounds:
const (
	keepaliveRounds   = 64
	pausedRounds      = 2 // between asking whether a full peer has room again
	interactiveRounds = 16
)

// Poll returns a burst if one is to be sent now. Otherwise it tells when to
// call again at the latest; any other call may bring that time forward.
func (m *Machine) Poll(now time.Duration) (b Burst, wakeAt time.Duration, err error) {
	m.out.Expire(now)
	if !m.turn.open {
		if at := max(m.nextTurn(now), m.readyAt()); now < at {
			return Burst{}, min(at, now+sweepTime), nil
		}
		if b, err = m.beginTurn(now); b.Data != nil || err != nil {
			return b, now, err
		}
	}
	if at := m.nextBurst(); now < at {
		return Burst{}, at, nil
	}
	return m.dataBurst(now), now, nil
}

// readyAt is when the radio and the duty cycle allow a new turn.
func (m *Machine) readyAt() time.Duration { return max(m.airUntil-lead, m.pacer.ControlAt()) }

func (m *Machine) nextTurn(now time.Duration) time.Duration {
	s := m.session
	if s == nil {
		return m.access.Next(0, !m.out.Empty())
	}
	if m.backlog() == 0 && !m.sayingGoodbye() && m.greetings.answer == nil {
		m.wantedAt = mac.Never
	} else {
		m.wantedAt = min(m.wantedAt, now)
	}
	due := max(m.wantedAt+gatherTime, m.pacer.PayloadAt())
	if s.duplex && due <= now {
		due = m.nextBurst()
	}
	return m.access.Next(min(due, max(s.heardAt, m.airUntil)+m.longestSilence()), m.leaving.begun || !m.out.Empty())
}

// longestSilence is after how long we ask how things stand, with nothing to send.
func (m *Machine) longestSilence() time.Duration {
	s := m.session
	silence := keepaliveRounds * m.access.Round()
	if paused := (m.out.StreamPaused || m.out.DatagramsPaused) && !m.out.Empty(); paused || !s.confirmed || s.pieces.Len() > 0 {
		// A peer that stays full is asked ever less often.
		silence = min(silence, max(pausedRounds*m.access.Round(), (s.heardAt-s.sentAt)/4))
	}
	if !s.caller {
		silence += silence/4 + m.access.Round()
	}
	return silence
}

// backlog is the size of the chunks that could go now.
func (m *Machine) backlog() int {
	if s := m.session; !s.confirmed || s.flights.Len() >= maxFlights {
		return 0
	}
	return m.out.Sendable()
}

// beginTurn returns the turn's only burst, or none if it has opened a turn of data bursts.
func (m *Machine) beginTurn(now time.Duration) (Burst, error) {
	misses := m.access.Misses()
	prompt, reply := m.access.Begin(now)
	m.noteMisses(now, misses)
	m.wantedAt = mac.Never
	switch g := &m.greetings; {
	case m.leaving.due:
		m.leaving.due = false
		return m.lone(now, m.leaving.answer, 0), nil
	case g.answer != nil:
		answer := g.answer
		g.answer = nil
		return m.lone(now, answer, wire.Ask), nil
	case m.session == nil || !reply && m.shouldCall(now):
		hello, err := m.hello(now)
		if err != nil {
			return Burst{}, err
		}
		return m.lone(now, hello, wire.Ask), nil
	}
	m.turn = turn{
		open: true, first: m.session.number + 1, began: max(now, m.airUntil), allowed: m.allowance(now, reply),
		reply: reply, prompt: prompt, bulk: reply && m.turn.bytes > bulkBytes,
	}
	return Burst{}, nil
}

// allowance is the most air time for a new turn's payload. None is risked on a peer that has not heard the turn before.
func (m *Machine) allowance(now time.Duration, reply bool) time.Duration {
	switch opening := !reply && now > m.session.heardAt+m.access.Round(); {
	case m.access.Misses() > 0:
		return 0
	case !m.session.duplex && (opening || m.rate.Shaken()):
		return min(m.pacer.Allowance(now), m.turnLimit(openingTurn))
	}
	return m.pacer.Allowance(now)
}

func (m *Machine) noteMisses(now time.Duration, before int) {
	misses := m.access.Misses()
	m.rate.Miss(misses > 0)
	if m.state == Searching {
		return
	}
	if misses > before {
		m.counts.Timeouts++
	}
	if m.state == Up && misses > 3 && m.access.Unanswered(now) > lostRounds*m.access.Round() && !m.leaving.begun {
		m.enter(Lost, m.session.peer, nil, "%s does not answer: still trying")
	}
}

// lone is a turn of one burst that is not, or no longer, part of a session.
func (m *Machine) lone(now time.Duration, data []byte, flags wire.Flags) Burst {
	m.burst = append(m.burst[:0], data...)
	b := m.emit(now, m.burst, m.rate.Sturdiest(), true)
	m.access.End(m.airUntil, flags)
	return b
}

// turnLimit is so many times what it costs to pass the turn there and back.
func (m *Machine) turnLimit(times float64) time.Duration {
	ack := m.rate.Mode(m.rate.Bulk().Mode).Air(rate.ShortBurst)
	return time.Duration(times * float64(m.access.Round()-m.access.Short+2*ack))
}

// timeLeft is the air time that payload may still take in this turn.
func (m *Machine) timeLeft(now time.Duration) time.Duration {
	if m.out.TakeInteractive() {
		m.interactiveAt = now
		m.turn.allowed = min(m.turn.allowed, m.turnLimit(hurriedTurn))
	}
	times := bulkTurn
	if now-m.interactiveAt < interactiveRounds*m.access.Round() {
		times = sharedTurn
	}
	return min(m.turn.allowed, m.turnLimit(times)) - (max(now, m.airUntil) - m.turn.began)
}

// nextBurst is when to make the turn's next burst.
func (m *Machine) nextBurst() time.Duration {
	switch backlog := m.backlog(); {
	case backlog > m.rate.Bulk().Bytes:
		return m.airUntil - lead
	case backlog == 0 && m.turn.lingering:
		return m.airUntil + lingerTime
	}
	return m.airUntil - lateLead
}
