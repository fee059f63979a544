package drift

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

// Offsets are the errors of a receiver's carrier and sample clock.
type Offsets struct {
	CFO   float64 // cycles per sample
	Clock float64 // positive if the transmitter's clock is the faster
}

// Offsets converts a drift between blocks of period samples and an FFT of the given size.
func (d Drift) Offsets(size, period int) Offsets {
	turn := 2 * math.Pi * float64(period)
	return Offsets{CFO: d.Phase / turn, Clock: d.Slope * float64(size) / turn}
}

// Drift is the inverse of Drift.Offsets.
func (o Offsets) Drift(size, period int) Drift {
	turn := 2 * math.Pi * float64(period)
	return Drift{Phase: o.CFO * turn, Slope: o.Clock * turn / float64(size)}
}

// ClockHarm is the error power, relative to the signal's, that ignoring the
// clock offset would leave in a burst of the given length that fills ±band.
func (o Offsets) ClockHarm(samples int, band float64) float64 {
	edgePhase := 2 * math.Pi * band * o.Clock * float64(samples)
	return edgePhase * edgePhase / 36
}

// Harm is like ClockHarm, for both offsets.
func (o Offsets) Harm(samples int, band float64) float64 {
	turn := 2 * math.Pi * o.CFO * float64(samples)
	return turn*turn/12 + o.ClockHarm(samples, band)
}

// Remove fills dst from src[from:] with both offsets taken out. With a clock
// offset, src must reach resample.RetimeMargin beyond the samples it covers.
func (o Offsets) Remove(dst, src []complex64, from int) {
	step := 1 / (1 + o.Clock)
	if o.Clock == 0 {
		src = src[from:]
	} else {
		resample.Retime(dst, src, float64(from), step)
		src = dst
	}
	vec.Rotate(dst, src, 0, -2*math.Pi*o.CFO*step)
}
