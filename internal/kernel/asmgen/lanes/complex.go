package lanes

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const swapPairs = operand.U8(0b10_11_00_01)

// Swap exchanges real and imaginary parts.
func (v ISA) Swap(x Vec) Vec { return v.Op(build.VPERMILPS, swapPairs, x) }

// A Factor is a complex vector with each part copied to both lanes of its pair.
type Factor struct{ Re, Im Vec }

// Split makes a Factor of a register, or of a vector in memory.
func (v ISA) Split(x operand.Op) Factor {
	return Factor{v.Op(build.VMOVSLDUP, x), v.Op(build.VMOVSHDUP, x)}
}

// SplitScalar makes a Factor of one complex64 in memory.
func (v ISA) SplitScalar(m operand.Mem) Factor { return Factor{v.Float(m), v.Float(m.Offset(4))} }

// Times returns the complex product a·b.
func (v ISA) Times(a Vec, b Factor) Vec {
	out := v.Mul(v.Swap(a), b.Im)
	build.VFMADDSUB231PS(a, b.Re, out)
	return out
}

// TimesConj returns a·conj(b).
func (v ISA) TimesConj(a Vec, b Factor) Vec {
	out := v.Mul(v.Swap(a), b.Im)
	build.VFMSUBADD231PS(a, b.Re, out)
	return out
}

// PairSum returns re+im in both lanes of each pair.
func (v ISA) PairSum(x Vec) Vec { return v.Add(x, v.Swap(x)) }

// Norm returns |x|² in both lanes of each pair.
func (v ISA) Norm(x Vec) Vec { return v.PairSum(v.Mul(x, x)) }

// Spreader returns a function that copies each float32 in the lower half of a
// vector to both lanes of a pair.
func (v ISA) Spreader() func(Vec) Vec {
	return v.permuter(table("spread", 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7))
}

// Packer returns a function that gathers the real parts into the lower half.
func (v ISA) Packer() func(Vec) Vec {
	return v.permuter(table("pack", 0, 2, 4, 6, 8, 10, 12, 14, 0, 2, 4, 6, 8, 10, 12, 14))
}

func (v ISA) permuter(indices operand.Mem) func(Vec) Vec {
	order := v.Load(indices)
	return func(x Vec) Vec { return v.Op(build.VPERMPS, x, order) }
}

// FoldPairs combines all the pairs of xs with an instruction such as VADDPS,
// and returns an XMM register whose first pair is the result. It destroys xs.
func (v ISA) FoldPairs(combine func(...operand.Op), xs ...Vec) reg.Register {
	x, upper := xs[0], v.New()
	for _, other := range xs[1:] {
		combine(other, x, x)
	}
	if v.Wide() {
		build.VEXTRACTF64X4(operand.U8(1), x, upper.AsY())
		combine(upper.AsY(), x.AsY(), x.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), x.AsY(), upper.AsX())
	combine(upper.AsX(), x.AsX(), x.AsX())
	build.VUNPCKHPD(x.AsX(), x.AsX(), upper.AsX())
	combine(upper.AsX(), x.AsX(), x.AsX())
	return x.AsX()
}

// Fold is like FoldPairs, and combines all the lanes into the first.
func (v ISA) Fold(combine func(...operand.Op), xs ...Vec) reg.Register {
	x, swapped := v.FoldPairs(combine, xs...), build.XMM()
	build.VPERMILPS(swapPairs, x, swapped)
	combine(swapped, x, x)
	return x
}

// Zipper returns a function that takes the samples of two vectors in turn.
func (v ISA) Zipper() func(even, odd Vec) (first, second Vec) {
	spread := v.samplePermuter("zip", func(i int) int { return i/2 + i%2*v.Samples/2 })
	return func(even, odd Vec) (Vec, Vec) { return v.unpack(spread(even), spread(odd)) }
}

// Unzipper is the converse of Zipper.
func (v ISA) Unzipper() func(first, second Vec) (even, odd Vec) {
	gather := v.samplePermuter("unzip", func(i int) int { return 2*i%v.Samples + 2*i/v.Samples })
	return func(first, second Vec) (Vec, Vec) {
		even, odd := v.unpack(first, second)
		return gather(even), gather(odd)
	}
}

// samplePermuter returns a function that moves sample source(i) to place i.
func (v ISA) samplePermuter(name string, source func(i int) int) func(Vec) Vec {
	var indices []uint32
	for i := range 2 * v.Samples {
		indices = append(indices, uint32(2*source(i/2)+i%2))
	}
	return v.permuter(table(name+v.name, indices...))
}

// unpack pairs each even sample of a with that of b, and likewise each odd one.
func (v ISA) unpack(a, b Vec) (even, odd Vec) {
	return v.Op(build.VUNPCKLPD, b, a), v.Op(build.VUNPCKHPD, b, a)
}

// Transpose transposes a square matrix of samples, one vector to a row.
func (v ISA) Transpose(xs []Vec) []Vec {
	// After the unpacking, each 128-bit lane holds two neighbours of the output.
	var even, odd []Vec
	for i := 0; i < len(xs); i += 2 {
		e, o := v.unpack(xs[i], xs[i+1])
		even, odd = append(even, e), append(odd, o)
	}
	even, odd = v.transposeLanes(even), v.transposeLanes(odd)
	var out []Vec
	for i := range even {
		out = append(out, even[i], odd[i])
	}
	return out
}

// transposeLanes transposes a square matrix of 128-bit lanes.
func (v ISA) transposeLanes(xs []Vec) []Vec {
	if !v.Wide() {
		lower, upper := v.New(), v.New()
		build.VPERM2F128(operand.U8(0x20), xs[1], xs[0], lower)
		build.VPERM2F128(operand.U8(0x31), xs[1], xs[0], upper)
		return []Vec{lower, upper}
	}
	for range 2 {
		even := func(a, b Vec) Vec { return v.Op(build.VSHUFF64X2, operand.U8(0b10_00_10_00), b, a) }
		odd := func(a, b Vec) Vec { return v.Op(build.VSHUFF64X2, operand.U8(0b11_01_11_01), b, a) }
		xs = []Vec{even(xs[0], xs[1]), even(xs[2], xs[3]), odd(xs[0], xs[1]), odd(xs[2], xs[3])}
	}
	return xs
}
