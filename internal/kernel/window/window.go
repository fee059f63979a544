// Package window has the windowed sinc pulses from which every filter is designed.
// Time counts in samples from the pulse's middle, and a pulse is zero from ±reach on.
package window

import "math"

// Sinc is the ideal lowpass of a bandwidth between the −6 dB points, in cycles per sample.
func Sinc(t, bandwidth float64) float64 {
	if t == 0 {
		return bandwidth
	}
	return math.Sin(math.Pi*bandwidth*t) / (math.Pi * t)
}

// Cosine is half a period of a cosine.
func Cosine(t, reach float64) float64 {
	if math.Abs(t) >= reach {
		return 0
	}
	return math.Cos(math.Pi * t / (2 * reach))
}

// Kaiser trades the width of a filter's transition for its attenuation, which grows with beta
// (Oppenheim and Schafer, "Discrete-Time Signal Processing").
func Kaiser(t, reach, beta float64) float64 {
	u := t / reach
	if math.Abs(u) >= 1 {
		return 0
	}
	return besselI0(beta*math.Sqrt(1-u*u)) / besselI0(beta)
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-12*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
