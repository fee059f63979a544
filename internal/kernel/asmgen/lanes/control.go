package lanes

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/gofile"
)

// Reg is a general-purpose register.
type Reg = reg.GPVirtual

func load(c gotypes.Component) Reg {
	r := build.GP64()
	build.Load(c, r)
	return r
}

// Ptr loads the address of a slice argument's first element.
func Ptr(name string) Reg { return load(build.Param(name).Base()) }

// Len loads the length of a slice argument.
func Len(name string) Reg { return load(build.Param(name).Len()) }

// Int loads an integer argument.
func Int(name string) Reg { return load(build.Param(name)) }

// Addr returns where a scalar argument or result is held.
func Addr(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	gofile.Check(err)
	return basic.Addr
}

// ComplexArg returns a complex64 argument as a Factor.
func (v ISA) ComplexArg(name string) Factor {
	c := build.Param(name)
	return Factor{v.Float(Addr(c.Real())), v.Float(Addr(c.Imag()))}
}

// PairArg returns a complex64 argument in every pair of lanes.
func (v ISA) PairArg(name string) Vec {
	c := v.ComplexArg(name)
	return v.Op(build.VUNPCKLPS, c.Im, c.Re)
}

// ReturnComplex sets a complex64 result to the first pair of an XMM register.
func ReturnComplex(name string, x reg.Register) {
	im := build.XMM()
	build.VMOVSHDUP(x, im)
	build.VMOVSS(x, Addr(build.Return(name).Real()))
	build.VMOVSS(im, Addr(build.Return(name).Imag()))
}

// ReturnFloat sets a float32 result to the first lane of an XMM register.
func ReturnFloat(name string, x reg.Register) { build.VMOVSS(x, Addr(build.Return(name))) }

// ReturnCount sets an int result to the first uint32 of an XMM register.
func ReturnCount(name string, x reg.Register) {
	count := build.GP64()
	build.VMOVD(x, count.As32())
	build.Store(count, build.Return(name))
}

// At returns the memory at p+offset.
func At(p Reg, offset int) operand.Mem { return operand.Mem{Base: p, Disp: offset} }

// Indexed returns the memory at p+index·size.
func Indexed(p, index Reg, size int) operand.Mem {
	return operand.Mem{Base: p, Index: index, Scale: uint8(size)}
}

// Lea returns the address of m in a new register.
func Lea(m operand.Mem) Reg {
	r := build.GP64()
	build.LEAQ(m, r)
	return r
}

// Copy returns a register's value in a new one.
func Copy(from Reg) Reg {
	r := build.GP64()
	build.MOVQ(from, r)
	return r
}

// Counter returns a register that holds zero.
func Counter() Reg {
	r := build.GP64()
	build.XORL(r.As32(), r.As32())
	return r
}

// Advance adds n to a register.
func Advance(r Reg, n int) { build.ADDQ(operand.I32(n), r) }

// labels counts the labels of the current function.
var labels int

func newLabel(kind string) operand.LabelRef {
	labels++
	return operand.LabelRef(fmt.Sprint(kind, labels))
}

// Unless runs body unless the conditional jump is taken.
func Unless(jump func(operand.Op), body func()) {
	skip := newLabel("skip")
	jump(skip)
	body()
	build.Label(string(skip))
}

// Do runs body, and again for as long as the conditional jump is taken.
func Do(body func(), jump func(operand.Op)) {
	top := newLabel("loop")
	build.Label(string(top))
	body()
	jump(top)
}

// While runs body for as long as a < b, as signed numbers.
func While(a, b Reg, body func()) {
	build.CMPQ(a, b)
	Unless(build.JGE, func() {
		Do(func() {
			body()
			build.CMPQ(a, b)
		}, build.JLT)
	})
}
