package daemon

import (
	"context"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
)

const (
	loadTick = 100 * time.Millisecond
	// overloadTime is how long the input must outrun the link for a warning, and overloadPause the time between two.
	overloadTime  = 1200 * time.Millisecond
	overloadPause = 30 * time.Second
)

// watchLoad warns when datagrams come faster than the link can carry them.
func (t *transmission) watchLoad(ctx context.Context) {
	link, err := newCapacity(t.sink, t.options.Transmitter, t.options.MaxDatagram())
	if err != nil { // the transmitter has taken the same settings
		return
	}
	ticker := time.NewTicker(loadTick)
	defer ticker.Stop()
	meter := loadMeter{period: link.period}
	for quietUntil := time.Duration(0); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		s, now := t.input.Stats(), time.Since(t.life.began)
		offered, over := meter.add(s.Offered, now)
		// A file takes samples faster than in real time, and a pipe may.
		heldUp := t.sink.Info().Live || s.Backlog > loadTick || s.Late > 0
		if over && heldUp && now >= quietUntil {
			quietUntil = now + overloadPause
			most := 8 * float64(offered.size) / link.period(offered.size).Seconds()
			t.env.Log.Warn().Int64("offered_bps", int64(offered.bitRate())).Int64("capacity_bps", int64(most)).
				Msgf("%s: %s%s", status.Overload(offered.bitRate(), most), link.remedy(offered), delayAdvice(t.options.MaxDelay))
		}
	}
}

func delayAdvice(maxDelay time.Duration) string {
	if maxDelay > 0 {
		return ""
	}
	return "; --max-delay bounds the backlog"
}

// load is datagrams of a mean size at a mean interval.
type load struct {
	size     int
	interval time.Duration
}

func (l load) bitRate() float64 { return 8 * float64(l.size) / l.interval.Seconds() }

// loadMeter follows the busy spells of an ideal link. Unlike the queue, those
// begin at once, however much the radio buffers and whatever is dropped.
type loadMeter struct {
	period func(size int) time.Duration
	// The spell is measured from the end of its first tick, of which an unknown part was idle.
	first, latest reading
	lastArrival   time.Duration
	owed          time.Duration // the air time that is still due
}

type reading struct {
	port.Traffic
	at time.Duration
}

// add takes the traffic so far, and tells whether it has lately been too much.
func (m *loadMeter) add(total port.Traffic, now time.Duration) (offered load, over bool) {
	wasIdle := m.owed == 0
	if n := total.Datagrams - m.latest.Datagrams; n > 0 {
		m.owed += time.Duration(n) * m.period(int((total.Bytes-m.latest.Bytes)/n))
		m.lastArrival = now
	}
	m.owed = max(m.owed-(now-m.latest.at), 0)
	if m.latest = (reading{total, now}); wasIdle || m.owed == 0 {
		m.first = m.latest
	}
	n, span := total.Datagrams-m.first.Datagrams, now-m.first.at
	if span < overloadTime || m.lastArrival < now {
		return load{}, false
	}
	offered = load{int((total.Bytes - m.first.Bytes) / n), span / time.Duration(n)}
	m.first = m.latest
	return offered, m.period(offered.size) > offered.interval+offered.interval/50
}
