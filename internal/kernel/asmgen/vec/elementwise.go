package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"
)

var elementwise = []lanes.Kernel{
	binary("add", overwrite, lanes.ISA.Add, neon.Complex.Add),
	binary("sub", overwrite, lanes.ISA.Sub, neon.Complex.Sub),
	binary("mul", overwrite, times, neon.Complex.Times),
	binary("mulConj", overwrite, timesConj, neon.Complex.TimesConj),
	binary("addMulConj", accumulate, timesConj, neon.Complex.TimesConj),
	scale("scale", overwrite),
	scale("addScaled", accumulate),
	power("power", overwrite),
	power("addPower", accumulate),
	{Name: "mulReal", Signature: "(dst, a []complex64, w []float32)", Body: mulReal, NEON: mulRealNEON},
	{Name: "conj", Signature: "(dst, a []complex64)", Body: conj, NEON: conjNEON},
	{Name: "clip", Signature: "(dst, a []complex64, limit float32)", Body: clip, NEON: clipNEON},
	{Name: "rotate", Signature: "(dst, a, ramp []complex64, first, turn complex128)", Body: rotate, NEON: rotateNEON},
}

// A mode says what becomes of the values already in dst.
type mode bool

const (
	overwrite  mode = false
	accumulate mode = true
)

func times(v lanes.ISA, a, b lanes.Vec) lanes.Vec     { return v.Times(a, v.Split(b)) }
func timesConj(v lanes.ISA, a, b lanes.Vec) lanes.Vec { return v.TimesConj(a, v.Split(b)) }

// transform puts f of each vector of the argument a into the argument dst.
func transform(v lanes.ISA, m mode, f func(s lanes.Step, a lanes.Vec) lanes.Vec) {
	dst, a := lanes.Ptr("dst"), lanes.Ptr("a")
	v.Loop(lanes.Len("dst"), func(s lanes.Step) {
		x := f(s, s.Load(a))
		if m == accumulate {
			x = v.Add(x, s.Load(dst))
		}
		s.Store(x, dst)
	})
}

func binary(name string, m mode, op func(v lanes.ISA, a, b lanes.Vec) lanes.Vec, opNEON func(a, b neon.Complex) neon.Complex) lanes.Kernel {
	return lanes.Kernel{Name: name, Signature: "(dst, a, b []complex64)", NEON: binaryNEON(m, opNEON), Body: func(v lanes.ISA) {
		b := lanes.Ptr("b")
		transform(v, m, func(s lanes.Step, a lanes.Vec) lanes.Vec { return op(v, a, s.Load(b)) })
	}}
}

func scale(name string, m mode) lanes.Kernel {
	return lanes.Kernel{Name: name, Signature: "(dst, a []complex64, c complex64)", NEON: scaleNEON(m), Body: func(v lanes.ISA) {
		c := v.ComplexArg("c")
		transform(v, m, func(_ lanes.Step, a lanes.Vec) lanes.Vec { return v.Times(a, c) })
	}}
}

func power(name string, m mode) lanes.Kernel {
	return lanes.Kernel{Name: name, Signature: "(dst []float32, a []complex64)", NEON: powerNEON(m), Body: func(v lanes.ISA) {
		dst, a, pack := lanes.Ptr("dst"), lanes.Ptr("a"), v.Packer()
		v.Loop(lanes.Len("dst"), func(s lanes.Step) {
			p := pack(v.Norm(s.Load(a)))
			if m == accumulate {
				p = v.Add(p, s.LoadHalf(dst))
			}
			s.StoreHalf(p, dst)
		})
	}}
}

func mulReal(v lanes.ISA) {
	w, spread := lanes.Ptr("w"), v.Spreader()
	transform(v, overwrite, func(s lanes.Step, a lanes.Vec) lanes.Vec { return v.Mul(a, spread(s.LoadHalf(w))) })
}

func conj(v lanes.ISA) {
	sign := v.PairBits(0, lanes.SignBit)
	transform(v, overwrite, func(_ lanes.Step, a lanes.Vec) lanes.Vec { return v.Xor(a, sign) })
}

func clip(v lanes.ISA) {
	limit, one := v.Float(lanes.Addr(build.Param("limit"))), v.Const(1)
	maxPower := v.Mul(limit, limit)
	transform(v, overwrite, func(_ lanes.Step, a lanes.Vec) lanes.Vec {
		p := v.Norm(a)
		v.IfAnyGreater(p, maxPower, func() {
			gain := v.Op(build.VDIVPS, v.Op(build.VSQRTPS, p), limit)
			build.VMULPS(v.Min(gain, one), a, a)
		})
		return a
	})
}

// rotate multiplies each run of len(ramp) samples by ramp and by a phasor,
// which moves on by turn in double precision.
func rotate(v lanes.ISA) {
	dst, a, ramp := lanes.Ptr("dst"), lanes.Ptr("a"), lanes.Ptr("ramp")
	left, run := lanes.Len("dst"), lanes.Len("ramp")
	phasor, turnRe, turnIm := build.XMM(), build.XMM(), build.XMM()
	build.VMOVSD(lanes.Addr(build.Param("first").Real()), phasor)
	build.VMOVHPD(lanes.Addr(build.Param("first").Imag()), phasor, phasor)
	build.VMOVDDUP(lanes.Addr(build.Param("turn").Real()), turnRe)
	build.VMOVDDUP(lanes.Addr(build.Param("turn").Imag()), turnIm)
	lanes.Do(func() {
		t := build.XMM()
		build.VCVTPD2PSX(phasor, t)
		start := v.Split(v.Complex(t))
		build.VPERMILPD(operand.U8(1), phasor, t)
		build.VMULPD(turnIm, t, t)
		build.VFMADDSUB213PD(t, turnRe, phasor)

		build.CMPQ(run, left)
		build.CMOVQGT(left, run)
		v.Loop(run, func(s lanes.Step) { s.Store(v.Times(times(v, s.Load(a), s.Load(ramp)), start), dst) })
		build.LEAQ(lanes.Indexed(dst, run, 8), dst)
		build.LEAQ(lanes.Indexed(a, run, 8), a)
		build.SUBQ(run, left)
	}, build.JGT)
}
