package scheme

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
)

// MaxSlope is the drift that MaxClockError causes between blocks of period
// samples, with an FFT of the given size.
func MaxSlope(size, period int) float64 {
	return drift.Offsets{Clock: MaxClockError}.Drift(size, period).Slope
}

// AddOffsets adds the offsets that are left to those already taken out. It
// keeps the clock within MaxClockError, which is what a Burst's margins allow for,
// and ignores an estimate that has overflowed, as plain least squares can on noise.
func AddOffsets(applied, left drift.Offsets) drift.Offsets {
	if sum := left.CFO + left.Clock; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return applied
	}
	return drift.Offsets{CFO: applied.CFO + left.CFO, Clock: max(-MaxClockError, min(MaxClockError, applied.Clock+left.Clock))}
}
