package resample

import (
	"math"
	"sync"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

// RetimeMargin is how far Retime reads on either side of a position.
const RetimeMargin = retimeTaps/2 + 1

const (
	retimeTaps   = 24
	retimePhases = 512
	// maxDrift is how far, in samples, the true delay may move during a run of
	// outputs that share one filter.
	maxDrift = 0.006
	// minRun is the shortest run that the FIR kernel does at full speed.
	minRun = 32
	// fadeRun is how many outputs lie between two filters when the delay moves
	// too fast for runs of minRun.
	fadeRun = 64
)

// retimeFilters holds the filter for each phase. One frame needs only some of
// them, so each is designed when first used.
var retimeFilters [retimePhases]struct {
	once sync.Once
	taps [retimeTaps]float32
}

func retimeFilter(phase uint64) []float32 {
	f := &retimeFilters[phase]
	f.once.Do(func() {
		pulse := lowpass{bandwidth: 1, reach: retimeTaps / 2, beta: 5.4}
		for k := range f.taps {
			f.taps[k] = float32(pulse.at(float64(k+1-retimeTaps/2) - float64(phase)/retimePhases))
		}
	})
	return f.taps[:]
}

// Retime sets dst[n] to src interpolated at start+n·step. For a step within
// 1000 ppm of 1 and a signal that fills ±0.425 of the sample rate, the error is
// under −45 dB. Every position must be RetimeMargin or more from both ends of
// src, and dst must not overlap src.
func Retime(dst, src []complex64, start, step float64) {
	drift := step - 1
	if math.Abs(drift)*minRun > maxDrift {
		retimeFading(dst, src, start, drift)
		return
	}
	run := len(dst)
	if math.Abs(drift)*float64(run) > maxDrift {
		run = int(maxDrift/math.Abs(drift)) &^ (minRun - 1)
	}
	for n := 0; n < len(dst); n += run {
		out := dst[n:min(n+run, len(dst))]
		middle := float64(n) + float64(len(out)-1)/2
		shift(out, src, start+float64(n)+middle*drift)
	}
}

var fade = func() (ramp [fadeRun]float32) {
	for i := range ramp {
		ramp[i] = float32(i) / fadeRun
	}
	return ramp
}()

// retimeFading filters each run with the delays at both its ends, and fades
// from one result to the other.
func retimeFading(dst, src []complex64, start, drift float64) {
	var scratch [fadeRun]complex64
	for n := 0; n < len(dst); n += fadeRun {
		out := dst[n:min(n+fadeRun, len(dst))]
		change, position := scratch[:len(out)], start+float64(n)*(1+drift)
		shift(out, src, position)
		shift(change, src, position+fadeRun*drift)
		vec.Sub(change, change, out)
		vec.MulReal(change, change, fade[:])
		vec.Add(out, out, change)
	}
}

// shift sets dst[n] to src interpolated at start+n.
func shift(dst, src []complex64, start float64) {
	at := uint64(int64(start*retimePhases + 0.5))
	vec.FIR(dst, src[at/retimePhases+1-retimeTaps/2:], retimeFilter(at%retimePhases))
}
