package metrics

import (
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/link"
)

// AddLink adds the metrics of a station of a two-way link.
func (m *Metrics) AddLink(snapshot func() status.Link) {
	m.registry.MustRegister(collector[status.Link]{"ofdmlink_link_", snapshot, station})
}

func station(l status.Link) []metric {
	up := 0.0
	if l.State == link.Up {
		up = 1
	}
	return []metric{
		{"up", up, "1 while the peer answers, and otherwise 0."},
		{"sessions_total", float64(l.Sessions), "Handshakes completed."},
		{"snr_db", l.SNR, "Signal-to-noise ratio of the peer's bursts here."},
		{"peer_snr_db", l.PeerSNR, "Signal-to-noise ratio of this station's bursts at the peer."},
		{"boost_db", l.Boost, "Present boost."},
		{"turnaround_seconds", l.Turnaround.Seconds(), "Time from the end of a turn to the peer's answer."},
		{"queue_bytes", float64(l.QueuedBytes), "Payload that waits to be sent."},
		{"air_seconds_total", l.AirTime.Seconds(), "Time on air."},

		{"turns_total", float64(l.Turns), "Turns taken."},
		{"timeouts_total", float64(l.Timeouts), "Turns that got no answer."},
		{"sent_bursts_total", float64(l.BurstsSent), "Bursts sent."},
		{"lost_bursts_total", float64(l.BurstsLost), "Bursts that did not reach the peer."},
		{"received_bursts_total", float64(l.BurstsReceived), "Bursts received from the peer."},
		{"retransmissions_total", float64(l.Retransmissions), "Times that something was sent again."},
		{"foreign_bursts_total", float64(l.Foreign), "Bursts of other stations."},
		{"rejected_bursts_total", float64(l.Rejected), "Bursts that were malformed, forged, replayed or under another key."},

		{"sent_bytes_total", float64(l.BytesSent), "Payload sent."},
		{"acknowledged_bytes_total", float64(l.BytesAcknowledged), "Payload that the peer has acknowledged."},
		{"received_bytes_total", float64(l.BytesReceived), "Payload received."},
		{"sent_datagrams_total", float64(l.DatagramsSent), "IP packets and KISS frames sent."},
		{"received_datagrams_total", float64(l.DatagramsReceived), "IP packets and KISS frames received."},
		{"dropped_datagrams_total", float64(l.DatagramsDropped), "Datagrams dropped to keep the queue short."},
		{"expired_datagrams_total", float64(l.DatagramsExpired), "Datagrams given up after their lifetime."},
		{"undelivered_datagrams_total", float64(l.Undelivered + l.KISS.Unread), "Datagrams that arrived and that no port or client took."},

		{"kiss_clients", float64(l.KISS.Clients), "KISS clients that are connected."},
		{"kiss_refused_frames_total", float64(l.KISS.Refused), "KISS frames that were malformed or too long."},
	}
}
