package status

import (
	"cmp"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/internal/payload/kiss"
	"github.com/ofdmlink/ofdmlink/link"
)

// Link is the state of one station of a two-way link at one moment.
type Link struct {
	link.Stats
	Reception    Reception
	Transmission Transmission
	// Wanted is the only station to talk to, or empty.
	Wanted string
	KISS   kiss.Stats
	// Undelivered counts the datagrams that arrived for a port that is not open, or that refused them.
	Undelivered int64
	// Echoes has the demonstration's round trips.
	Echoes Echoes
}

// Echoes sums up round trips.
type Echoes struct {
	Count                  int64
	Latest, Total, Longest time.Duration
}

// Add takes in a round trip.
func (e *Echoes) Add(d time.Duration) {
	*e = Echoes{Count: e.Count + 1, Latest: d, Total: e.Total + d, Longest: max(e.Longest, d)}
}

func (e Echoes) mean() time.Duration { return e.Total / time.Duration(max(e.Count, 1)) }

// Connected reports whether both directions have their radio.
func (l Link) Connected() bool { return l.Reception.Radio.Connected && l.Transmission.Radio.Connected }

// Hint says in plain words why the link is not up, and what to try. It is empty if it is.
func (l Link) Hint() string {
	peer, r := cmp.Or(l.Wanted, l.Peer, "the other station"), l.Reception
	switch {
	case !l.Connected():
		return "The radio is not connected: check it, or start the air."
	case l.State == link.Up:
		return ""
	case l.Problem != nil:
		return l.Problem.Error()
	case l.Sessions == 0 && r.Foreign > 0:
		return fmt.Sprintf("A station with another profile is heard (%s): give both ends the same --profile and --set.", r.ForeignProfile)
	case r.Clipping > heavyClipping:
		return "The input is clipping: lower --rx-gain, or put an attenuator before the receiver."
	case r.Cause != "" && r.Detections > 0 && r.Frames == r.CRCFailures:
		return r.Cause
	case l.State == link.Lost:
		return peer + " has fallen silent: it has stopped, or the signal has faded. The link comes back by itself."
	case l.Foreign > 0:
		return fmt.Sprintf("Stations are heard, but %s does not answer: check --peer at both ends, and that it can hear this station.", peer)
	}
	return fmt.Sprintf("Nothing is heard of %s: check that it is running, that both ends have the same --freq and --profile, and the antennas and gains.", peer)
}

// rates returns the payload that has crossed in either direction since an earlier moment, in bits per second.
func (l Link) rates(since Link) (sent, received float64) {
	seconds := (l.Reception.Elapsed - since.Reception.Elapsed).Seconds()
	return ratio(8*float64(l.BytesAcknowledged-since.BytesAcknowledged), seconds), ratio(8*float64(l.BytesReceived-since.BytesReceived), seconds)
}

func (l Link) line(since Link) []string {
	parts := []string{clock(l.Reception.Elapsed)}
	switch {
	case !l.Connected():
		return append(parts, "waiting for the radio")
	case l.State == link.Searching:
		return append(parts, "calling "+cmp.Or(l.Wanted, "any station"), fmt.Sprintf("level %.0f dBFS", l.Reception.Level))
	case l.State == link.Lost:
		return append(parts, l.Peer+" is silent", fmt.Sprintf("%d bytes wait", l.QueuedBytes))
	}
	sent, received := l.rates(since)
	parts = append(parts, l.Peer, "out "+bitRate(sent)+" "+l.MCS)
	if l.Echoes.Count > 0 {
		parts = append(parts, "ping "+milliseconds(l.Echoes.Latest))
	} else {
		parts = append(parts, "in "+bitRate(received)+" "+l.PeerMCS)
	}
	return append(parts, fmt.Sprintf("SNR %.0f/%.0f dB", l.PeerSNR, l.SNR), fmt.Sprintf("%d resent", l.Retransmissions))
}

