package main

import "github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"

func dotNEON() {
	const slots = 4
	a, b := neon.Ptr("a"), neon.Ptr("b")
	re, im := neon.Zeros(slots), neon.Zeros(slots)
	neon.Loop(neon.Len("a"), slots, func(s neon.Step) {
		x, y := s.Load(a), s.Load(b)
		neon.FMLA.Into(re[s.Slot], x.Re, y.Re)
		neon.FMLA.Into(im[s.Slot], x.Im, y.Re)
		neon.FMLA.Into(re[s.Slot], x.Im, y.Im)
		neon.FMLS.Into(im[s.Slot], x.Re, y.Im)
	})
	neon.ReturnComplex("sum", neon.Complex{Re: total(re), Im: total(im)})
}

func total(sums []neon.Vec) neon.Vec { return neon.Fold(neon.FADDP, sums...) }

func sumPowerNEON() {
	a, sums := neon.Ptr("a"), neon.Zeros(4)
	neon.Blocks(neon.Len("a"), 16, func(b neon.Block) {
		b.Load(a, neon.Number(8*int(b)), func(i int, x neon.Vec) { neon.FMLA.Into(sums[i%len(sums)], x, x) })
	})
	neon.ReturnFloat("sum", total(sums))
}

func momentsNEON() {
	const slots = 2
	a, re, im := neon.Ptr("a"), neon.Zeros(slots), neon.Zeros(slots)
	reRe, imIm, reIm, peaks := neon.Zeros(slots), neon.Zeros(slots), neon.Zeros(slots), neon.Zeros(2*slots)
	neon.Loop(neon.Len("a"), slots, func(s neon.Step) {
		x, i := s.Load(a), s.Slot
		neon.FADD.Into(re[i], re[i], x.Re)
		neon.FADD.Into(im[i], im[i], x.Im)
		neon.FMLA.Into(reRe[i], x.Re, x.Re)
		neon.FMLA.Into(imIm[i], x.Im, x.Im)
		neon.FMLA.Into(reIm[i], x.Re, x.Im)
		// Unlike FMAXNM, a comparison also passes over a signalling NaN.
		newRe, newIm := neon.FACGT.Of(x.Re, peaks[i]), neon.FACGT.Of(x.Im, peaks[slots+i])
		neon.BIT.Into(peaks[i], x.Re, newRe)
		neon.BIT.Into(peaks[slots+i], x.Im, newIm)
	})
	for _, peak := range peaks {
		neon.FABS.Into(peak, peak)
	}
	neon.ReturnFloat("peak", neon.Fold(neon.FMAXP, peaks...))
	neon.ReturnComplex("sum", neon.Complex{Re: total(re), Im: total(im)})
	rr, ii, ri := total(reRe), total(imIm), total(reIm)
	neon.ReturnFloat("energy", neon.FADD.Of(rr, ii))
	neon.ReturnComplex("sumSquares", neon.Complex{Re: neon.FSUB.Of(rr, ii), Im: neon.FADD.Of(ri, ri)})
}

func sumUpToNEON() {
	const slots = 4
	a, ceiling, sums, count := neon.Ptr("a"), neon.FloatArg("ceiling"), neon.Zeros(slots), neon.Zero()
	neon.Loop(neon.Len("a"), slots, func(s neon.Step) {
		x := s.LoadReal(a)
		above := neon.FCMGT.Of(x, ceiling)
		neon.FADD.Into(sums[s.Slot], sums[s.Slot], neon.BIC.Of(x, above))
		neon.SUB(neon.S).Into(count, count, above)
	})
	neon.ReturnFloat("sum", total(sums))
	neon.Return(neon.Result("above"), neon.Calc("MOVWU R%d", neon.Low(neon.Fold(neon.ADDP(neon.S), count))))
}

func chunkEnergyNEON() {
	perChunkNEON(func(a neon.Reg) neon.Vec {
		sums := neon.LoadList(neon.Next(a), 4)
		for i, x := range sums {
			sums[i] = neon.FMUL.Of(x, x)
		}
		for range chunk/8 - 1 {
			for i, x := range neon.LoadList(neon.Next(a), 4) {
				neon.FMLA.Into(sums[i], x, x)
			}
		}
		return total(sums)
	})
}

func chunkPeakNEON() {
	perChunkNEON(func(a neon.Reg) neon.Vec {
		powers := make([]neon.Vec, chunk/neon.Samples)
		neon.Interleave(len(powers), func(i int) { powers[i] = neon.LoadComplex(neon.Next(a)).Norm() })
		return neon.Fold(neon.FMAXP, neon.Reduce(neon.FMAX, powers...))
	})
}

func perChunkNEON(measure func(a neon.Reg) neon.Vec) {
	dst, a := neon.Ptr("dst"), neon.Ptr("a")
	neon.Take(neon.Len("dst"), 1, func() { neon.Store(neon.Next(dst), 4, measure(a)) })
}

func firNEON() {
	dst, src, step := neon.Ptr("dst"), neon.Ptr("src"), neon.Number(8)
	neon.Blocks(neon.Len("dst"), 16, func(b neon.Block) {
		sums, x, taps, count := neon.Zeros(b.Vectors()), neon.Copy(src), neon.Ptr("taps"), neon.Len("taps")
		for _, together := range []int{4, 1} {
			neon.Take(count, together, func() {
				weights := neon.Load(neon.Next(taps), 4*together)
				for k := range together {
					b.Load(x, step, func(i int, in neon.Vec) { neon.FMLA.Lane(k).Into(sums[i], in, weights) })
				}
			})
		}
		b.Store(dst, sums)
		neon.Advance(src, 8*int(b))
	})
}

// combineNEON gathers the products with the real and with the imaginary parts
// of the weights apart, as conjSum does.
func combineNEON() {
	dst, src, stride := neon.Ptr("dst"), neon.Ptr("src"), neon.Shifted(neon.Int("stride"), 3)
	const one, minusOne = 0x3f800000, 0xbf800000
	signs := neon.Words(one, minusOne, one, minusOne)
	neon.Blocks(neon.Len("dst"), 16, func(b neon.Block) {
		byRe, byIm := neon.Zeros(b.Vectors()), neon.Zeros(b.Vectors())
		x, ref, count := neon.Copy(src), neon.Ptr("ref"), neon.Len("ref")
		for _, together := range []int{2, 1} {
			neon.Take(count, together, func() {
				weights := neon.Load(neon.Next(ref), 8*together)
				for k := range together {
					b.Load(x, stride, func(i int, in neon.Vec) {
						neon.FMLA.Lane(2*k).Into(byRe[i], in, weights)
						neon.FMLA.Lane(2*k+1).Into(byIm[i], in, weights)
					})
				}
			})
		}
		neon.Interleave(len(byRe), func(i int) { neon.FMLA.Into(byRe[i], neon.REV64.Of(byIm[i]), signs) })
		b.Store(dst, byRe)
		neon.Advance(src, 8*int(b))
	})
}
