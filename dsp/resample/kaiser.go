package resample

import "math"

// A lowpass is a sinc pulse under a Kaiser window, as a function of time in
// samples (Oppenheim and Schafer, "Discrete-Time Signal Processing", on the
// Kaiser window design method).
type lowpass struct {
	bandwidth float64 // between the −6 dB points, in cycles per sample
	reach     float64 // the pulse is zero from ±reach on
	beta      float64
}

// newLowpass returns a pulse that falls by attenuation dB, which must exceed
// 50, over a transition band given in cycles per sample.
func newLowpass(bandwidth, transition, attenuation float64) lowpass {
	return lowpass{
		bandwidth: bandwidth,
		reach:     (attenuation - 8) / (2.285 * 2 * math.Pi * transition) / 2,
		beta:      0.1102 * (attenuation - 8.7),
	}
}

// half returns the number of taps needed on each side.
func (l lowpass) half() int { return int(math.Ceil(l.reach)) }

func (l lowpass) at(t float64) float64 {
	u := t / l.reach
	switch {
	case t == 0:
		return l.bandwidth
	case math.Abs(u) >= 1:
		return 0
	}
	window := besselI0(l.beta*math.Sqrt(1-u*u)) / besselI0(l.beta)
	return window * math.Sin(math.Pi*l.bandwidth*t) / (math.Pi * t)
}

// taps returns the pulse times gain at n times, a sample apart from first on.
func (l lowpass) taps(n int, first, gain float64) []float32 {
	taps := make([]float32, n)
	for k := range taps {
		taps[k] = float32(gain * l.at(first+float64(k)))
	}
	return taps
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-12*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
