// Command qam generates the kernels of dsp/qam.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

//go:generate go run .

// These follow packages llr and qam.
const (
	llrScale  = 16
	llrMax    = 511
	maxWeight = 1e18
)

func main() {
	lanes.Generate("../../../../dsp/qam", []lanes.Kernel{
		{Name: "mapBPSK", Signature: "(dst []complex64, bits []uint8)", Body: mapBPSK, NEON: mapBPSKNEON},
		{Name: "demapBPSK", Signature: "(dst []int16, y, h []complex64, weight []float32)", Body: demapBPSK, NEON: demapBPSKNEON},
		{Name: "softBPSK", Signature: "(mean []complex64, energy []float32, soft []int16)", Body: softBPSK, NEON: softBPSKNEON},
		{Name: "decideBPSK", Signature: "(dst, y, h []complex64)", Body: decideBPSK, NEON: decideBPSKNEON},
		{Name: "mapQAM", Signature: "(dst []complex64, bits []uint8, stride int, spacing []float32)", Body: mapQAM, NEON: mapQAMNEON},
		{Name: "demapQPSK", Signature: "(dst []int16, y, h []complex64, weight []float32, slope float32)", Body: demapQPSK, NEON: demapQPSKNEON},
		{Name: "demapQAM", Signature: "(dst []int16, stride int, y, h []complex64, weight, spacing, lines []float32)", Body: demapQAM, NEON: demapQAMNEON},
		{Name: "softQAM", Signature: "(mean []complex64, energy []float32, soft []int16, stride int, spacing []float32)", Body: softQAM, NEON: softQAMNEON},
		{Name: "decideQAM", Signature: "(dst, y, h []complex64, spacing []float32)", Body: decideQAM, NEON: decideQAMNEON},
	})
}

// softBits returns a function that rounds and saturates a vector to int16, in
// its lower half, with zero for NaN.
func softBits(v lanes.ISA) func(lanes.Vec) lanes.Vec {
	lo, hi := v.Const(-llrMax), v.Const(llrMax)
	return func(x lanes.Vec) lanes.Vec {
		return v.Words(v.Op(build.VCVTPS2DQ, v.Min(v.Max(v.ZeroNaN(x), lo), hi)))
	}
}

// weights returns a function that loads a step's weights into a lower half.
func weights(v lanes.ISA) func(lanes.Step) lanes.Vec {
	weight, most := lanes.Ptr("weight"), v.Const(maxWeight)
	return func(s lanes.Step) lanes.Vec { return v.Min(most, s.LoadHalf(weight)) }
}

// The [7/6] Padé approximant of tanh(x) is x times a ratio of polynomials in x².
// Clamped where it reaches 1, it is within 1e-4.
const tanhLimit = 4.9717

var tanhNumerator, tanhDenominator = []float32{1, 378, 17325, 135135}, []float32{28, 3150, 62370, 135135}

// bitMeans returns a function from int32 soft bits to E[1−2·bit], the tanh of
// half the log ratio.
func bitMeans(v lanes.ISA) func(lanes.Vec) lanes.Vec {
	unit, lo, hi := v.Const(1.0/(2*llrScale)), v.Const(-tanhLimit), v.Const(tanhLimit)
	return func(soft lanes.Vec) lanes.Vec {
		x := v.Min(v.Max(v.Mul(v.Op(build.VCVTDQ2PS, soft), unit), lo), hi)
		square := v.Mul(x, x)
		polynomial := func(coefficients []float32) lanes.Vec {
			sum := v.Const(coefficients[0])
			for _, c := range coefficients[1:] {
				build.VFMADD213PS(v.Const(c), square, sum)
			}
			return sum
		}
		numerator := v.Mul(x, polynomial(tanhNumerator))
		return v.Op(build.VDIVPS, polynomial(tanhDenominator), numerator)
	}
}

// toSign moves the lowest bit of each lane to the sign.
func toSign(v lanes.ISA, x lanes.Vec) lanes.Vec { return v.Op(build.VPSLLD, operand.U8(31), x) }
