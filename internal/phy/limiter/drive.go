package limiter

import "github.com/ofdmlink/ofdmlink/internal/base/decibel"

// outputs is the mean power that Limit leaves of an OFDM signal, for inputs from
// firstInput up in steps of inputStep. All are in dB over the Ceiling.
var outputs = [...]float64{-10.01, -9.01, -8.03, -7.08, -6.20, -5.40, -4.70, -4.11, -3.62, -3.21, -2.88, -2.60, -2.38, -2.20, -2.05, -1.92, -1.82}

const firstInput, inputStep = -10, 1

// Drive returns the mean power at which an OFDM signal must enter Limit to leave it
// with the given one, or as near to that as is worth the distortion.
func Drive(power float64) float64 {
	const ceiling = Ceiling * Ceiling
	wanted := decibel.Of(power / ceiling)
	if !(wanted > outputs[0]) {
		return power
	}
	steps := float64(len(outputs) - 1)
	for i, above := range outputs[1:] {
		if below := outputs[i]; wanted <= above {
			steps = float64(i) + (wanted-below)/(above-below)
			break
		}
	}
	return ceiling * decibel.Power(firstInput+inputStep*steps)
}
