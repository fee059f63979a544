package main

import "github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"

// softBitsNEON returns a function that rounds and saturates four samples to
// pairs of int16, with zero for NaN.
func softBitsNEON() func(neon.Complex) neon.Vec {
	clamp := neon.Clamp(neon.H, -llrMax, llrMax)
	return func(z neon.Complex) neon.Vec { return clamp(neon.ZIP1(neon.H).Of(toWords(z.Re), toWords(z.Im))) }
}

func toWords(x neon.Vec) neon.Vec { return neon.SQXTN.Of(neon.FCVTNS.Of(x)) }

// weightsNEON returns a function that loads a step's weights.
func weightsNEON() func(neon.Step) neon.Vec {
	weight, most := neon.Ptr("weight"), neon.Const(maxWeight)
	return func(s neon.Step) neon.Vec { return neon.FMIN.Of(s.LoadReal(weight), most) }
}

// bitMeansNEON is bitMeans for int16 soft bits in the upper halves of the lanes.
func bitMeansNEON() func(neon.Vec) neon.Vec {
	const unitBits = 16 + 5 // for the upper half, and for 2·llrScale
	lo, hi := neon.Const(-tanhLimit), neon.Const(tanhLimit)
	numerator, denominator := polynomialNEON(tanhNumerator), polynomialNEON(tanhDenominator)
	return func(soft neon.Vec) neon.Vec {
		x := neon.FMIN.Of(neon.FMAX.Of(neon.SCVTF(neon.S, unitBits).Of(soft), lo), hi)
		square := neon.FMUL.Of(x, x)
		return neon.FDIV.Of(neon.FMUL.Of(x, numerator(square)), denominator(square))
	}
}

func polynomialNEON(coefficients []float32) func(neon.Vec) neon.Vec {
	var terms []neon.Vec
	for _, c := range coefficients {
		terms = append(terms, neon.Const(c))
	}
	return func(x neon.Vec) neon.Vec {
		sum := terms[0]
		for _, term := range terms[1:] {
			sum = neon.FMLA.Into(neon.MOV.Of(term), sum, x)
		}
		return sum
	}
}

func signBits() neon.Vec { return neon.Splat(neon.S, 1<<31) }

// loadSigns returns eight bits as the signs of two vectors.
func loadSigns(m neon.Mem) (first, second neon.Vec) {
	zero := neon.Zero()
	words := neon.ZIP1(neon.B).Of(zero, neon.SHL(neon.B, 7).Of(neon.Load(m, 8)))
	return neon.ZIP1(neon.H).Of(zero, words), neon.ZIP2(neon.H).Of(zero, words)
}

func mapBPSKNEON() {
	dst, bits, one, zero := neon.Ptr("dst"), neon.Ptr("bits"), neon.Const(1), neon.Zero()
	neon.Take(neon.Len("dst"), 8, func() {
		first, second := loadSigns(neon.Next(bits))
		for _, signs := range []neon.Vec{first, second} {
			neon.Complex{Re: neon.EOR.Of(one, signs), Im: zero}.Store(neon.Next(dst))
		}
	})
}

func demapBPSKNEON() {
	dst, y, h := neon.Ptr("dst"), neon.Ptr("y"), neon.Ptr("h")
	weight, slope, clamp := weightsNEON(), neon.Const(4*llrScale), neon.Clamp(neon.H, -llrMax, llrMax)
	neon.Loop(neon.Len("y"), 2, func(s neon.Step) {
		r := neon.FMUL.Of(s.Load(y).Dot(s.Load(h)), weight(s))
		neon.Store(neon.Next(dst), s.Bytes(2), clamp(toWords(neon.FMUL.Of(r, slope))))
	})
}

func softBPSKNEON() {
	mean, energy, soft := neon.Ptr("mean"), neon.Ptr("energy"), neon.Ptr("soft")
	bitMean, one, zero := bitMeansNEON(), neon.Const(1), neon.Zero()
	neon.Loop(neon.Len("mean"), 2, func(s neon.Step) {
		m := bitMean(neon.ZIP1(neon.H).Of(zero, neon.Load(neon.Next(soft), s.Bytes(2))))
		s.Store(mean, neon.Complex{Re: m, Im: neon.Zero()})
		s.StoreReal(energy, one)
	})
}

func decideBPSKNEON() {
	dst, y, h, one, sign := neon.Ptr("dst"), neon.Ptr("y"), neon.Ptr("h"), neon.Const(1), signBits()
	neon.Loop(neon.Len("dst"), 2, func(s neon.Step) {
		s.Store(dst, neon.Complex{Re: neon.EOR.Of(one, neon.AND.Of(sign, s.Load(y).Dot(s.Load(h)))), Im: neon.Zero()})
	})
}
