package status

import (
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/link"
)

func TestLinkHintNamesTheLikeliestCause(t *testing.T) {
	for want, change := range map[string]func(*Link){
		"Nothing is heard of BOB": func(l *Link) { l.Wanted, l.Reception.Cause = "BOB", "No preamble" },
		"not connected":           func(l *Link) { l.Transmission.Radio.Connected = false },
		link.ErrWrongKey.Error():  func(l *Link) { l.Problem, l.Foreign = link.ErrWrongKey, 3 },
		"(implicit)":              func(l *Link) { l.Reception.Foreign, l.Reception.ForeignProfile = 1, "implicit" },
		"--rx-gain":               func(l *Link) { l.Reception.Clipping = 0.5 },
		"too weak":                func(l *Link) { l.Reception.Detections, l.Reception.Cause = 4, "too weak" },
		"BOB has fallen silent":   func(l *Link) { l.State, l.Peer, l.Sessions = link.Lost, "BOB", 1 },
		"check --peer":            func(l *Link) { l.Foreign = 2 },
	} {
		var l Link
		l.Reception.Radio.Connected, l.Transmission.Radio.Connected = true, true
		if change(&l); !strings.Contains(l.Hint(), want) {
			t.Errorf("%q lacks %q", l.Hint(), want)
		}
	}
}

func TestLinkLineGivesEachDirectionsRecentRate(t *testing.T) {
	before := Link{Stats: link.Stats{BytesAcknowledged: 1e6, BytesReceived: 5e3}, Reception: Reception{Elapsed: 8 * time.Second}}
	now := Link{Stats: link.Stats{
		State: link.Up, Peer: "BOB", MCS: "16qam-1/2", PeerMCS: "qpsk-1/2", SNR: 6, PeerSNR: 12, BytesAcknowledged: 1.5e6, BytesReceived: 15e3,
	}}
	now.Reception.Elapsed, now.Reception.Radio.Connected, now.Transmission.Radio.Connected = 10*time.Second, true, true
	const want = "10s  BOB  out 2.00 Mbit/s 16qam-1/2  in 40 kbit/s qpsk-1/2  SNR 12/6 dB"
	if got := fit(now.line(before), 79); got != want || now.Hint() != "" {
		t.Errorf("the line is %q, and the hint %q", got, now.Hint())
	}
}
