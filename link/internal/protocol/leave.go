package protocol

import (
	"net"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/mac"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// leaving is the end of a session by agreement. A goodbye carries a report like any burst,
// and is repeated until it is answered, so that the peer gets our last acknowledgement.
type leaving struct {
	begun bool
	// tries counts our goodbyes, and done is set once no more are needed.
	tries int
	done  bool

	// When the peer leaves, answer is our last burst in its session, to repeat if it is asked for again.
	session wire.Short
	side    wire.Flags
	answer  []byte
	due     bool
}

const (
	fewGoodbyes = 3
	// lingerRounds is how long goodbyes go on if the peer may still lack an acknowledgement.
	lingerRounds = 160
)

// Leave has the station send what it still holds, and then say goodbye.
func (m *Machine) Leave() { m.leaving.begun = true }

// Left reports whether, since Leave, all has been said that can be.
func (m *Machine) Left(now time.Duration) bool {
	l, s := &m.leaving, m.session
	switch {
	case !l.begun || l.due || m.turn.open:
		return false
	case l.done:
		return true
	case s == nil || !s.confirmed:
		return !m.out.HasPayload()
	}
	owing := s.payloadAt > 0 && s.settledAt <= s.payloadAt
	return l.tries > fewGoodbyes && (!owing || m.access.Unanswered(now) > lingerRounds*m.access.Round())
}

// sayingGoodbye is true once nothing else is left to send.
func (m *Machine) sayingGoodbye() bool {
	return m.leaving.begun && m.session.confirmed && m.out.Empty()
}

// Farewell is a goodbye for a station that stops at once, if it has anyone to tell. No answer is asked for.
func (m *Machine) Farewell(now time.Duration) (Burst, bool) {
	if m.session == nil || m.leaving.done || m.readyAt() > now+m.access.Round() {
		return Burst{}, false
	}
	m.leaving.done = true
	choice := m.rate.Sturdiest()
	return m.emit(now, m.compose(now, choice, wire.Last|wire.Bye), choice, true), true
}

func (m *Machine) hearFarewell(now time.Duration, flags wire.Flags) {
	if !flags.Has(wire.Bye) {
		return
	}
	l, s := &m.leaving, m.session
	l.done = l.begun
	l.session, l.side, l.due = s.ID, s.side(), flags.Has(wire.Ask)
	l.answer = append(l.answer[:0], m.compose(now, m.rate.Sturdiest(), wire.Last|wire.Bye)...)
	m.greetings.former, m.greetings.loyalUntil = s.peer, now+loyalRounds*m.access.Round()
	if l.tries > 0 {
		m.end(net.ErrClosed, "the link with %s is closed")
	} else {
		m.end(ErrPeerClosed, "%s has closed the link")
	}
	m.access.Restart(now)
}

// hearAgain takes a burst of the session that has ended.
func (l *leaving) hearAgain(now time.Duration, access *mac.Access, header wire.Header) {
	if header.Flags.Has(wire.Last|wire.Ask) && header.Flags&wire.FromCaller != l.side && l.answer != nil {
		l.due = true
		access.Reply(now)
	}
}
