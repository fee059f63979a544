package resample

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/kernel/window"
)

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
	return window.Sinc(t, l.bandwidth) * window.Kaiser(t, l.reach, l.beta)
}

// taps returns the pulse times gain at n times, a sample apart from first on.
func (l lowpass) taps(n int, first, gain float64) []float32 {
	taps := make([]float32, n)
	for k := range taps {
		taps[k] = float32(gain * l.at(first+float64(k)))
	}
	return taps
}
