package acquire

import (
	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
)

const (
	// NoiseMargin is the number of samples that a NoiseMeter needs on each side of a preamble.
	NoiseMargin = resample.RetimeMargin + 1
	// pulseReach is how far the filters of both ends spread a path.
	pulseReach = 12
)

// NoiseMeter measures noise by what no channel can explain of a preamble. The chirps
// have no peaks, so they are free of a limiter's distortion. It is for one goroutine.
type NoiseMeter struct {
	// basis has orthonormal rows that span the chirps at every delay that a path may have.
	basis    *linalg.Matrix
	from     int // the first sample that no echo from before the preamble reaches
	residual []complex64
}

// NewNoiseMeter returns a NoiseMeter for this head.
func (h *Head) NewNoiseMeter() *NoiseMeter {
	// A delayed copy that adds less than this of its energy to the span differs from it only outside the band.
	const negligible = 1e-6
	latest := h.reach + pulseReach
	// The limiter's work on the header spreads back into the last samples.
	samples := h.PreambleLen() - 2*pulseReach - latest
	m := &NoiseMeter{basis: linalg.New(latest+pulseReach+1, samples), from: latest, residual: make([]complex64, samples)}
	chirps, rows := append(h.rising[:h.chirpLen:h.chirpLen], h.falling...), m.basis.Rows
	m.basis.Rows = 0
	for first := range rows {
		row := m.basis.Data[m.basis.Rows*samples:][:samples]
		copy(row, chirps[first:])
		// Twice, because rounding leaves a part of what is taken off.
		m.subtractSpan(row)
		if left := m.subtractSpan(row); left > negligible*float32(samples) {
			vec.Scale(row, row, complex(1/stat.Sqrt(left), 0))
			m.basis.Rows++
		}
	}
	return m
}

// subtractSpan returns the energy that is left.
func (m *NoiseMeter) subtractSpan(x []complex64) float32 {
	for i := range m.basis.Rows {
		vec.AddScaled(x, m.basis.Row(i), -vec.Dot(x, m.basis.Row(i)))
	}
	return vec.Energy(x)
}

// Measure returns the noise's variance. The preamble lies between two margins, and still has the given offsets.
func (m *NoiseMeter) Measure(preamble []complex64, left drift.Offsets) float32 {
	left.Remove(m.residual, preamble, NoiseMargin+m.from)
	return m.subtractSpan(m.residual) / float32(m.basis.Cols-m.basis.Rows)
}

// ChirpPower is the preamble's power relative to the payload's, without a boost.
func ChirpPower(mcs framing.MCS) float64 {
	_, power := protection(mcs)
	return float64(power)
}
