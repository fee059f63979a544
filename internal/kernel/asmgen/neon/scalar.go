package neon

import (
	"fmt"
	"go/types"
	"math"

	"github.com/mmcloughlin/avo/gotypes"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/gofile"
)

// Scalar emits an instruction in the syntax of Go's assembler, with R%d for each register.
func Scalar(text string, registers ...Reg) {
	in := instruction{text: text}
	for _, r := range registers {
		in.operands = append(in.operands, operand{register: r.register})
	}
	emit(in)
}

// Calc is Scalar with a new register as the last operand, which it returns.
func Calc(text string, registers ...Reg) Reg {
	out := NewReg()
	Scalar(text+", R%d", append(registers, out)...)
	return out
}

// Param returns an argument of the kernel.
func Param(name string) gotypes.Component { return current.signature.Params().Lookup(name) }

// Result returns a result of the kernel.
func Result(name string) gotypes.Component { return current.signature.Results().Lookup(name) }

// onStack returns the instruction that moves a scalar, and where the scalar is held.
func onStack(c gotypes.Component) (move, address string) {
	basic, err := c.Resolve()
	gofile.Check(err)
	size := types.SizesFor("gc", "arm64").Sizeof(basic.Type)
	return map[int64]string{1: "MOVBU", 2: "MOVHU", 4: "MOVWU", 8: "MOVD"}[size], basic.Addr.Asm()
}

// Arg loads the bits of a scalar argument, or of a part of one.
func Arg(c gotypes.Component) Reg {
	move, address := onStack(c)
	return Calc(move + " " + address)
}

// Return sets a scalar result, or a part of one.
func Return(c gotypes.Component, r Reg) {
	move, address := onStack(c)
	Scalar(move+" R%d, "+address, r)
}

// Ptr loads the address of a slice argument's first element.
func Ptr(name string) Reg { return Arg(Param(name).Base()) }

// Len loads the length of a slice argument.
func Len(name string) Reg { return Arg(Param(name).Len()) }

// Int loads an argument that is an integer or a pointer.
func Int(name string) Reg { return Arg(Param(name)) }

// FloatArg returns a float32 argument in every lane.
func FloatArg(name string) Vec { return Broadcast(S, Int(name)) }

// Number returns n in a new register.
func Number(n int) Reg { return Calc(fmt.Sprint("MOVD $", n)) }

// Copy returns a register's value in a new one.
func Copy(r Reg) Reg { return Calc("MOVD R%d", r) }

// Plus returns r+n.
func Plus(r Reg, n int) Reg { return Calc(fmt.Sprintf("ADD $%d, R%%d", n), r) }

// Shifted returns r·2ⁿ, where n may be negative.
func Shifted(r Reg, n int) Reg {
	if n < 0 {
		return Calc(fmt.Sprintf("LSR $%d, R%%d", -n), r)
	}
	return Calc(fmt.Sprintf("LSL $%d, R%%d", n), r)
}

// Indexed returns p+index·2ⁿ.
func Indexed(p, index Reg, n int) Reg { return Calc(fmt.Sprintf("ADD R%%d<<%d, R%%d", n), index, p) }

// Advance adds n to a register.
func Advance(r Reg, n int) { Scalar(fmt.Sprintf("ADD $%d, R%%d", n), r) }

// AdvanceBy adds n to a register.
func AdvanceBy(r, n Reg) { Scalar("ADD R%d, R%d", n, r) }

// Zero returns a vector of zeros.
func Zero() Vec { return zero.Of() }

// Zeros returns n vectors of zeros.
func Zeros(n int) []Vec {
	xs := make([]Vec, n)
	for i := range xs {
		xs[i] = Zero()
	}
	return xs
}

// Splat returns an integer in every lane.
func Splat(s Size, n int) Vec { return Broadcast(s, Number(n)) }

// Const returns x in every lane.
func Const(x float32) Vec { return Splat(S, int(math.Float32bits(x))) }

// Words returns a vector of four 32-bit patterns.
func Words(a, b, c, d uint32) Vec {
	return ZIP1(D).Of(Splat(D, int(a)|int(b)<<32), Splat(D, int(c)|int(d)<<32))
}
