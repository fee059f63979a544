package lanes

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A Step is one vector's worth of a loop over samples. In the last step of a
// loop, loads give zero past the end and stores leave that memory alone.
type Step struct {
	// Slot is the step's place in an unrolled loop.
	Slot int

	v     ISA
	index Reg
	// The masks, for 8 and for 4 bytes a sample, are nil in a whole step.
	mask, halfMask reg.Register
}

// Whole returns a whole step at sample index+slot·Samples.
func (v ISA) Whole(index Reg, slot int) Step { return Step{Slot: slot, v: v, index: index} }

// Partial returns the step from sample index up to n, at most a vector later.
func (v ISA) Partial(index, n Reg) Step {
	s := v.Whole(index, 0)
	if v.Wide() {
		count, ones, k := Copy(n), build.GP32(), build.K()
		build.SUBQ(index, count)
		build.MOVL(operand.U32(0xff), ones)
		build.BZHIL(count.As32(), ones, ones)
		build.KMOVB(ones, k)
		s.mask, s.halfMask = k, k
		return s
	}
	// A window on eight set words and eight clear ones gives any mask.
	edge := Lea(table("edge", append(slices.Repeat([]uint32{1<<32 - 1}, 8), make([]uint32, 8)...)...).Offset(32))
	back, half := Copy(index), build.XMM()
	build.SUBQ(n, back)
	build.VMOVUPS(Indexed(edge, back, 4), half)
	s.mask, s.halfMask = v.Load(Indexed(edge, back, 8)), half
	return s
}

// At returns the step's place in an array with size bytes to a sample.
func (s Step) At(p Reg, size int) operand.Mem {
	return Indexed(p, s.index, size).Offset(s.Slot * s.v.Samples * size)
}

// Load returns the step's part of an array of complex64.
func (s Step) Load(p Reg) Vec { return s.LoadFrom(s.At(p, 8)) }

// LoadFrom returns as many complex64 as the step covers, from anywhere.
func (s Step) LoadFrom(m operand.Mem) Vec {
	x := s.v.New()
	s.load(m, s.mask, x, build.VMOVUPD_Z)
	return x
}

// LoadHalf returns, in its lower half, the step's part of an array with four
// bytes to a sample.
func (s Step) LoadHalf(p Reg) Vec {
	// Zeroing tells avo that the upper half is not live from further back.
	x := s.v.Zero()
	s.load(s.At(p, 4), s.halfMask, s.v.Half(x), build.VMOVUPS_Z)
	return x
}

func (s Step) load(m operand.Mem, mask, to reg.Register, masked func(from, mask, to operand.Op)) {
	switch {
	case mask == nil:
		build.VMOVUPS(m, to)
	case s.v.Wide():
		masked(m, mask, to)
	default:
		build.VMASKMOVPS(m, mask, to)
	}
}

// Store is the converse of Load.
func (s Step) Store(x Vec, p Reg) { s.store(x, s.mask, s.At(p, 8), build.VMOVUPD) }

// StoreHalf is the converse of LoadHalf.
func (s Step) StoreHalf(x Vec, p Reg) { s.store(s.v.Half(x), s.halfMask, s.At(p, 4), build.VMOVUPS) }

func (s Step) store(x, mask reg.Register, m operand.Mem, masked func(...operand.Op)) {
	switch {
	case mask == nil:
		build.VMOVUPS(x, m)
	case s.v.Wide():
		masked(x, mask, m)
	default:
		build.VMASKMOVPS(x, mask, m)
	}
}

// Loop covers n samples.
func (v ISA) Loop(n Reg, body func(Step)) { v.Unrolled(n, 1, body) }

// Unrolled covers n samples, with slots steps at a time while there are enough.
func (v ISA) Unrolled(n Reg, slots int, body func(Step)) {
	index := Counter()
	if slots > 1 {
		v.wholeSteps(index, n, slots, body)
	}
	v.wholeSteps(index, n, 1, body)
	build.CMPQ(index, n)
	Unless(build.JGE, func() { body(v.Partial(index, n)) })
}

// WholeLoop covers n samples, a multiple of the widest vector. It is for arrays
// with under four bytes to a sample, which AVX2 cannot mask.
func (v ISA) WholeLoop(n Reg, body func(Step)) { v.wholeSteps(Counter(), n, 1, body) }

func (v ISA) wholeSteps(index, n Reg, slots int, body func(Step)) {
	While(index, Lea(At(n, 1-slots*v.Samples)), func() {
		for slot := range slots {
			body(v.Whole(index, slot))
		}
		Advance(index, slots*v.Samples)
	})
}

// Blocks covers n outputs that do not overlap their inputs, and that are
// cheapest when several vectors are made together. It gives body as many steps
// as fit, out of slots, half that, or one.
func (v ISA) Blocks(n Reg, slots int, body func(steps []Step)) {
	index := Counter()
	for _, count := range []int{slots, slots / 2} {
		size := count * v.Samples
		last := Lea(At(n, -size))
		build.TESTQ(last, last)
		Unless(build.JS, func() {
			// A block more than half needed is moved back to fit, and repeats some outputs.
			While(index, Lea(At(n, -size/2)), func() {
				build.CMPQ(index, last)
				build.CMOVQGT(last, index)
				steps := make([]Step, count)
				for slot := range steps {
					steps[slot] = v.Whole(index, slot)
				}
				body(steps)
				Advance(index, size)
			})
		})
	}
	While(index, n, func() {
		end := Lea(At(index, v.Samples))
		build.CMPQ(end, n)
		build.CMOVQGT(n, end)
		body([]Step{v.Partial(index, end)})
		Advance(index, v.Samples)
	})
}
