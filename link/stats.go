package link

import "time"

// State is how a station stands with its peer.
type State uint8

// The states of a link.
const (
	Searching State = iota // it has no peer
	Up
	Lost // its peer has stopped answering, and is still being tried
)

// String is "searching", "up" or "lost".
func (s State) String() string {
	switch s {
	case Up:
		return "up"
	case Lost:
		return "lost"
	}
	return "searching"
}

// Event is a change of state, or a new reason why the link is not up.
type Event struct {
	State State
	// Peer is the station that the event is about.
	Peer string
	// Warning is true if traffic is held up or was lost.
	Warning bool
	// Text is a sentence in plain words.
	Text string
	// Err, if not nil, matches one of this package's errors.
	Err error
}

// Stats is how a link stands, and its counts since Open.
type Stats struct {
	State State
	Peer  string
	// Problem is why the link is not up, if that is known.
	Problem error

	// MCS and Boost, in dB, are how we send a backlog, and PeerMCS is how the peer last did.
	MCS, PeerMCS string
	Boost        float64
	// SNR is what an unboosted burst of the peer's has here, and PeerSNR what one of ours has there, in dB.
	SNR, PeerSNR float64
	// Turnaround is the time from the end of our turn to the start of the reply.
	Turnaround time.Duration
	// Lifetime is how long a datagram is tried.
	Lifetime time.Duration
	// QueuedBytes wait for their first burst.
	QueuedBytes int

	Sessions        int64 // times that the link came up with a new handshake
	Turns           int64
	Timeouts        int64 // turns that got no reply
	BurstsSent      int64
	BurstsLost      int64 // of those, as the peer has reported
	Retransmissions int64 // lost bursts with payload, which was then sent again
	BurstsReceived  int64
	Foreign         int64 // bursts of other stations
	Rejected        int64 // bursts that were malformed, forged or replayed
	AirTime         time.Duration

	// The bytes are payload, of the stream and of datagrams, and each counts once.
	BytesSent, BytesAcknowledged, BytesReceived int64

	DatagramsSent, DatagramsReceived int64
	DatagramsDropped                 int64 // from a queue that had grown long
	DatagramsExpired                 int64 // given up after their lifetime, or with their session
}

// Stats returns a snapshot, also after the link has stopped.
func (l *Link) Stats() Stats {
	l.mu.Lock()
	s := l.machine.Status()
	l.mu.Unlock()
	return Stats{
		State: State(s.State), Peer: s.Peer, Problem: s.Problem,
		MCS: s.MCS, PeerMCS: s.PeerMCS, Boost: s.Boost, SNR: s.SNR, PeerSNR: s.PeerSNR,
		Turnaround: s.Turnaround, Lifetime: s.Lifetime, QueuedBytes: s.QueuedBytes,
		Sessions: s.Sessions, Turns: s.Turns, Timeouts: s.Timeouts,
		BurstsSent: s.BurstsSent, BurstsLost: s.BurstsLost, Retransmissions: s.Retransmissions,
		BurstsReceived: s.BurstsReceived, Foreign: s.Foreign, Rejected: s.Rejected, AirTime: s.AirTime,
		BytesSent: s.Traffic.BytesSent, BytesAcknowledged: s.Traffic.BytesAcknowledged, BytesReceived: s.BytesReceived,
		DatagramsSent: s.Traffic.Sent, DatagramsReceived: s.DatagramsReceived,
		DatagramsDropped: s.Traffic.Dropped, DatagramsExpired: s.Traffic.Expired,
	}
}
