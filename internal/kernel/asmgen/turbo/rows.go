package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

// The kernels in this file take one or more whole rows.

func (set isa) mix() {
	set.function("mix", mixSignature)
	dst, channel, extrinsic, end := lanes.Ptr("dst"), lanes.Ptr("channel"), lanes.Ptr("extrinsic"), lanes.Len("dst")
	build.ADDQ(end, end)
	scale := set.broadcast(build.Load(build.Param("scale"), build.GP32()))
	limiter := func(limit int32) func(operand.Op) reg.VecVirtual {
		high, low := set.constant(limit), set.constant(-limit)
		return func(v operand.Op) reg.VecVirtual {
			return set.apply(build.VPMAXSW, low, set.apply(build.VPMINSW, high, v))
		}
	}
	limitChannel, limitPrior := limiter(maxChannel), limiter(maxPrior)

	i := zeroGP()
	build.Label("loop")
	for offset := 0; offset < rowBytes; offset += set.bytes {
		prior := limitPrior(set.apply(build.VPMULHRSW, scale, at(extrinsic, i, offset)))
		set.move(set.apply(build.VPADDW, prior, limitChannel(at(channel, i, offset))), at(dst, i, offset))
	}
	build.ADDQ(operand.U8(rowBytes), i)
	build.CMPQ(i, end)
	build.JB(operand.LabelRef("loop"))
	leave()
}

func (set isa) permute() {
	set.function("permute", permuteSignature)
	dst, src, rows, order, count := lanes.Ptr("dst"), lanes.Ptr("src"), lanes.Ptr("rows"), lanes.Ptr("lanes"), lanes.Len("rows")
	i, source := zeroGP(), build.GP64()
	build.Label("loop")
	build.MOVWQZX(operand.Mem{Base: rows}, source)
	build.IMUL3Q(operand.U8(rowBytes), source, source)
	if set.bytes == rowBytes {
		indices := set.apply(build.VPSRLW, at(order, i, 0), operand.U8(1))
		set.move(set.apply(build.VPERMW, indices, at(src, source, 0)), at(dst, i, 0))
	} else {
		set.shuffleBytes(at(dst, i, 0), at(src, source, 0), at(order, i, 0))
	}
	build.ADDQ(operand.U8(2), rows)
	build.ADDQ(operand.U8(rowBytes), i)
	build.DECQ(count)
	build.JNZ(operand.LabelRef("loop"))
	leave()
}

// shuffleBytes stands in for VPERMW. It shuffles each quarter of the source row
// by the low four bits of the byte indices, and chooses by the next two.
func (set isa) shuffleBytes(dst, src, order operand.Mem) {
	var quarters [4]reg.VecVirtual
	for q := range quarters {
		quarters[q] = set.vec()
		build.VBROADCASTI128(src.Offset(16*q), quarters[q])
	}
	for offset := 0; offset < rowBytes; offset += set.bytes {
		indices := set.load(order.Offset(offset))
		odd, upper := set.apply(build.VPSLLW, indices, operand.U8(3)), set.apply(build.VPSLLW, indices, operand.U8(2))
		var halves [2]reg.VecVirtual
		for h := range halves {
			halves[h] = set.apply(build.VPSHUFB, quarters[2*h], indices)
			build.VPBLENDVB(odd, set.apply(build.VPSHUFB, quarters[2*h+1], indices), halves[h], halves[h])
		}
		build.VPBLENDVB(upper, halves[1], halves[0], halves[0])
		set.move(halves[0], dst.Offset(offset))
	}
}

// signs takes the rows of each group last first, shifting their signs in from below.
func (set isa) signs() {
	set.function("signs", signsSignature)
	dst, a, b, end := lanes.Ptr("dst"), lanes.Ptr("a"), lanes.Ptr("b"), lanes.Len("a")
	build.ADDQ(end, end)
	first, next, i := zeroGP(), build.GP64(), build.GP64()

	build.Label("group")
	build.LEAQ(operand.Mem{Base: first, Disp: signRows * rowBytes}, next)
	build.CMPQ(next, end)
	build.CMOVQHI(end, next)
	build.MOVQ(next, i)
	words := make([]reg.VecVirtual, rowBytes/set.bytes)
	for w := range words {
		words[w] = set.zero()
	}

	build.Label("row")
	build.SUBQ(operand.U8(rowBytes), i)
	for w, word := range words {
		sum := set.apply(build.VPADDW, set.load(at(a, i, w*set.bytes)), at(b, i, w*set.bytes))
		build.VPADDW(word, word, word)
		build.VPADDW(set.apply(build.VPSRLW, sum, operand.U8(15)), word, word)
	}
	build.CMPQ(i, first)
	build.JA(operand.LabelRef("row"))

	for w, word := range words {
		set.move(word, operand.Mem{Base: dst, Disp: w * set.bytes})
	}
	build.ADDQ(operand.U8(rowBytes), dst)
	build.MOVQ(next, first)
	build.CMPQ(first, end)
	build.JB(operand.LabelRef("group"))
	leave()
}
