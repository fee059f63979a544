package protocol

import (
	"time"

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

// leastPayload is the fewest bytes worth a burst's overhead.
const leastPayload = 32

// dataBurst is the open turn's next.
func (m *Machine) dataBurst(now time.Duration) Burst {
	backlog, left := m.backlog(), m.timeLeft(now)
	if m.turn.allowed <= 0 {
		backlog = 0
	}
	choice, more := m.choose(backlog, left)
	m.turn.lingering = m.turn.bulk && backlog > 0 && max(now, m.airUntil) < m.turn.began+m.access.Turnaround()
	last := m.isLast(now, more, left-m.rate.Mode(choice.Mode).Air(choice.Bytes)*3/2)
	flags := m.flags(now, backlog > 0, last)
	b := m.emit(now, m.compose(now, choice, flags), choice, last)
	m.turn.bytes += len(b.Data)
	if last || m.session.duplex {
		m.turn.open = false
		m.access.End(m.airUntil, flags)
	}
	return b
}

// choose is how to send the next burst, and whether some of the backlog will then be left.
func (m *Machine) choose(backlog int, left time.Duration) (choice rate.Choice, more bool) {
	m.bitmap = m.session.window.Bitmap(m.bitmap)
	overhead := wire.HeaderLen + wire.ReportLen + len(m.bitmap) + m.session.Overhead()
	choice = m.rate.Choose(overhead+backlog, m.access.Round())
	if backlog == 0 {
		choice.Bytes = 0
		return choice, false
	}
	// Without a duty cycle, a turn runs over by up to half a burst rather than end on a scrap.
	if m.turn.bytes == 0 || m.pacer != nil {
		choice.Bytes = min(choice.Bytes, m.rate.Mode(choice.Mode).Fit(left))
	}
	choice.Bytes = max(choice.Bytes, overhead+leastPayload)
	return choice, overhead+backlog > choice.Bytes
}

// isLast reports whether the transmission ends with the next burst. spare is the turn's time beyond one and a half such bursts.
func (m *Machine) isLast(now time.Duration, more bool, spare time.Duration) bool {
	switch s := m.session; {
	case s.flights.Len()+1 >= maxFlights:
		return true
	case s.duplex:
		return !more || m.pacer.Allowance(now) == 0
	}
	return !more && !m.turn.lingering || spare < 0
}

func (m *Machine) flags(now time.Duration, payload, last bool) wire.Flags {
	s := m.session
	bye := m.sayingGoodbye()
	if bye {
		m.leaving.tries++
	}
	unprompted := !m.turn.reply
	ask := payload || bye || unprompted || s.pieces.Len() > 0 && !s.duplex || m.access.Misses() > 0 || s.number == 0 && s.caller
	return wire.Last.If(last) | wire.Ask.If(ask) | wire.Bye.If(bye) | wire.Prompt.If(m.turn.prompt && m.turn.bytes == 0) |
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
