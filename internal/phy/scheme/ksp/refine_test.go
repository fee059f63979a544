package ksp

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

// The step is E[AᴴA]⁻¹E[A]ᴴz (6.94), where each symbol's variance adds its own carrier's AᴴA.
func TestEMIsItsFormula(t *testing.T) {
	b := receiveBlock(fullBand(32, 6, 5), Methods{Refine: "em"})
	for k := range b.belief.Mean {
		certainty := float32(k+1) / float32(b.Data())
		vec.Scale(b.belief.Mean[k:k+1], b.belief.Mean[k:], complex(certainty, 0))
	}
	block := make([]complex64, b.Period())
	b.NewShaper().Shape(block, b.belief.Mean)
	mean := echoes(block, len(testTaps))
	gram := mean.adjoint().times(mean)

	tones, amplitude := dataTones(b.Layout, b.Carriers), float64(b.scale)*math.Sqrt(float64(b.Carriers))
	for k, x := range b.belief.Mean {
		clear(block)
		for n := range tones {
			block[n] = complex64(tones[n][k] * complex(amplitude, 0))
		}
		carrier, variance := echoes(block, len(testTaps)), 1-float64(real(x)*real(x)+imag(x)*imag(x))
		gram = gram.plus(variance, carrier.adjoint().times(carrier))
	}
	b.Refine(b.belief)
	expectClose(t, "em", b.channel.Data, gram.inverse().times(mean.adjoint()).times(column(b.z)))
}
