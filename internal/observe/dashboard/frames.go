package dashboard

import (
	"slices"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
)

// frameState is the latest frame, and sums from which the page takes the mean
// SNR between any two of its polls.
type frameState struct {
	Count  int64   `json:"count"`
	SNRSum float64 `json:"snrSum"`

	Age        float64 `json:"age"` // seconds
	OK         bool    `json:"ok"`
	MCS        string  `json:"mcs"`
	SNR        float64 `json:"snr"`
	CFO        float64 `json:"cfo"`
	ClockPPM   float64 `json:"clockPPM"`
	Iterations int     `json:"iterations"`

	Constellation [][2]float32 `json:"constellation"`
	ResponseDB    []float32    `json:"responseDB"`
}

// frameLog only copies on the receiver's time, and converts on a client's.
type frameLog struct {
	mu                      sync.Mutex
	latest                  frameState
	arrived                 time.Time // zero if latest is forgotten
	constellation, response []complex64
}

func (l *frameLog) add(f *modem.Frame) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.latest = frameState{
		Count:      l.latest.Count + 1,
		SNRSum:     l.latest.SNRSum + finite(f.SNR),
		OK:         f.OK,
		MCS:        f.MCS,
		SNR:        finite(f.SNR),
		CFO:        finite(f.CFO),
		ClockPPM:   finite(f.ClockPPM),
		Iterations: f.Iterations,
	}
	l.arrived = time.Now()
	l.constellation = append(l.constellation[:0], f.Constellation...)
	l.response = append(l.response[:0], f.Response...)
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
	constellation, response := slices.Clone(l.constellation), slices.Clone(l.response)
	l.mu.Unlock()
	if arrived.IsZero() {
		return nil
	}

	s.Age = time.Since(arrived).Seconds()
	s.Constellation = make([][2]float32, len(constellation))
	for i, x := range constellation {
		s.Constellation[i] = [2]float32{rounded(float64(real(x)), 100), rounded(float64(imag(x)), 100)}
	}
	var mean float64
	for _, h := range response {
		mean += power(h) / float64(len(response))
	}
	s.ResponseDB = make([]float32, len(response))
	for i, h := range response {
		s.ResponseDB[i] = decibels(power(h) / mean)
	}
	return &s
}
