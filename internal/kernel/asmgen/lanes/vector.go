package lanes

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Vec is a vector register. Complex numbers lie in it as they do in memory.
type Vec = reg.VecVirtual

// An ISA emits code for one vector width. A method that returns a Vec leaves
// its operands as they were.
type ISA struct {
	name string
	// Bytes is the size of a vector, and Samples the complex64 values in one.
	Bytes, Samples int
}

// The instruction sets that every kernel is generated for.
var (
	AVX2   = ISA{"AVX2", 32, 4}
	AVX512 = ISA{"AVX512", 64, 8}
)

// Predicates of VCMPPS.
const (
	ordered     = operand.U8(0x07)
	greaterThan = operand.U8(0x1e)
)

// Wide reports whether the ISA is AVX-512.
func (v ISA) Wide() bool { return v == AVX512 }

// New returns a register that holds nothing yet.
func (v ISA) New() Vec {
	if v.Wide() {
		return build.ZMM()
	}
	return build.YMM()
}

// Half returns the lower half of x.
func (v ISA) Half(x Vec) reg.Register {
	if v.Wide() {
		return x.AsY()
	}
	return x.AsX()
}

// Op returns the result of an instruction, whose operands are in Go's order.
func (v ISA) Op(instruction func(...operand.Op), operands ...operand.Op) Vec {
	out := v.New()
	instruction(append(operands, out)...)
	return out
}

// Zero returns a vector of zeros.
func (v ISA) Zero() Vec {
	x := v.New()
	build.VXORPS(x, x, x)
	return x
}

// Zeros returns n vectors of zeros.
func (v ISA) Zeros(n int) []Vec {
	xs := make([]Vec, n)
	for i := range xs {
		xs[i] = v.Zero()
	}
	return xs
}

// Load returns a copy of a register, or a vector from memory.
func (v ISA) Load(from operand.Op) Vec { return v.Op(build.VMOVUPS, from) }

// Float returns a float32 in every lane.
func (v ISA) Float(from operand.Op) Vec { return v.Op(build.VBROADCASTSS, from) }

// Complex returns a complex64 in every pair of lanes.
func (v ISA) Complex(from operand.Op) Vec { return v.Op(build.VBROADCASTSD, from) }

var tables = map[string]operand.Mem{}

// table returns read-only data, which is declared on first use.
func table(name string, words ...uint32) operand.Mem {
	if _, ok := tables[name]; !ok {
		tables[name] = build.GLOBL(name, build.RODATA|build.NOPTR)
		for i, w := range words {
			build.DATA(4*i, operand.U32(w))
		}
	}
	return tables[name]
}

// Bits returns a bit pattern in every lane.
func (v ISA) Bits(b uint32) Vec { return v.Float(table(fmt.Sprintf("bits%08x", b), b)) }

// Const returns x in every lane.
func (v ISA) Const(x float32) Vec { return v.Bits(math.Float32bits(x)) }

// SignBit is the sign of a float32.
const SignBit = 1 << 31

// PairBits returns one bit pattern in the real lanes and one in the imaginary.
func (v ISA) PairBits(re, im uint32) Vec {
	return v.Complex(table(fmt.Sprintf("bits%08x_%08x", re, im), re, im))
}

// Add returns a+b.
func (v ISA) Add(a, b Vec) Vec { return v.Op(build.VADDPS, b, a) }

// Sub returns a−b.
func (v ISA) Sub(a, b Vec) Vec { return v.Op(build.VSUBPS, b, a) }

// Mul returns a·b, lane by lane.
func (v ISA) Mul(a, b Vec) Vec { return v.Op(build.VMULPS, b, a) }

// MulAdd returns a·b+c, lane by lane.
func (v ISA) MulAdd(a, b, c Vec) Vec {
	out := v.Load(c)
	build.VFMADD231PS(a, b, out)
	return out
}

// MulSub returns c−a·b, lane by lane.
func (v ISA) MulSub(a, b, c Vec) Vec {
	out := v.Load(c)
	build.VFNMADD231PS(a, b, out)
	return out
}

// Min returns the smaller of a and b, or b if either is NaN.
func (v ISA) Min(a, b Vec) Vec { return v.Op(build.VMINPS, b, a) }

// Max returns the larger of a and b, or b if either is NaN.
func (v ISA) Max(a, b Vec) Vec { return v.Op(build.VMAXPS, b, a) }

// And returns the bits set in both a and b.
func (v ISA) And(a, b Vec) Vec { return v.Op(build.VANDPS, b, a) }

// Xor returns the bits set in just one of a and b.
func (v ISA) Xor(a, b Vec) Vec { return v.Op(build.VXORPS, b, a) }

// ZeroNaN returns x with zero in place of NaN.
func (v ISA) ZeroNaN(x Vec) Vec {
	if !v.Wide() {
		return v.And(x, v.Op(build.VCMPPS, ordered, x, x))
	}
	keep, out := build.K(), v.New()
	build.VCMPPS(ordered, x, x, keep)
	build.VMOVUPS_Z(x, keep, out)
	return out
}

// Greater returns all ones in the lanes where a exceeds b, and zero in the others.
func (v ISA) Greater(a, b Vec) Vec {
	if !v.Wide() {
		return v.Op(build.VCMPPS, greaterThan, b, a)
	}
	k, out := build.K(), v.New()
	build.VCMPPS(greaterThan, b, a, k)
	build.VPMOVM2D(k, out)
	return out
}

// IfAnyGreater runs then if some lane of a exceeds that of b.
func (v ISA) IfAnyGreater(a, b Vec, then func()) {
	if v.Wide() {
		k := build.K()
		build.VCMPPS(greaterThan, b, a, k)
		build.KORTESTW(k, k)
	} else {
		m := v.Greater(a, b)
		build.VTESTPS(m, m)
	}
	Unless(build.JZ, then)
}

// Words returns, in its lower half, the int32 lanes of x saturated to int16.
func (v ISA) Words(x Vec) Vec {
	out := v.New()
	if v.Wide() {
		build.VPMOVSDW(x, out.AsY())
		return out
	}
	build.VEXTRACTI128(operand.U8(1), x, out.AsX())
	build.VPACKSSDW(out.AsX(), x.AsX(), out.AsX())
	return out
}

// StoreQuarter stores the lowest quarter of x.
func (v ISA) StoreQuarter(x Vec, to operand.Mem) {
	if v.Wide() {
		build.VMOVUPS(x.AsX(), to)
	} else {
		build.VMOVQ(x.AsX(), to)
	}
}
