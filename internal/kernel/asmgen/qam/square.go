package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

// lastToFirst returns a loop over the planes of an array of bits, each size
// bytes long. It gives body the start of the plane and its spacing.
func lastToFirst(v lanes.ISA, array string, size int) func(body func(plane lanes.Reg, d lanes.Vec)) {
	spacing, stride, top := lanes.Ptr("spacing"), lanes.Int("stride"), lanes.Lea(lanes.At(lanes.Len("spacing"), -1))
	build.IMUL3Q(operand.U8(size), stride, stride)
	last := lanes.Copy(top)
	build.IMULQ(stride, last)
	build.ADDQ(lanes.Ptr(array), last)
	return func(body func(lanes.Reg, lanes.Vec)) {
		plane, p := lanes.Copy(last), lanes.Copy(top)
		lanes.Do(func() {
			body(plane, v.Float(lanes.Indexed(spacing, p, 4)))
			build.SUBQ(stride, plane)
			build.DECQ(p)
		}, build.JGE)
	}
}

func mapQAM(v lanes.ISA) {
	dst, planes := lanes.Ptr("dst"), lastToFirst(v, "bits", 1)
	v.WholeLoop(lanes.Len("dst"), func(s lanes.Step) {
		x := v.Zero()
		planes(func(bits lanes.Reg, d lanes.Vec) {
			build.VXORPS(toSign(v, v.Op(build.VPMOVZXBD, s.At(bits, 2))), v.Add(d, x), x)
		})
		s.Store(x, dst)
	})
}

func softQAM(v lanes.ISA) {
	mean, energy, planes := lanes.Ptr("mean"), lanes.Ptr("energy"), lastToFirst(v, "soft", 2)
	bitMean, pack := bitMeans(v), v.Packer()
	v.Loop(lanes.Len("mean"), func(s lanes.Step) {
		m, e := v.Zero(), v.Zero()
		planes(func(soft lanes.Reg, d lanes.Vec) {
			level := v.Add(d, m)
			build.VFMADD231PS(d, v.Add(level, m), e)
			build.VMULPS(bitMean(v.Op(build.VPMOVSXWD, v.Half(s.LoadHalf(soft)))), level, m)
		})
		s.Store(m, mean)
		s.StoreHalf(pack(v.PairSum(e)), energy)
	})
}

func demapQPSK(v lanes.ISA) {
	dst, y, h := lanes.Ptr("dst"), lanes.Ptr("y"), lanes.Ptr("h")
	weight, spread, round, slope := weights(v), v.Spreader(), softBits(v), v.Float(lanes.Addr(build.Param("slope")))
	v.Loop(lanes.Len("y"), func(s lanes.Step) {
		r := v.Mul(v.TimesConj(s.Load(y), v.Split(s.Load(h))), spread(weight(s)))
		s.StoreHalf(round(v.Mul(r, slope)), dst)
	})
}

func demapQAM(v lanes.ISA) {
	dst, y, h, stride := lanes.Ptr("dst"), lanes.Ptr("y"), lanes.Ptr("h"), lanes.Int("stride")
	weight, spread, round, signBit := weights(v), v.Spreader(), softBits(v), v.Bits(lanes.SignBit)
	v.Loop(lanes.Len("y"), func(s lanes.Step) {
		w, channel := spread(weight(s)), s.Load(h)
		r, gain := v.Mul(v.TimesConj(s.Load(y), v.Split(channel)), w), v.Mul(v.Norm(channel), w)
		plane, spacing, line := lanes.Copy(dst), lanes.Ptr("spacing"), lanes.Ptr("lines")
		// A plane has left/4 lines of 8 bytes, and the next has half as many.
		left := lanes.Len("lines")
		build.ADDQ(operand.U8(2), left)
		lanes.Do(func() {
			sign := v.And(r, signBit)
			build.VXORPS(sign, r, r)
			size, end := v.Mul(r, v.Float(lanes.At(line, 0))), lanes.Lea(lanes.Indexed(line, left, 2))
			lanes.Advance(line, 8)
			lanes.While(line, end, func() {
				other := v.MulSub(gain, v.Float(lanes.At(line, 4)), v.Mul(r, v.Float(lanes.At(line, 0))))
				build.VMAXPS(other, size, size)
				lanes.Advance(line, 8)
			})
			s.StoreHalf(round(v.Xor(size, sign)), plane)
			build.VFNMADD231PS(gain, v.Float(lanes.At(spacing, 0)), r)
			lanes.Advance(spacing, 4)
			build.LEAQ(lanes.Indexed(plane, stride, 2), plane)
			build.SHRQ(operand.U8(1), left)
			build.CMPQ(left, operand.U8(2))
		}, build.JGT)
	})
}

func decideQAM(v lanes.ISA) {
	dst, y, h, spacing := lanes.Ptr("dst"), lanes.Ptr("y"), lanes.Ptr("h"), lanes.Ptr("spacing")
	end, signBit := lanes.Lea(lanes.Indexed(spacing, lanes.Len("spacing"), 4)), v.Bits(lanes.SignBit)
	v.Loop(lanes.Len("dst"), func(s lanes.Step) {
		channel, x, d := s.Load(h), v.Zero(), lanes.Copy(spacing)
		r, gain := v.TimesConj(s.Load(y), v.Split(channel)), v.Norm(channel)
		lanes.While(d, end, func() {
			step := v.Xor(v.Float(lanes.At(d, 0)), v.And(r, signBit))
			build.VADDPS(step, x, x)
			build.VFNMADD231PS(gain, step, r)
			lanes.Advance(d, 4)
		})
		s.Store(x, dst)
	})
}
