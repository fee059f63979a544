package sim

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// defaultSmoothness is usual for a transistor amplifier.
const defaultSmoothness = 2

// amplify applies Rapp's model of a solid-state amplifier, whose gain is 1 for small signals:
// y = x / (1 + (|x|/saturation)^2p)^(1/2p).
func amplify(x []complex64, saturation, p float64) {
	for i, v := range x {
		drive := float64(stat.Power(v)) / (saturation * saturation)
		// Above saturation the same formula is written so that no power overflows.
		gain := float32(math.Pow(1+math.Pow(min(drive, 1/drive), p), -0.5/p) / math.Sqrt(max(drive, 1)))
		x[i] = complex(real(v)*gain, imag(v)*gain)
	}
}
