package rate

import (
	"math"
	"time"
)

// Meter averages the SNR of the peer's bursts, for our reports. The zero value has heard none.
type Meter struct {
	snr     float64
	at      time.Duration
	heard   bool
	doubted bool // the latest reading
}

const (
	meterMemory = 300 * time.Millisecond
	leastWeight = 0.125
	// A change of this many dB is a fade rather than scatter, and is followed at once.
	fadeStep = 4.0
	// Above this many dB the receiver's own errors count as noise, and one burst may read far too low.
	surestSNR = 14.0
)

// Add takes the SNR of a burst as it was received, and its boost.
func (m *Meter) Add(now time.Duration, received, boost float64) {
	snr := received - boost
	if math.IsNaN(snr) || math.IsInf(snr, 0) {
		return
	}
	if m.doubted = m.heard && !m.doubted && received > surestSNR && m.Faded(snr); m.doubted {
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
