package rate

import (
	"math"
	"time"
)

// Meter averages the SNR of the peer's bursts, for our reports. The zero value has heard none.
type Meter struct {
	snr   float64
	at    time.Duration
	heard bool
}

const (
	meterMemory = 300 * time.Millisecond
	leastWeight = 0.125
	// A change of this many dB is a fade rather than scatter, and is followed at once.
	fadeStep = 4.0
)

// Add takes the SNR that a burst would have had without its boost.
func (m *Meter) Add(now time.Duration, snr float64) {
	if math.IsNaN(snr) || math.IsInf(snr, 0) {
		return
	}
	weight := max(leastWeight, -math.Expm1(-float64(now-m.at)/float64(meterMemory)))
	if !m.heard || math.Abs(snr-m.snr) > fadeStep {
		weight = 1
	}
	m.snr, m.at, m.heard = m.snr+weight*(snr-m.snr), now, true
}

// Faded reports whether an SNR lies far below the average.
func (m *Meter) Faded(snr float64) bool { return snr < m.snr-fadeStep }

// SNR is the average in dB.
func (m *Meter) SNR() float64 { return m.snr }