func milliseconds(d time.Duration) string {
	return fmt.Sprintf("%d ms", d.Round(time.Millisecond).Milliseconds())
}

func (l Link) fields(e *zerolog.Event, since Link, final bool) {
	sent, received := l.rates(since)
	e.Float64("seconds", round(l.Reception.Elapsed.Seconds(), 2))
	if !final {
		e.Stringer("state", l.State)
	}
	e.Str("peer", l.Peer).
		Str("mcs", l.MCS).Float64("boost_db", round(l.Boost, 1)).Str("peer_mcs", l.PeerMCS).
		Float64("snr_db", round(l.SNR, 1)).Float64("peer_snr_db", round(l.PeerSNR, 1)).
		Int64("bytes_acknowledged", l.BytesAcknowledged).Int64("bytes_received", l.BytesReceived).
		Float64("throughput_bps", round(sent+received, 0)).Float64("sent_bps", round(sent, 0)).Float64("received_bps", round(received, 0)).
		Int64("bursts", l.BurstsSent).Float64("air_seconds", round(l.AirTime.Seconds(), 3))
	if l.Echoes.Count > 0 {
		e.Int64("ping_ms", l.Echoes.mean().Milliseconds())
	}
	addCounts(e, l.Counters(), final)
	if hint := l.Hint(); final && hint != "" && l.Sessions == 0 {
		e.Str("hint", hint)
	}
}

// Counters lists the counts that are worth a look if they are not zero.
func (l Link) Counters() []Counter {
	return []Counter{
		{"bursts_lost", "bursts lost", l.BurstsLost, false},
		{"retransmissions", "retransmissions", l.Retransmissions, false},
		{"timeouts", "unanswered turns", l.Timeouts, false},
		{"restarts", "new sessions", max(l.Sessions-1, 0), false},
		{"foreign_frames", "bursts of other stations", l.Foreign, false},
		{"rejected_frames", "bursts rejected", l.Rejected, true},
		{"datagrams_dropped", "datagrams dropped from a full queue", l.DatagramsDropped, false},
		{"datagrams_expired", "datagrams given up", l.DatagramsExpired, true},
		{"datagrams_undelivered", "datagrams that no port took", l.Undelivered + l.KISS.Unread, true},
		{"kiss_refused", "KISS frames refused", l.KISS.Refused, true},
		{"dropped_frames", "frames dropped for lack of time", l.Reception.Dropped, true},
		{"overruns", "overruns", l.Reception.Radio.Overruns, true},
		{"underruns", "underruns", l.Transmission.Radio.Underruns, true},
		{"reconnects", "radio reconnects", max(l.Reception.Radio.Reconnects, l.Transmission.Radio.Reconnects), true},
	}
}

func (l Link) rows() []row {
	onAir := row{"On air", fmt.Sprintf("%.2f s, %s of the time", l.AirTime.Seconds(), percent(ratio(l.AirTime.Seconds(), l.Reception.Elapsed.Seconds())))}
	also := row{"Also", listCounts(l.Counters())}
	if l.Sessions == 0 {
		return []row{{"Peer", "none answered"}, onAir, also, {"Likely cause", l.Hint()}}
	}
	sent, received := l.rates(Link{})
	var ping string
	if l.Echoes.Count > 0 {
		ping = fmt.Sprintf("%s beside the transfer, at most %s", milliseconds(l.Echoes.mean()), milliseconds(l.Echoes.Longest))
	}
	return []row{
		{"Peer", l.Peer},
		{"Sent", fmt.Sprintf("%d bytes, %s, last at %s", l.BytesAcknowledged, bitRate(sent), l.MCS)},
		{"Received", fmt.Sprintf("%d bytes, %s, last at %s", l.BytesReceived, bitRate(received), l.PeerMCS)},
		{"Ping", ping},
		{"SNR", fmt.Sprintf("%.1f dB here, %.1f dB at the peer", l.SNR, l.PeerSNR)},
		onAir, also,
	}
}
