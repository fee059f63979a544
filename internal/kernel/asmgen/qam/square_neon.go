package main

import "github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"

// lastToFirstNEON returns a loop over the planes of an array of bits, each 2ⁿ
// bytes long. It gives body a place in the plane and its spacing, and then moves
// that place on by some bytes.
func lastToFirstNEON(array string, n int) func(bytes int, body func(at neon.Mem, d neon.Vec)) {
	planes, stride := neon.Len("spacing"), neon.Shifted(neon.Int("stride"), n)
	top := neon.Plus(planes, -1)
	last, lastSpacing := neon.Indexed(neon.Ptr(array), neon.Calc("MUL R%d, R%d", stride, top), 0), neon.Indexed(neon.Ptr("spacing"), top, 2)
	return func(bytes int, body func(neon.Mem, neon.Vec)) {
		plane, spacing := neon.Copy(last), neon.Copy(lastSpacing)
		neon.Times(neon.Copy(planes), func() {
			body(neon.At(plane, 0), loadFloat(neon.At(spacing, 0)))
			neon.Scalar("SUB R%d, R%d", stride, plane)
			neon.Advance(spacing, -4)
		})
		neon.Advance(last, bytes)
	}
}

func loadFloat(m neon.Mem) neon.Vec { return neon.DUP(neon.S, 0).Of(neon.Load(m, 4)) }

func mapQAMNEON() {
	dst, planes := neon.Ptr("dst"), lastToFirstNEON("bits", 0)
	neon.Take(neon.Len("dst"), neon.Samples, func() {
		a, b := neon.Zero(), neon.Zero()
		planes(2*neon.Samples, func(bits neon.Mem, d neon.Vec) {
			first, second := loadSigns(bits)
			neon.EOR.Into(a, neon.FADD.Of(a, d), first)
			neon.EOR.Into(b, neon.FADD.Of(b, d), second)
		})
		neon.StorePair(neon.Next(dst), a, b)
	})
}

func softQAMNEON() {
	mean, energy, planes := neon.Ptr("mean"), neon.Ptr("energy"), lastToFirstNEON("soft", 1)
	bitMean, zero := bitMeansNEON(), neon.Zero()
	neon.Loop(neon.Len("mean"), 1, func(s neon.Step) {
		// The means lie as they will in memory, two samples to a vector.
		means, energies := neon.Zeros(2), neon.Zeros(2)
		planes(s.Bytes(4), func(at neon.Mem, d neon.Vec) {
			soft := neon.Load(at, s.Bytes(4))
			neon.Interleave(2, func(i int) {
				level, zip := neon.FADD.Of(d, means[i]), [...]neon.Op{neon.ZIP1(neon.H), neon.ZIP2(neon.H)}[i]
				neon.FMLA.Into(energies[i], d, neon.FADD.Of(level, means[i]))
				neon.FMUL.Into(means[i], bitMean(zip.Of(zero, soft)), level)
			})
		})
		neon.Block(s.Bytes(1)).Store(mean, means[:neon.Block(s.Bytes(1)).Vectors()])
		s.StoreReal(energy, neon.FADDP.Of(energies...))
	})
}

func demapQPSKNEON() {
	dst, y, h := neon.Ptr("dst"), neon.Ptr("y"), neon.Ptr("h")
	weight, round, slope := weightsNEON(), softBitsNEON(), neon.FloatArg("slope")
	neon.Loop(neon.Len("y"), 4, func(s neon.Step) {
		s.StoreReal(dst, round(s.Load(y).TimesConj(s.Load(h)).Scaled(neon.FMUL.Of(weight(s), slope))))
	})
}

func demapQAMNEON() {
	dst, y, h, stride := neon.Ptr("dst"), neon.Ptr("y"), neon.Ptr("h"), neon.Shifted(neon.Int("stride"), 1)
	weight, round, signBit := weightsNEON(), softBitsNEON(), signBits()
	neon.Loop(neon.Len("y"), 1, func(s neon.Step) {
		w, channel := weight(s), s.Load(h)
		r, gain := s.Load(y).TimesConj(channel).Scaled(w), neon.FMUL.Of(channel.Norm(), w)
		plane, spacing, line := neon.Copy(dst), neon.Ptr("spacing"), neon.Ptr("lines")
		// The first plane has this many lines, and each next one half as many.
		lines := neon.Shifted(neon.Plus(neon.Len("lines"), 2), -2)
		neon.Times(neon.Len("spacing"), func() {
			magnitude := neon.Complex{Re: neon.FABS.Of(r.Re), Im: neon.FABS.Of(r.Im)}
			size := highestLine(magnitude, gain, line, lines)
			soft := round(neon.Complex{Re: neon.BIT.Into(size.Re, r.Re, signBit), Im: neon.BIT.Into(size.Im, r.Im, signBit)})
			neon.Store(neon.At(plane, 0), s.Bytes(4), soft)
			step := neon.FMUL.Lane(0).Of(gain, neon.Load(neon.Next(spacing), 4))
			neon.FSUB.Into(r.Re, magnitude.Re, step)
			neon.FSUB.Into(r.Im, magnitude.Im, step)
			neon.AdvanceBy(plane, stride)
			neon.Scalar("LSR $1, R%d", lines)
		})
		neon.Advance(dst, s.Bytes(4))
	})
}

// highestLine returns the largest slope·r − offset·gain on each axis, and moves line past those it took.
func highestLine(r neon.Complex, gain neon.Vec, line, lines neon.Reg) neon.Complex {
	best := neon.Complex{Re: neon.Zero(), Im: neon.Zero()}
	neon.Times(neon.Copy(lines), func() {
		l := neon.Load(neon.Next(line), 8)
		re, im := neon.FMUL.Lane(0).Of(r.Re, l), neon.FMUL.Lane(0).Of(r.Im, l)
		neon.FMLS.Lane(1).Into(re, gain, l)
		neon.FMLS.Lane(1).Into(im, gain, l)
		neon.FMAX.Into(best.Re, best.Re, re)
		neon.FMAX.Into(best.Im, best.Im, im)
	})
	return best
}

func decideQAMNEON() {
	dst, y, h, signBit := neon.Ptr("dst"), neon.Ptr("y"), neon.Ptr("h"), signBits()
	neon.Loop(neon.Len("dst"), 1, func(s neon.Step) {
		channel, x, spacing := s.Load(h), neon.Zeros(2), neon.Ptr("spacing")
		r, gain := s.Load(y).TimesConj(channel), channel.Norm()
		neon.Times(neon.Len("spacing"), func() {
			d := neon.Load(neon.Next(spacing), 4)
			neon.Interleave(2, func(i int) {
				axis := [...]neon.Vec{r.Re, r.Im}[i]
				step := neon.BIT.Into(neon.DUP(neon.S, 0).Of(d), axis, signBit)
				neon.FADD.Into(x[i], x[i], step)
				neon.FMLS.Into(axis, gain, step)
			})
		})
		s.Store(dst, neon.Complex{Re: x[0], Im: x[1]})
	})
}
