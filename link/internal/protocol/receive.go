package protocol

import (
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// Heard is a frame from the modem.
type Heard struct {
	Data []byte
	// Intact is set if Data passed its CRC, and Link if the frame is of the link's kind.
	Intact, Link bool
	Station, MCS string
	SNR          float64
	Air          time.Duration
}

// memoryRounds is how long the losses of the past count in choosing an MCS.
const memoryRounds = 64

// Receive takes a frame that has just ended.
func (m *Machine) Receive(now time.Duration, h Heard) {
	switch {
	case !h.Link:
		m.counts.Foreign++
		m.access.OverhearOther(now)
	case !h.Intact:
		m.garbled(now, h)
	case wire.TypeOf(h.Data) == wire.TypeData:
		m.receiveData(now, h)
	default:
		m.receiveGreeting(now, h)
	}
}

// garbled lets the peer know of a fade that begins within its turn.
func (m *Machine) garbled(now time.Duration, h Heard) {
	m.access.Sense(now)
	if s := m.session; s != nil && h.MCS == s.peerMCS && now-h.Air < s.heardAt+2*m.access.Round() && s.meter.Faded(h.SNR-s.peerBoost) {
		s.meter.Add(now, h.SNR, s.peerBoost)
	}
}

func (m *Machine) receiveData(now time.Duration, h Heard) {
	header, err := wire.ParseHeader(h.Data)
	if err != nil {
		m.counts.Rejected++
		return
	}
	s := m.session
	if s == nil || s.ID != header.Session {
		s = m.greetings.offered(header.Session)
	}
	switch {
	case s == nil && header.Session == m.leaving.session:
		m.leaving.hearAgain(now, m.access, header)
		return
	case s == nil:
		m.overhear(now, h, header)
		return
	case header.Flags&wire.FromCaller == s.side():
		return // our own, as a second radio hears it
	}
	number := header.Number.Near(s.window.Latest())
	report, ok := m.open(s, h.Data, number)
	if !ok {
		m.counts.Rejected++
		return
	}
	if s != m.session {
		m.begin(now, s)
	}
	newest := number > s.window.Latest()
	if !m.store(now, number) {
		m.counts.Rejected++
	}
	if newest {
		m.follow(now, h, header, report)
	}
}

// overhear takes a data burst of another session.
func (m *Machine) overhear(now time.Duration, h Heard, header wire.Header) {
	m.counts.Foreign++
	m.access.Overhear(now, h.Air, header.Flags)
	asks := header.Flags.Has(wire.Last | wire.Ask)
	if header.Flags.Has(wire.Ask) {
		m.access.MakeRoom(now)
	}
	// The station that asks may be the peer that we had before a restart. It
	// is worth a hello if we have only just begun, or if nobody else answers it.
	before := m.overheard
	unanswered := before.Session == header.Session && before.Flags.Has(wire.Last|wire.Ask) && (before.Flags^header.Flags)&wire.FromCaller == 0
	if m.overheard = header; m.session == nil && asks && m.mayBePeer(now, h.Station) && (m.counts.BurstsSent < eagerHellos || unanswered && m.problem == nil) {
		m.access.Reply(now)
	}
}

const eagerHellos = 2

// open checks a burst, and leaves its chunks in m.chunks.
func (m *Machine) open(s *session, burst []byte, number int64) (report wire.Report, ok bool) {
	if !s.window.Fresh(number) {
		return report, false
	}
	body, err := s.Open(burst, number)
	if err != nil {
		return report, false
	}
	report, m.chunks, err = wire.ParseBody(m.chunks[:0], body)
	latest := report.Latest.Near(s.number)
	return report, err == nil && latest >= 0 && latest <= s.number
}

// store acknowledges a burst only if all of its chunks were taken.
func (m *Machine) store(now time.Duration, number int64) (stored bool) {
	s := m.session
	for _, c := range m.chunks {
		if c.Kind == wire.Held {
			m.out.AcknowledgeStream(c)
			continue
		}
		if !m.in.Put(c, m.Stream()) {
			return false
		}
		s.payloadAt = now
	}
	s.window.Add(number)
	m.counts.BurstsReceived++
	return true
}

// follow takes from the peer's newest burst how things stand there.
func (m *Machine) follow(now time.Duration, h Heard, header wire.Header, report wire.Report) {
	s := m.session
	s.heardAt = now
	s.meter.Add(now, h.SNR, header.Boost)
	if s.peerMCS == "" || len(m.chunks) > 0 && (len(h.Data) > 500 || !header.Flags.Has(wire.Last)) {
		s.peerMCS, s.peerBoost = h.MCS, header.Boost
	}
	m.out.StreamPaused, m.out.DatagramsPaused = header.Flags.Has(wire.StreamFull), header.Flags.Has(wire.DatagramsFull)
	m.takeReport(now, h.Air, header.Flags, report)
	switch {
	case !s.confirmed:
		s.confirmed = true
		m.counts.Sessions++
		m.greetings.call = nil
		m.enter(Up, s.peer, nil, "the link with %s is up")
	case m.state == Lost && m.access.Misses() == 0:
		m.greetings.call = nil
		m.enter(Up, s.peer, nil, "the link with %s is back")
	}
	m.hearFarewell(now, header.Flags)
}

func (m *Machine) takeReport(now, air time.Duration, flags wire.Flags, report wire.Report) {
	s := m.session
	latest := report.Latest.Near(s.number)
	news := latest > s.reported
	if news {
		m.timeReply(now-air, flags, latest)
	}
	s.reported = max(s.reported, latest)
	// Where turns are taken, a reply that leaves out the end of our turn has missed it.
	upTo, current := latest, latest >= m.turn.first || s.number == 0
	if !s.duplex && !m.turn.open && (current || !m.access.Crossed(now-air)) {
		upTo = s.number
	}
	m.resolve(upTo, latest, report.Bitmap)
	if news || !s.confirmed {
		m.rate.Learn(now, memoryRounds*m.access.Round(), report.SNR)
		m.sizeQueues()
	}
	if s.duplex {
		m.access.HeardDuplex(now, flags, news, s.oldestAsk())
	} else {
		m.access.Heard(now, air, flags, current)
	}
}

// timeReply measures the turnaround by a burst that began at start and is the first to report ours up to latest.
func (m *Machine) timeReply(start time.Duration, flags wire.Flags, latest int64) {
	s := m.session
	// One report that trails our turns is the end of an outage. A run of them shows that we do not wait long enough.
	trails := latest < m.turn.first && m.access.Misses() > 1
	if (flags.Has(wire.Prompt) || trails && s.trailed) && s.number-latest < int64(len(s.ends)) {
		m.access.Measure(start - s.ends[latest%int64(len(s.ends))])
	}
	s.trailed = trails
}
