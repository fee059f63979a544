package protocol

import (
	"errors"
	"fmt"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
)

// The errors, which the public package explains.
var (
	ErrWrongKey      = errors.New("wrong key")
	ErrPeerBusy      = errors.New("the peer is busy")
	ErrSameName      = errors.New("another station has our name")
	ErrPeerRestarted = errors.New("the peer has restarted")
	ErrPeerClosed    = errors.New("the peer has closed the link")
)

// State is how the station stands with its peer.
type State uint8

// The states.
const (
	Searching State = iota
	Up
	Lost
)

// Event is a change of state, or a new reason why there is none.
type Event struct {
	State   State
	Peer    string
	Warning bool
	Text    string
	Err     error
}

// Counts is what the station has done. The public link.Stats explains the fields.
type Counts struct {
	Turns, Timeouts, Sessions               int64
	BurstsSent, BurstsLost, Retransmissions int64
	BurstsReceived, Foreign, Rejected       int64
	AirTime                                 time.Duration
}

// Status is a snapshot of the station.
type Status struct {
	Counts
	Traffic                          lanes.Counts
	DatagramsReceived, BytesReceived int64

	State               State
	Peer                string
	Problem             error
	MCS, PeerMCS        string
	Boost, SNR, PeerSNR float64
	Turnaround          time.Duration
	Lifetime            time.Duration
	QueuedBytes         int
}

// Status returns a snapshot.
func (m *Machine) Status() Status {
	bulk := m.rate.Bulk()
	status := Status{
		Counts: m.counts, Traffic: m.out.Counts, DatagramsReceived: m.in.Datagrams, BytesReceived: m.in.Bytes,
		State: m.state, Problem: m.problem, MCS: m.rate.Mode(bulk.Mode).Name, Boost: bulk.Boost,
		Lifetime: m.out.Lifetime, QueuedBytes: m.out.Queued(),
	}
	if s := m.session; s != nil && s.confirmed {
		status.Peer, status.PeerMCS, status.SNR, status.PeerSNR = s.peer, s.peerMCS, s.meter.SNR(), m.rate.SNR()
		status.Turnaround = m.access.Turnaround()
	}
	return status
}

func (m *Machine) enter(state State, peer string, err error, format string) {
	if m.state = state; state == Up {
		m.problem = nil
	}
	m.notify(Event{State: state, Peer: peer, Warning: state == Lost || errors.Is(err, ErrPeerRestarted), Text: fmt.Sprintf(format, peer), Err: err})
}

// complain names a reason why the link is not up. Each kind is told once, since greetings are repeated and anyone can send them.
func (m *Machine) complain(peer string, kind, err error) {
	if m.state == Up {
		return
	}
	known := errors.Is(m.problem, kind)
	if m.problem = err; !known {
		m.notify(Event{State: m.state, Peer: peer, Warning: true, Text: err.Error(), Err: err})
	}
}

func (m *Machine) notify(e Event) {
	if m.config.Notify != nil {
		m.config.Notify(e)
	}
}
