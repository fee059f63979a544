package protocol

import (
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/arq"
	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
	"github.com/ofdmlink/ofdmlink/link/internal/mac"
	"github.com/ofdmlink/ofdmlink/link/internal/rate"
	"github.com/ofdmlink/ofdmlink/link/internal/secure"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// session is all that two stations share from one handshake on.
type session struct {
	*secure.Session
	peer   string
	caller bool
	duplex bool
	// confirmed is set once a data burst has shown that the peer holds the session too.
	confirmed bool

	number   int64 // of our latest burst
	reported int64 // the latest that the peer has reported
	trailed  bool  // that report left out our latest turn
	flights  arq.Queue[flight]
	pieces   arq.Queue[lanes.Piece] // of the flights, in their order
	ends     [64]time.Duration      // of our latest bursts, by number

	window    arq.Window
	meter     rate.Meter
	heardAt   time.Duration
	peerMCS   string
	peerBoost float64
	payloadAt time.Duration // when the peer's latest payload came
	settledAt time.Duration // when we made the latest burst that the peer is known to have
	sentAt    time.Duration // when we made our latest with payload
}

// flight is a burst whose fate is not yet known.
type flight struct {
	number      int64
	mode, bytes int
	pieces      int
	ask         bool
	made, end   time.Duration
	// latest is the peer's burst up to which it reported.
	latest int64
}

// maxFlights keeps the bursts with payload within reach of a report's bitmap.
const maxFlights = arq.BurstWindow - 64

// side is the flag that our bursts have.
func (s *session) side() wire.Flags { return wire.FromCaller.If(s.caller) }

// send notes a burst. Of a long run of unanswered ones without payload, only the first are remembered.
func (s *session) send(f flight) {
	s.ends[f.number%int64(len(s.ends))] = f.end
	if f.pieces > 0 {
		s.sentAt = f.made
	}
	if f.pieces > 0 || s.flights.Len() < maxFlights {
		s.flights.Push(f)
	}
}

// oldestAsk is the end of the first burst that awaits a report, or Never.
func (s *session) oldestAsk() time.Duration {
	for i := range s.flights.Len() {
		if f := s.flights.At(i); f.ask {
			return f.end
		}
	}
	return mac.Never
}

// begin makes s the present session.
func (m *Machine) begin(now time.Duration, s *session) {
	if m.session != nil {
		m.end(ErrPeerRestarted, "%s has restarted")
	}
	m.session, s.heardAt = s, now
	m.greetings.settle()
	if m.access.Role, m.access.Duplex = mac.Follower, s.duplex; s.caller {
		m.access.Role = mac.Leader
	}
	m.access.Restart(now)
}

func (m *Machine) end(err error, format string) {
	s := m.session
	m.session, m.turn = nil, turn{}
	m.access.Role, m.access.Duplex = mac.Alone, false
	m.out.Reset(err)
	m.in.Reset()
	m.rate.Reset()
	if s.confirmed {
		m.enter(Searching, s.peer, err, format)
	}
}

// resolve settles the fate of our bursts up to a number by the peer's report.
func (m *Machine) resolve(upTo, latest int64, bitmap []byte) {
	s := m.session
	for s.flights.Len() > 0 && s.flights.At(0).number <= upTo {
		f := s.flights.Pop()
		arrived := arq.Reported(f.number, latest, bitmap)
		if arrived {
			s.window.Settle(f.latest)
			s.settledAt = f.made
		} else if m.counts.BurstsLost++; f.pieces > 0 {
			m.counts.Retransmissions++
		}
		// What is lost in an outage says nothing about its MCS.
		if f.pieces > 0 && m.access.Misses() <= 1 {
			m.rate.Count(f.mode, f.bytes, arrived)
		}
		for range f.pieces {
			if piece := s.pieces.Pop(); arrived {
				m.out.Acknowledge(piece)
			} else {
				m.out.Lose(piece)
			}
		}
	}
}
