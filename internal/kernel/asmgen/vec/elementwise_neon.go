package main

import "github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"

// transformNEON puts f of each step of the argument a into the argument dst.
func transformNEON(m mode, f func(s neon.Step, a neon.Complex) neon.Complex) {
	dst, old, a := neon.Ptr("dst"), m.oldValues(), neon.Ptr("a")
	neon.Loop(neon.Len("dst"), 4, func(s neon.Step) {
		x := f(s, s.Load(a))
		if m == accumulate {
			x = x.Add(s.Load(old))
		}
		s.Store(dst, x)
	})
}

// oldValues returns a second pointer to dst, if the mode reads it.
func (m mode) oldValues() (p neon.Reg) {
	if m == accumulate {
		p = neon.Ptr("dst")
	}
	return p
}

func binaryNEON(m mode, op func(a, b neon.Complex) neon.Complex) func() {
	return func() {
		b := neon.Ptr("b")
		transformNEON(m, func(s neon.Step, a neon.Complex) neon.Complex { return op(a, s.Load(b)) })
	}
}

func scaleNEON(m mode) func() {
	return func() {
		c := neon.ComplexArg("c")
		transformNEON(m, func(_ neon.Step, a neon.Complex) neon.Complex { return a.Times(c) })
	}
}

func powerNEON(m mode) func() {
	return func() {
		dst, old, a := neon.Ptr("dst"), m.oldValues(), neon.Ptr("a")
		neon.Loop(neon.Len("dst"), 4, func(s neon.Step) {
			p := s.Load(a).Norm()
			if m == accumulate {
				p = neon.FADD.Of(p, s.LoadReal(old))
			}
			s.StoreReal(dst, p)
		})
	}
}

func mulRealNEON() {
	w := neon.Ptr("w")
	transformNEON(overwrite, func(s neon.Step, a neon.Complex) neon.Complex { return a.Scaled(s.LoadReal(w)) })
}

func conjNEON() {
	transformNEON(overwrite, func(_ neon.Step, a neon.Complex) neon.Complex {
		neon.FNEG.Into(a.Im, a.Im)
		return a
	})
}

func clipNEON() {
	limit, one := neon.FloatArg("limit"), neon.Const(1)
	maxPower := neon.FMUL.Of(limit, limit)
	dst, a, n := neon.Ptr("dst"), neon.Ptr("a"), neon.Len("dst")
	// limitAll takes several steps at once, because it is rare that any has a sample to limit.
	limitAll := func(xs []neon.Complex) {
		powers, over := make([]neon.Vec, len(xs)), make([]neon.Vec, len(xs))
		neon.Interleave(len(xs), func(i int) {
			powers[i] = xs[i].Norm()
			over[i] = neon.FCMGT.Of(powers[i], maxPower)
		})
		neon.If(neon.Low(neon.SQXTN.Of(neon.Reduce(neon.ADD(neon.S), over...))), func() {
			neon.Interleave(len(xs), func(i int) {
				gain := neon.FMINNM.Of(neon.FDIV.Of(limit, neon.FSQRT.Of(powers[i])), one)
				neon.FMUL.Into(xs[i].Re, xs[i].Re, gain)
				neon.FMUL.Into(xs[i].Im, xs[i].Im, gain)
			})
		})
	}
	var xs [4]neon.Complex
	neon.Take(n, len(xs)*neon.Samples, func() {
		for i := range xs {
			xs[i] = neon.LoadComplex(neon.Next(a))
		}
		limitAll(xs[:])
		for _, x := range xs {
			x.Store(neon.Next(dst))
		}
	})
	neon.Loop(n, 1, func(s neon.Step) {
		x := s.Load(a)
		limitAll([]neon.Complex{x})
		s.Store(dst, x)
	})
}

func rotateNEON() {
	dst, a, left, length := neon.Ptr("dst"), neon.Ptr("a"), neon.Len("dst"), neon.Len("ramp")
	parts := func(name string) (re, im neon.Vec) {
		return neon.Broadcast(neon.D, neon.Arg(neon.Param(name).Real())), neon.Broadcast(neon.D, neon.Arg(neon.Param(name).Imag()))
	}
	phasor := neon.ZIP1(neon.D).Of(parts("first"))
	turnRe, turnIm := parts("turn")
	turnIm = neon.ZIP1(neon.D).Of(neon.FNEG64.Of(turnIm), turnIm)
	neon.Do(func() {
		start, swapped := neon.FCVTN.Of(phasor), neon.SWAP.Of(phasor, phasor)
		neon.FMLA64.Into(neon.FMUL64.Into(phasor, phasor, turnRe), swapped, turnIm)

		neon.Scalar("CMP R%d, R%d", length, left)
		ramp, run := neon.Ptr("ramp"), neon.Calc("CSEL LT, R%d, R%d", left, length)
		neon.Loop(run, 4, func(s neon.Step) { s.Store(dst, s.Load(a).Times(s.Load(ramp)).TimesSample(start, 0)) })
		neon.Scalar("SUBS R%d, R%d", length, left)
	}, "BGT")
}

func balanceNEON() {
	dc, w := neon.ComplexArg("dc"), neon.ComplexArg("w")
	// y−w·conj(y) is a real matrix on the two parts.
	one, cross := neon.Const(1), neon.FNEG.Of(w.Im)
	reGain, imGain := neon.FSUB.Of(one, w.Re), neon.FADD.Of(one, w.Re)
	transformNEON(overwrite, func(_ neon.Step, a neon.Complex) neon.Complex {
		y := a.Sub(dc)
		re, im := neon.FMUL.Of(y.Re, reGain), neon.FMUL.Of(y.Im, imGain)
		return neon.Complex{Re: neon.FMLA.Into(re, y.Im, cross), Im: neon.FMLA.Into(im, y.Re, cross)}
	})
}

func copyRunsNEON() {
	dst, src, run := neon.Ptr("dst"), neon.Ptr("src"), neon.Ptr("runs")
	field := func() neon.Reg { return neon.Calc("MOVD.P 8(R%d)", run) }
	neon.Take(neon.Len("runs"), 1, func() {
		to, from := neon.Indexed(dst, field(), 3), neon.Indexed(src, field(), 3)
		neon.Blocks(field(), 8, func(b neon.Block) {
			xs := make([]neon.Vec, b.Vectors())
			b.Load(from, neon.Number(8*int(b)), func(i int, x neon.Vec) { xs[i] = x })
			b.Store(to, xs)
		})
	})
}
