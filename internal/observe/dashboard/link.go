package dashboard

import "github.com/ofdmlink/ofdmlink/link"

type linkState struct {
	State        string  `json:"state"`
	Peer         string  `json:"peer"`
	MCS          string  `json:"mcs"`
	PeerMCS      string  `json:"peerMCS"`
	Boost        float64 `json:"boost"`
	SNR          float64 `json:"snr"`
	PeerSNR      float64 `json:"peerSNR"`
	Turnaround   float64 `json:"turnaround"` // seconds
	Queued       int     `json:"queued"`     // bytes
	Acknowledged int64   `json:"acknowledged"`
	Received     int64   `json:"received"`
	Bursts       int64   `json:"bursts"`
	BurstsLost   int64   `json:"burstsLost"`
}

// Link is what the page needs of a *link.Link.
type Link interface {
	Stats() link.Stats
}

// ShowLink puts a two-way link's figures at the top of the page.
func (d *Dashboard) ShowLink(l Link) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.link = l
}

func linkStateOf(l Link) *linkState {
	if l == nil {
		return nil
	}
	s := l.Stats()
	return &linkState{
		State: s.State.String(), Peer: s.Peer, MCS: s.MCS, PeerMCS: s.PeerMCS,
		Boost: finite(s.Boost), SNR: finite(s.SNR), PeerSNR: finite(s.PeerSNR), Turnaround: s.Turnaround.Seconds(),
		Queued: s.QueuedBytes, Acknowledged: s.BytesAcknowledged, Received: s.BytesReceived, Bursts: s.BurstsSent, BurstsLost: s.BurstsLost,
	}
}
