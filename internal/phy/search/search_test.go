package search_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/search"
)

const ratio = 8

// split runs a Splitter over a signal, which is a function of the time in the waveform's samples.
func split(s *search.Splitter, noise float64, signal func(t float64) complex128, each func()) {
	x := dsptest.Noise(dsptest.Rand(1), 6000*ratio, noise*ratio)
	for n := range x {
		x[n] += complex64(signal(float64(n) / ratio))
	}
	for x = slices.Concat(make([]complex64, s.Lead()), x); len(x) >= s.Needs(); each() {
		x = x[s.Split([][]complex64{x}):]
	}
}

func tone(frequency, amplitude, t float64) complex128 {
	return cmplx.Rect(amplitude, 2*math.Pi*frequency*t)
}

func TestATunerPassesItsChannelAndNoOther(t *testing.T) {
	for _, centre := range []float64{0, 1.2345, -3.9} {
		s, out := search.NewSplitter(acquire.Narrow, ratio, 1), make([][]complex64, 1)
		var tuner *search.Tuner
		var first int64
		split(s, 0, func(t float64) complex128 { return tone(centre+0.42, 1, t) + tone(centre-0.48, 100, t) }, func() {
			if tuner == nil {
				tuner = new(s.Tune(centre))
				first = tuner.Next()
			}
			tuner.Read(out)
		})
		var worst float64
		for n := 500; n < 5000; n++ {
			worst = max(worst, cmplx.Abs(complex128(out[0][int64(n)-first])-tone(centre+0.42-tuner.Centre(), 1, float64(n))))
		}
		if worst > 0.02 {
			t.Errorf("around %v the error reaches %.0f dB", centre, decibel.Of(worst*worst))
		}
	}
}

// preamble is the two chirps of acquire.Narrow, the rising one first if direction is 1.
func preamble(t, direction float64) complex128 {
	if t < -0.5 || t >= 255.5 {
		return 0
	}
	if t >= 127.5 {
		t, direction = t-128, -direction
	}
	return cmplx.Rect(1, direction*math.Pi*0.84*(t-63.5)*(t-63.5)/128)
}

func TestAPreambleIsSightedWhereverItLies(t *testing.T) {
	for i := range 40 {
		start, frequency, direction := 1000+17.3*float64(i), -3+0.153*float64(i), float64(1-i%2*2)
		s := search.NewSplitter(acquire.Narrow, ratio, 1)
		scanner := search.NewScanner(s, acquire.Narrow, 3)
		var found []search.Sighting
		split(s, 2, func(t float64) complex128 { return preamble(t-start, direction) * tone(frequency, 1, t) }, func() {
			found = append(found, scanner.Scan()...)
		})
		// One at the edge of a block may be sighted in both.
		found = slices.DeleteFunc(found, func(f search.Sighting) bool { return math.Abs(float64(f.Start)-start) > 256 })
		if len(found) == 0 || len(found) > 2 || !slices.ContainsFunc(found, func(f search.Sighting) bool {
			return math.Abs(float64(f.Start)-start) <= 2 && math.Abs(f.Frequency-frequency) < 0.006
		}) {
			t.Errorf("a preamble at %.1f and %.3f is sighted as %+v", start, frequency, found)
		}
	}
}
