// Command viterbi writes the add-compare-select assembly for 64-state codes.
// It has one name for AVX2 and NEON, and Conv.surviveGo in internal/fec specifies it.
package main

//go:generate go run . -pkg fec -out ../../../fec/viterbi_amd64.s -stubs ../../../fec/viterbi_amd64.go

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"
)

const (
	vectorBytes = 32
	// groups is the number of vectors of eight butterflies.
	groups = 4

	signature = "(decisions []uint64, metrics *[64]int32, soft []int16, outputs int, labels *[32]uint8, signs *[2][8][2]int16)"
)

func main() {
	build.ConstraintExpr("!noasm")
	build.TEXT("surviveSIMD", build.NOSPLIT, "func"+signature)
	build.Pragma("noescape")
	decisions, steps := memory(lanes.Ptr("decisions")), lanes.Len("decisions")
	soft, outputs := lanes.Ptr("soft"), lanes.Int("outputs")
	metrics, labels, signs := pointer("metrics"), pointer("labels"), pointer("signs")

	build.Label("step")
	first, last := build.YMM(), build.YMM()
	build.VPBROADCASTD(memory(soft), first)
	build.LEAQ(operand.Mem{Base: soft, Index: outputs, Scale: 2}, soft)
	build.VPBROADCASTW(memory(soft).Offset(-2), last)
	gamma := apply(build.VPADDD, apply(build.VPMADDWD, first, signs), apply(build.VPMADDWD, last, signs.Offset(vectorBytes)))

	var old [2 * groups]reg.VecVirtual
	for i := range old {
		old[i] = build.YMM()
		build.VMOVDQU(metrics.Offset(i*vectorBytes), old[i])
	}
	for g := range groups {
		branch := build.YMM()
		build.VPMOVZXBD(labels.Offset(8*g), branch)
		build.VPERMD(gamma, branch, branch)
		low, high := old[g], old[g+groups]
		even := choose(apply(build.VPADDD, low, branch), apply(build.VPSUBD, high, branch), decisions.Offset(g))
		odd := choose(apply(build.VPSUBD, low, branch), apply(build.VPADDD, high, branch), decisions.Offset(groups+g))
		interleave(even, odd, metrics.Offset(2*g*vectorBytes))
	}
	build.ADDQ(operand.U8(8), decisions.Base)
	build.DECQ(steps)
	build.JNZ(operand.LabelRef("step"))
	build.VZEROUPPER()
	build.RET()
	build.Generate()
	neon.Generate("../../../fec/viterbi", "", []neon.Kernel{{Name: "surviveSIMD", Signature: signature, Body: surviveNEON}})
}

func memory(base reg.Register) operand.Mem { return operand.Mem{Base: base} }

func pointer(name string) operand.Mem { return memory(lanes.Int(name)) }

// apply emits x op y into a new register.
func apply(op func(...operand.Op), x, y operand.Op) reg.VecVirtual {
	out := build.YMM()
	op(y, x, out)
	return out
}

// choose keeps the better of two paths, and stores a byte that marks where that is the upper.
func choose(lower, upper reg.VecVirtual, decision operand.Mem) reg.VecVirtual {
	mask := build.GP32()
	build.VMOVMSKPS(apply(build.VPSUBD, lower, upper), mask)
	build.MOVB(mask.As8(), decision)
	return apply(build.VPMAXSD, lower, upper)
}

func interleave(even, odd reg.VecVirtual, dst operand.Mem) {
	low, high := apply(build.VPUNPCKLDQ, even, odd), apply(build.VPUNPCKHDQ, even, odd)
	for i, halves := range []operand.U8{0x20, 0x31} {
		out := build.YMM()
		build.VPERM2I128(halves, high, low, out)
		build.VMOVDQU(out, dst.Offset(i*vectorBytes))
	}
}
