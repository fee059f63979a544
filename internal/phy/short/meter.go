package short

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// meter measures a block whose symbols are known. A link chooses its MCS by the
// SNR of short acknowledgements, so that must hold far above what decoding needs.
type meter struct {
	constraint *cp.Constraint
	raw, fit   [used]complex64
}

func newMeter() *meter { return &meter{constraint: cp.NewConstraint(block, taps)} }

// measure takes the first block of a payload, and the header's block before it.
func (m *meter) measure(y, symbols, header, headerSymbols []complex64) (snr, clock float64) {
	// fitted is the share of the noise that the taps take up: one dimension for each that the band resolves.
	const fitted = (taps*used/carriers + 3.0) / used
	vec.MulConj(m.raw[:], y, symbols)
	m.constraint.Truncate(m.fit[:], m.raw[:])
	vec.Sub(m.raw[:], m.raw[:], m.fit[:])
	noise := max(vec.Energy(m.raw[:])/used/(1-fitted), scheme.MinNoise)
	clock = m.clock(header, headerSymbols, block.SNR(y, noise))
	// What the clock offset smears between carriers is not the channel's noise.
	smear := float32(drift.Offsets{Clock: clock}.ClockHarm(carriers, scheme.Band)) * vec.Energy(y) / used
	return block.SNR(y, max(noise-smear, noise/4)), clock
}

// clock is the clock offset that the channel's slide from the header to the payload shows.
func (m *meter) clock(header, symbols []complex64, snr float64) float64 {
	var turn complex64
	for k := range header {
		m.raw[k] = m.fit[2*k] * symbols[k] * stat.Conj(header[k])
		turn += m.raw[k]
	}
	// The least-squares slope of small phases, about the carriers' centre of power.
	var w, wf, wff, wfp float64
	for k, z := range m.raw[:len(header)] {
		f, weight := float64(headerBlock.Carrier(k))/float64(headerBlock.Carriers), float64(stat.Power(m.fit[2*k]))
		w, wf, wff = w+weight, wf+weight*f, wff+weight*f*f
		wfp += f * float64(imag(z*stat.Conj(turn)))
	}
	spread := float64(stat.Power(turn)) * (wff - wf*wf/w) / w
	if !(spread > 0) {
		return 0
	}
	distance := float64(headerBlock.Carriers/2 + prefix + carriers/2)
	clock := wfp / spread / (2 * math.Pi * distance)
	// Over so short a distance noise outweighs any real crystal's error at a low SNR, where the figure tends to 0.
	const evenAt = 1.5
	return max(-scheme.MaxClockError, min(clock*snr/(snr+evenAt), scheme.MaxClockError))
}
