package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

// A format holds each part of a sample as the integer x·scale+zero.
type format struct {
	name        string
	size        int // bytes in a sample
	scale, zero float32
	lo, hi      int32
	widen       func(...operand.Op)
	// toBytes packs int16 to bytes, if the parts are bytes.
	toBytes func(...operand.Op)
}

var (
	cu8  = format{"CU8", 2, 128, 127.5, 0, 255, build.VPMOVZXBD, build.VPACKUSWB}
	cs8  = format{"CS8", 2, 128, 0, -127, 127, build.VPMOVSXBD, build.VPACKSSWB}
	cs16 = format{"CS16", 4, 32768, 0, -32767, 32767, build.VPMOVSXWD, nil}

	conversions = []lanes.Kernel{cu8.from(), cs8.from(), cs16.from(), cu8.to(), cs8.to(), cs16.to()}
)

func (f format) from() lanes.Kernel {
	return lanes.Kernel{Name: "from" + f.name, Signature: "(dst []complex64, src []byte)", NEON: f.fromNEON, Body: func(v lanes.ISA) {
		dst, src := lanes.Ptr("dst"), lanes.Ptr("src")
		gain, offset := v.Const(1/f.scale), v.Const(-f.zero/f.scale)
		v.WholeLoop(lanes.Len("dst"), func(s lanes.Step) {
			x := v.Op(build.VCVTDQ2PS, v.Op(f.widen, s.At(src, f.size)))
			s.Store(v.MulAdd(x, gain, offset), dst)
		})
	}}
}

func (f format) to() lanes.Kernel {
	return lanes.Kernel{Name: "to" + f.name, Signature: "(dst []byte, src []complex64) (clipped int)", NEON: f.toNEON, Body: func(v lanes.ISA) {
		dst, src, clipped := lanes.Ptr("dst"), lanes.Ptr("src"), v.Zero()
		scale, zero := v.Const(f.scale), v.Const(f.zero)
		lo, hi := v.Bits(uint32(f.lo)), v.Bits(uint32(f.hi))
		below, above := v.Const(float32(f.lo-1)), v.Const(float32(f.hi+1))
		v.WholeLoop(lanes.Len("src"), func(s lanes.Step) {
			// A part that clips is first held to one code out of range, so that
			// the distance to the final code counts it.
			x := v.MulAdd(v.ZeroNaN(s.Load(src)), scale, zero)
			loose := v.Op(build.VCVTPS2DQ, v.Min(v.Max(x, below), above))
			code := v.Op(build.VPMINSD, hi, v.Op(build.VPMAXSD, lo, loose))
			build.VPADDD(v.Op(build.VPABSD, v.Op(build.VPSUBD, code, loose)), clipped, clipped)
			f.store(v, s, code, dst)
		})
		lanes.ReturnCount("clipped", v.Fold(build.VPADDD, clipped))
	}}
}

func (f format) store(v lanes.ISA, s lanes.Step, code lanes.Vec, dst lanes.Reg) {
	switch {
	case f.toBytes == nil:
		s.StoreHalf(v.Words(code), dst)
	case v.Wide():
		build.VPMOVDB(code, s.At(dst, f.size))
	default:
		words := v.Words(code)
		f.toBytes(words.AsX(), words.AsX(), words.AsX())
		v.StoreQuarter(words, s.At(dst, f.size))
	}
}
