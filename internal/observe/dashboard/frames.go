package dashboard

import (
	"slices"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
)

// figures are a frame's measurements.
type figures struct {
	OK          bool    `json:"ok"`
	MCS         string  `json:"mcs"`
	SNR         float64 `json:"snr"`
	CFO         float64 `json:"cfo"`
	ClockPPM    float64 `json:"clockPPM"`
	Iterations  int     `json:"iterations"`
	DelaySpread float64 `json:"delaySpread"` // microseconds
}

func figuresOf(f *modem.Frame) figures {
	return figures{
		OK: f.OK, MCS: f.MCS, SNR: finite(f.SNR), CFO: finite(f.CFO), ClockPPM: finite(f.ClockPPM),
		Iterations: f.Iterations, DelaySpread: microseconds(f.DelaySpread),
	}
}

func microseconds(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }

// frameState is the latest frame, with sums over all.
type frameState struct {
	Count  int64   `json:"count"`
	SNRSum float64 `json:"snrSum"`
	Age    float64 `json:"age"` // seconds
	figures
	plots
}

// frameLog only copies on the receiver's time, and converts on a client's.
type frameLog struct {
	mu                      sync.Mutex
	latest                  frameState
	arrived                 time.Time // zero if latest is forgotten
	constellation, response []complex64
	paths                   []modem.Path
}

// add only counts a frame that nobody watches.
func (l *frameLog) add(f *modem.Frame, watched bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.latest.Count++
	l.latest.SNRSum += finite(f.SNR)
	if !watched {
		return
	}
	l.latest.figures, l.arrived = figuresOf(f), time.Now()
	l.constellation = append(l.constellation[:0], f.Constellation...)
	l.response = append(l.response[:0], f.Response...)
	l.paths = append(l.paths[:0], f.Paths...)
}

func (l *frameLog) sums() (count int64, snr float64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.latest.Count, l.latest.SNRSum
}

func (l *frameLog) forget() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.arrived = time.Time{}
}

// state is nil until a frame arrives while somebody watches.
func (l *frameLog) state() *frameState {
	l.mu.Lock()
	s, arrived := l.latest, l.arrived
	f := modem.Frame{Constellation: slices.Clone(l.constellation), Response: slices.Clone(l.response), Paths: slices.Clone(l.paths)}
	l.mu.Unlock()
	if arrived.IsZero() {
		return nil
	}
	s.Age, s.plots = time.Since(arrived).Seconds(), newPlots()
	s.set(&f)
	return &s
}
