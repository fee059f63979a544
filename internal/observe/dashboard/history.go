package dashboard

import (
	"context"
	"slices"
	"sort"
	"sync"
	"time"
)

const (
	markInterval = 500 * time.Millisecond
	// When there are maxMarks, the latest freshMarks stay, and the others are thinned to about oldMarks.
	maxMarks, freshMarks, oldMarks = 1200, 120, 500
)

// mark has the running totals at a time. The page draws the differences between marks.
type mark struct {
	Time         float64 `json:"time"` // seconds from the start
	Packets      int64   `json:"packets"`
	Missing      int64   `json:"missing"`
	Bytes        int64   `json:"bytes"`
	Frames       int64   `json:"frames"`
	SNRSum       float64 `json:"snrSum"`
	SentPackets  int64   `json:"sentPackets"`
	SentBytes    int64   `json:"sentBytes"`
	AirTime      float64 `json:"airTime"`
	Acknowledged int64   `json:"acknowledged"`
	Received     int64   `json:"received"`
	Bursts       int64   `json:"bursts"`
	BurstsLost   int64   `json:"burstsLost"`
}

// history covers a run of any length. Since marks are totals, dropping one only joins two intervals.
type history struct {
	mu    sync.Mutex
	marks []mark
}

func (h *history) add(m mark) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.marks) == maxMarks {
		h.thin(m.Time / oldMarks)
	}
	h.marks = append(h.marks, m)
}

func (h *history) thin(spacing float64) {
	kept, fresh := h.marks[:1], len(h.marks)-freshMarks
	for _, m := range h.marks[1:fresh] {
		if m.Time-kept[len(kept)-1].Time >= spacing {
			kept = append(kept, m)
		}
	}
	h.marks = append(kept, h.marks[fresh:]...)
}

func (h *history) after(seconds float64) []mark {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clone(h.marks[sort.Search(len(h.marks), func(i int) bool { return h.marks[i].Time > seconds }):])
}

// KeepHistory notes the totals until ctx ends, whether or not somebody watches.
func (d *Dashboard) KeepHistory(ctx context.Context) {
	ticker := time.NewTicker(markInterval)
	defer ticker.Stop()
	d.history.add(mark{Time: time.Since(d.started).Seconds()})
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			d.history.add(d.mark())
		}
	}
}

func (d *Dashboard) mark() mark {
	d.mu.Lock()
	receiver, transmitter, link := d.receiver, d.transmitter, d.link
	d.mu.Unlock()

	m := mark{Time: time.Since(d.started).Seconds()}
	m.Frames, m.SNRSum = d.frames.sums()
	if receiver != nil {
		r := receiver.Stats()
		m.Packets, m.Missing, m.Bytes = r.Packets, r.Missing, r.Bytes
	}
	if transmitter != nil {
		t := transmitter.Stats()
		m.SentPackets, m.SentBytes, m.AirTime = t.Packets, t.Bytes, t.AirTime.Seconds()
	}
	if link != nil {
		l := link.Stats()
		m.Acknowledged, m.Received, m.Bursts, m.BurstsLost = l.BytesAcknowledged, l.BytesReceived, l.BurstsSent, l.BurstsLost
	}
	return m
}
