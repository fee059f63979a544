package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

func plusOne(v lanes.ISA) lanes.Vec { return v.PairBits(math.Float32bits(1), 0) }

func mapBPSK(v lanes.ISA) {
	dst, bits, one := lanes.Ptr("dst"), lanes.Ptr("bits"), plusOne(v)
	v.WholeLoop(lanes.Len("dst"), func(s lanes.Step) {
		s.Store(v.Xor(one, toSign(v, v.Op(build.VPMOVZXBQ, s.At(bits, 1)))), dst)
	})
}

func demapBPSK(v lanes.ISA) {
	dst, y, h := lanes.Ptr("dst"), lanes.Ptr("y"), lanes.Ptr("h")
	weight, pack, round, slope := weights(v), v.Packer(), softBits(v), v.Const(4*llrScale)
	v.WholeLoop(lanes.Len("y"), func(s lanes.Step) {
		r := v.Mul(pack(v.PairSum(v.Mul(s.Load(y), s.Load(h)))), weight(s))
		v.StoreQuarter(round(v.Mul(r, slope)), s.At(dst, 2))
	})
}

func softBPSK(v lanes.ISA) {
	mean, energy, soft := lanes.Ptr("mean"), lanes.Ptr("energy"), lanes.Ptr("soft")
	bitMean, one := bitMeans(v), v.Const(1)
	v.WholeLoop(lanes.Len("mean"), func(s lanes.Step) {
		// The shifts extend the sign of the real lanes, and leave the others zero.
		high := v.Op(build.VPSLLD, operand.U8(16), v.Op(build.VPMOVZXWQ, s.At(soft, 2)))
		s.Store(bitMean(v.Op(build.VPSRAD, operand.U8(16), high)), mean)
		s.StoreHalf(one, energy)
	})
}

func decideBPSK(v lanes.ISA) {
	dst, y, h := lanes.Ptr("dst"), lanes.Ptr("y"), lanes.Ptr("h")
	one, sign := plusOne(v), v.PairBits(lanes.SignBit, 0)
	v.Loop(lanes.Len("dst"), func(s lanes.Step) {
		s.Store(v.Xor(one, v.And(sign, v.PairSum(v.Mul(s.Load(y), s.Load(h))))), dst)
	})
}
