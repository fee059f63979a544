// Command turbo writes the assembly of the windowed turbo decoder. The kernels
// are specified by their twins in internal/fec/windowed/portable.go.
package main

//go:generate go run . -pkg windowed -out ../../../fec/windowed/kernels_amd64.s -stubs ../../../fec/windowed/kernels_amd64.go

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"
)

// These equal their namesakes in the decoder.
const (
	width      = 32
	rowBytes   = 2 * width
	states     = 8
	maxChannel = 511
	maxPrior   = 1023
	reach      = 39
	signRows   = 16
)

// The kernels' signatures.
const (
	mixSignature      = "(dst, channel, extrinsic []int16, scale int16)"
	permuteSignature  = "(dst, src []int16, rows, lanes []uint16)"
	signsSignature    = "(dst []uint16, a, b []int16)"
	backwardSignature = "(m *[7][32]int16, beta [][8][7]uint64, sys, parity []int16, lane int, logMAP bool)"
	forwardSignature  = "(m *[7][32]int16, beta [][8][7]uint64, sys, parity, extrinsic, postParity []int16, lane int, logMAP bool)"
)

// isa is an instruction set, which to these kernels is mostly a vector width.
type isa struct {
	name  string
	bytes int
	vec   func() reg.VecVirtual
}

func main() {
	build.ConstraintExpr("!noasm")
	for _, set := range []isa{{"AVX2", 32, build.YMM}, {"AVX512", 64, build.ZMM}} {
		set.mix()
		set.permute()
		set.signs()
		set.backward()
		set.forward()
	}
	build.Generate()
	neon.Generate("../../../fec/windowed/kernels", "", kernelsNEON)
}

func (set isa) function(name, signature string) {
	build.TEXT(name+set.name, build.NOSPLIT, "func"+signature)
	build.Pragma("noescape")
}

func leave() {
	build.VZEROUPPER()
	build.RET()
}

// at addresses base+index+offset.
func at(base, index reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: 1, Disp: offset}
}

func zeroGP() reg.Register {
	r := build.GP64()
	build.XORL(r.As32(), r.As32())
	return r
}

// apply emits a two-input instruction into a new register: x op y.
func (set isa) apply(op func(...operand.Op), x, y operand.Op) reg.VecVirtual {
	out := set.vec()
	op(y, x, out)
	return out
}

func (set isa) move(from, to operand.Op) {
	if set.bytes == rowBytes {
		build.VMOVDQU64(from, to)
	} else {
		build.VMOVDQU(from, to)
	}
}

func (set isa) load(from operand.Op) reg.VecVirtual {
	v := set.vec()
	set.move(from, v)
	return v
}

func (set isa) zero() reg.VecVirtual {
	v := set.vec()
	build.VXORPS(v, v, v)
	return v
}

func (set isa) broadcast(word reg.Register) reg.VecVirtual {
	v := set.vec()
	build.VMOVD(word, v.AsX())
	build.VPBROADCASTW(v.AsX(), v)
	return v
}

func (set isa) constant(value int32) reg.VecVirtual {
	word := build.GP32()
	build.MOVL(operand.I32(value), word)
	return set.broadcast(word)
}
