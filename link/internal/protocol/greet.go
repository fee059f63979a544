package protocol

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/link/internal/secure"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// greetings is the handshakes under way.
type greetings struct {
	random *rand.Rand
	call   *secure.Call // ours, or nil
	// Our own calls are kept to know their echoes by.
	own, overheard calls
	offers         []offer
	// answer is the welcome or refusal to send next, or nil.
	answer   []byte
	refuseAt time.Duration // the earliest time for another refusal
	// Until loyalUntil, only the peer that has just left is wanted.
	former     string
	loyalUntil time.Duration
}

// calls is the latest few.
type calls [8]uint32

func (c *calls) note(call uint32) (fresh bool) {
	if fresh = !slices.Contains(c[:], call); fresh {
		copy(c[1:], c[:])
		c[0] = call
	}
	return fresh
}

// offer is a session that we have welcomed. It replaces the present one only once the caller uses it.
type offer struct {
	hello, welcome []byte
	session        *session
}

const maxOffers = 4

// In rounds:
const (
	// lostRounds without an answer make the link count as lost.
	lostRounds = 16
	// After vacantRounds, another station may take the place of a peer that has vanished.
	vacantRounds = 320
	// loyalRounds is how long a peer that has said goodbye has to come back.
	loyalRounds = 48
	// refusalRounds is the time between refusals.
	refusalRounds = 64
)

func (g *greetings) offered(id wire.Short) *session {
	for _, o := range g.offers {
		if o.session.ID == id {
			return o.session
		}
	}
	return nil
}

// settle ends the other handshakes once one has made a session.
func (g *greetings) settle() { g.call, g.offers, g.answer = nil, nil, nil }

// wanted is the only station that we would talk to now, or empty for any.
func (m *Machine) wanted(now time.Duration) string {
	switch s := m.session; {
	case m.config.Peer != "":
		return m.config.Peer
	case s != nil && s.confirmed && (!m.vacant(now) || m.Stream().Begun()):
		return s.peer
	case now < m.greetings.loyalUntil:
		return m.greetings.former
	}
	return ""
}

func (m *Machine) mayBePeer(now time.Duration, name string) bool {
	wanted := m.wanted(now)
	return wanted == "" || wanted == name
}

func (m *Machine) vacant(now time.Duration) bool {
	return m.access.Unanswered(now) > vacantRounds*m.access.Round()
}

// shouldCall has a station whose session goes unanswered call on every other try, in case the peer has dropped it.
func (m *Machine) shouldCall(now time.Duration) bool {
	s, misses := m.session, m.access.Misses()
	return !m.leaving.begun && misses%2 == 1 && (m.vacant(now) || !s.confirmed && misses > 2)
}

func (m *Machine) greeting(t wire.Type, call uint32, to string) wire.Greeting {
	return wire.Greeting{
		Type: t, Protection: m.keeper.Protection(), Duplex: m.config.Duplex, Boost: m.rate.Sturdiest().Boost,
		Call: call, From: m.config.Station, To: to,
	}
}

// hello is our call, which stays the same until it is answered or out of date.
func (m *Machine) hello(now time.Duration) ([]byte, error) {
	g := &m.greetings
	if to := m.wanted(now); g.call == nil || g.call.Hello.To != to {
		hello := m.greeting(wire.TypeHello, g.random.Uint32(), to)
		if m.session != nil {
			hello.Previous = m.session.ID
		}
		var err error
		if g.call, err = m.keeper.Call(hello); err != nil {
			return nil, err
		}
		g.own.note(hello.Call)
	}
	return g.call.Hello.Append(m.burst[:0]), nil
}

func (m *Machine) receiveGreeting(now time.Duration, h Heard) {
	g, err := wire.ParseGreeting(h.Data)
	call := m.greetings.call
	switch {
	case err != nil:
		m.counts.Rejected++
	case g.From == m.config.Station:
		if g.Type == wire.TypeHello && !slices.Contains(m.greetings.own[:], g.Call) {
			m.complain(g.From, ErrSameName, errkind.Errorf(ErrSameName, "another station is also called %s: give each a name of its own", g.From))
		}
	case g.Type == wire.TypeHello && (g.To == "" || g.To == m.config.Station) && !m.leaving.begun:
		m.receiveHello(now, g, h)
	case g.Type == wire.TypeHello || call == nil || g.Call != call.Hello.Call || call.Hello.To != "" && call.Hello.To != g.From:
		m.overhearGreeting(now, g, h)
	case g.Type == wire.TypeWelcome:
		m.receiveWelcome(now, g, h)
	case g.Busy:
		m.complain(g.From, ErrPeerBusy, errkind.Errorf(ErrPeerBusy, "%s talks only to another station: wait until it is free, or check the peer that it was given", g.From))
	default:
		m.wrongKey(g)
	}
}

