package acquire

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/window"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// Around its highest sample, a match is interpolated over ±fineReach samples in fineSteps each.
	fineReach = 3
	fineSteps = 4
	fineTaps  = 16
)

// match is how well the two chirps' paths agree at each shift between them.
type match struct {
	values []complex64 // no shift in the middle
	shift  int         // of the highest sample
}

var interpolators = func() (filters [fineSteps][fineTaps]float32) {
	filters[0][fineTaps/2-1] = 1
	for step := 1; step < fineSteps; step++ {
		for i := range fineTaps {
			t := float64(i-fineTaps/2+1) - float64(step)/fineSteps
			filters[step][i] = float32(window.Sinc(t, 1) * window.Cosine(t, (fineTaps+1)/2.0))
		}
	}
	return filters
}()

// shifts returns where the two highest lobes lie. A channel that passes mainly
// the band's edges gives narrow lobes of nearly equal height, which the samples
// alone would rank wrongly.
func (m *match) shifts() (best, runnerUp float64) {
	var powers [2 * fineReach * fineSteps]float32
	var between [2 * fineReach]complex64
	for step := range interpolators {
		vec.FIR(between[:], m.values[len(m.values)/2+m.shift-fineReach-fineTaps/2+1:], interpolators[step][:])
		for i, x := range between {
			powers[i*fineSteps+step] = stat.Power(x)
		}
	}
	top := stat.ArgMax(powers[:])
	for i := range powers {
		if inLobe := max(i-top, top-i) < fineSteps; inLobe {
			powers[i] = 0
		}
	}
	at := func(i int) float64 { return float64(m.shift-fineReach) + float64(i)/fineSteps }
	return at(top), at(stat.ArgMax(powers[:]))
}
