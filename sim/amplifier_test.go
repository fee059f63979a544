package sim

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func TestAmplifierFollowsRappsCurve(t *testing.T) {
	for _, c := range []struct{ saturation, smoothness, in, want float64 }{
		{1, 0, 0.05, 0.05},
		{1, 0, 1, math.Pow(2, -0.25)},
		{0.5, 1, 0.375, 0.3}, // a right triangle of 3, 4 and 5
		{2, 3, 2, 2 * math.Pow(2, -1.0/6)},
		{0.5, 100, 1e6, 0.5},
	} {
		in := slices.Repeat([]complex64{complex64(cmplx.Rect(c.in, 1))}, 100)
		out, _ := apply(Config{SNR: math.Inf(1), Saturation: c.saturation, Smoothness: c.smoothness}, in)
		amplitude, phase := cmplx.Polar(complex128(out[50]))
		near(t, fmt.Sprintf("the amplitude for %+v", c), amplitude, c.want, 1e-5)
		near(t, "the phase", phase, 1, 1e-5)
	}
}

func TestAmplifierPresetKeepsItsNoiseWhenTheSignalIsRaised(t *testing.T) {
	cfg := must(Preset("amplifier"))
	_, plain := apply(cfg, bursts(1, 2000, 100, 0.25))
	_, raised := apply(cfg, bursts(1, 2000, 100, 0.7))
	near(t, "the noise beside a raised signal", raised.Truth().NoisePower, plain.Truth().NoisePower, 0)
}