func (m *Machine) overhearGreeting(now time.Duration, g wire.Greeting, h Heard) {
	m.counts.Foreign++
	// Our own exchange need not wait for an answer to a hello that is likely to get none.
	expected := g.Type == wire.TypeWelcome || g.Type == wire.TypeHello && m.state != Up
	m.access.Overhear(now, h.Air, wire.Last|wire.Open.If(!expected))
	// Newcomers need a few openings to meet, but one that goes on calling in vain gets no more.
	if g.To != m.config.Station && m.greetings.overheard.note(g.Call) {
		m.access.MakeRoom(now)
	}
}

func (m *Machine) receiveHello(now time.Duration, hello wire.Greeting, h Heard) {
	if !m.mayBePeer(now, hello.From) {
		if m.overhearGreeting(now, hello, h); hello.To != "" {
			m.refuse(now, hello, true)
		}
		return
	}
	welcome, err := m.welcome(hello, h.Data)
	switch s := m.session; {
	case errors.Is(err, secure.ErrForged):
		m.wrongKey(hello)
		m.refuse(now, hello, false)
	case err != nil:
		m.counts.Rejected++
	case s != nil && s.ID == hello.Previous:
		// The caller has only failed to hear us, and the session can go on.
		m.access.Reply(now)
	case m.greetings.call != nil && s == nil && m.config.Station < hello.From && m.access.Crossed(now):
		// Our hellos have crossed, and the other station answers ours.
	default:
		m.greetings.call, m.greetings.answer = nil, welcome
		m.access.Reply(now)
	}
}

// welcome offers a session, or repeats the offer.
func (m *Machine) welcome(hello wire.Greeting, raw []byte) ([]byte, error) {
	g := &m.greetings
	for _, o := range g.offers {
		if bytes.Equal(o.hello, raw) {
			return o.welcome, nil
		}
	}
	welcome := m.greeting(wire.TypeWelcome, hello.Call, hello.From)
	keys, err := m.keeper.Answer(hello, &welcome)
	if err != nil {
		return nil, err
	}
	o := offer{bytes.Clone(raw), welcome.Append(nil), &session{Session: keys, peer: hello.From, duplex: hello.Duplex && welcome.Duplex}}
	// The caller will leave the session that it names for this one, so a late confirmation must not begin that.
	g.offers = slices.DeleteFunc(g.offers, func(old offer) bool { return old.session.ID == hello.Previous })
	g.offers = append(g.offers[max(len(g.offers)-maxOffers+1, 0):], o)
	return o.welcome, nil
}

func (m *Machine) receiveWelcome(now time.Duration, welcome wire.Greeting, h Heard) {
	keys, err := m.greetings.call.Finish(welcome)
	if err != nil {
		m.wrongKey(welcome)
		return
	}
	s := &session{Session: keys, peer: welcome.From, caller: true, duplex: m.config.Duplex && welcome.Duplex}
	s.meter.Add(now, h.SNR, welcome.Boost)
	m.begin(now, s)
}

func (m *Machine) refuse(now time.Duration, hello wire.Greeting, busy bool) {
	g := &m.greetings
	if now < g.refuseAt || g.answer != nil {
		return
	}
	refusal := m.greeting(wire.TypeRefusal, hello.Call, hello.From)
	refusal.Busy = busy
	g.answer, g.refuseAt = refusal.Append(nil), now+refusalRounds*m.access.Round()
	if m.state == Searching {
		m.access.Reply(now)
	}
}

func (m *Machine) wrongKey(theirs wire.Greeting) {
	m.counts.Rejected++
	cause := "has a different key: copy the same key file to both stations"
	switch ours := m.keeper.Protection(); {
	case ours == theirs.Protection:
	case ours == wire.Unprotected:
		cause = "uses a key and this station has none: give both the same key file"
	case theirs.Protection == wire.Unprotected:
		cause = "has no key and this station uses one: give both the same key file"
	default:
		cause = "uses its key differently: make both stations readable, or neither"
	}
	m.complain(theirs.From, ErrWrongKey, errkind.Errorf(ErrWrongKey, "wrong key: %s %s", theirs.From, cause))
}
