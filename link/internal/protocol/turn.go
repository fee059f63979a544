package protocol

import (
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/mac"
	"github.com/ofdmlink/ofdmlink/link/internal/rate"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// Burst is one to send.
type Burst struct {
	// Data is valid until the next call of Poll.
	Data  []byte
	Mode  int
	Boost float64
	// Last ends the transmission: the radio should go back to receiving.
	Last bool
}

// turn is our latest.
type turn struct {
	open    bool
	first   int64 // the number of its first data burst
	began   time.Duration
	allowed time.Duration // air time for payload
	reply   bool          // it follows on a turn of the peer's
	prompt  bool          // and at once
	bursts  int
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
	// leastPayload is the fewest bytes worth a burst's overhead.
	leastPayload = 32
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
	rounds, paused := time.Duration(keepaliveRounds), (m.out.StreamPaused || m.out.DatagramsPaused) && !m.out.Empty()
	if paused || !s.confirmed || s.pieces.Len() > 0 {
		rounds = pausedRounds
	}
	if !s.caller {
		rounds += rounds / 4
	}
	// A peer that stays full is asked ever less often.
	wait := max(rounds*m.access.Round(), min((s.heardAt-s.sentAt)/4, keepaliveRounds*m.access.Round()))
	return m.access.Next(min(due, max(s.heardAt, m.airUntil)+wait), m.leaving.begun || !m.out.Empty())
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
	m.turn = turn{open: true, first: m.session.number + 1, began: max(now, m.airUntil), reply: reply, prompt: prompt, bulk: reply && m.turn.bytes > bulkBytes}
	if m.access.Misses() == 0 {
		m.turn.allowed = m.pacer.Allowance(now)
		if opening := !reply && now > m.session.heardAt+m.access.Round(); !m.session.duplex && (opening || m.rate.Shaken()) {
			m.turn.allowed = min(m.turn.allowed, m.turnLimit(openingTurn))
		}
	}
	return Burst{}, nil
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

func (m *Machine) dataBurst(now time.Duration) Burst {
	s, backlog, left := m.session, m.backlog(), m.timeLeft(now)
	if m.turn.allowed <= 0 {
		backlog = 0
	}
	m.bitmap = s.window.Bitmap(m.bitmap)
	overhead := wire.HeaderLen + wire.ReportLen + len(m.bitmap) + s.Overhead()
	choice := m.rate.Choose(overhead+backlog, m.access.Round())
	mode := m.rate.Mode(choice.Mode)
	if m.turn.bursts == 0 || m.pacer != nil {
		choice.Bytes = min(choice.Bytes, mode.Fit(left))
	}
	choice.Bytes = max(choice.Bytes, overhead+leastPayload)
	more := overhead+backlog > choice.Bytes && backlog > 0
	// A turn runs over by up to half a burst rather than end on a scrap.
	m.turn.lingering = m.turn.bulk && backlog > 0 && max(now, m.airUntil) < m.turn.began+m.access.Turnaround()
	last := !more && !m.turn.lingering || left < mode.Air(choice.Bytes)*3/2 || s.flights.Len()+1 >= maxFlights
	if s.duplex {
		last = !more || m.pacer.Allowance(now) == 0
	}
	if backlog == 0 {
		choice.Bytes = 0
	}
	flags := m.flags(now, backlog > 0, last)
	b := m.emit(now, m.compose(now, choice, flags), choice, last)
	m.turn.bytes += len(b.Data)
	if m.turn.bursts++; last || s.duplex {
		m.turn.open = false
		m.access.End(m.airUntil, flags)
	}
	return b
}

func (m *Machine) flags(now time.Duration, payload, last bool) wire.Flags {
	s := m.session
	bye := m.sayingGoodbye()
	if bye {
		m.leaving.tries++
	}
	unprompted := !m.turn.reply
	ask := payload || bye || unprompted || s.pieces.Len() > 0 && !s.duplex || m.access.Misses() > 0 || s.number == 0 && s.caller
	return wire.Last.If(last) | wire.Ask.If(ask) | wire.Bye.If(bye) | wire.Prompt.If(m.turn.prompt && m.turn.bursts == 0) |
		wire.Open.If(last && payload && m.access.ShouldOpen(now))
}

// compose makes the session's next burst, with as many chunks as fit choice.Bytes if flags ask for a reply.
func (m *Machine) compose(now time.Duration, choice rate.Choice, flags wire.Flags) []byte {
	s := m.session
	s.number++
	flags |= s.side() | wire.StreamFull.If(m.Stream().Full()) | wire.DatagramsFull.If(m.in.Full())
	m.bitmap = s.window.Bitmap(m.bitmap)
	b := wire.Header{Flags: flags, Session: s.ID, Number: wire.Shorten(s.number), Boost: choice.Boost}.Append(m.burst[:0])
	b = wire.Report{Latest: wire.Shorten(s.window.Latest()), SNR: s.meter.SNR(), Bitmap: m.bitmap}.Append(b)
	pieces := s.pieces.Len()
	if flags.Has(wire.Bye) {
		b = m.Stream().Held().Append(b)
	} else if flags.Has(wire.Ask) {
		b = m.out.Fill(now, b, choice.Bytes-s.Overhead(), &s.pieces)
	}
	m.burst = s.Seal(b, s.number)
	f := flight{
		number: s.number, mode: choice.Mode, bytes: len(m.burst), pieces: s.pieces.Len() - pieces, ask: flags.Has(wire.Ask),
		made: now, end: max(now, m.airUntil) + m.rate.Mode(choice.Mode).Air(len(m.burst)), latest: s.window.Latest(),
	}
	s.send(f)
	return m.burst
}

// emit books a burst's air time.
func (m *Machine) emit(now time.Duration, data []byte, choice rate.Choice, last bool) Burst {
	start, air := max(now, m.airUntil), m.rate.Mode(choice.Mode).Air(len(data))
	m.airUntil = start + air
	m.pacer.Spend(start, air)
	m.counts.BurstsSent++
	m.counts.AirTime += air
	if last {
		m.counts.Turns++
	}
	return Burst{Data: data, Mode: choice.Mode, Boost: choice.Boost, Last: last}
}
