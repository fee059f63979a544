package neon

import "fmt"

// Samples is the number of samples in a Complex.
const Samples = 4

// A Step is four samples of a loop or, at its end, one sample and three zeros.
// Its loads and stores move their pointers on.
type Step struct {
	// Slot is the step's place in an unrolled loop.
	Slot    int
	samples int
}

// Loop covers n samples, with slots interleaved steps at a time while there are enough.
func Loop(n Reg, slots int, body func(Step)) {
	if slots > 1 {
		Take(n, slots*Samples, func() { Interleave(slots, func(slot int) { body(Step{slot, Samples}) }) })
	}
	Take(n, Samples, func() { body(Step{samples: Samples}) })
	If(n, func() { Times(n, func() { body(Step{samples: 1}) }) })
}

// Load returns the step's part of an array of complex64.
func (s Step) Load(p Reg) Complex {
	if s.samples == Samples {
		return LoadComplex(Next(p))
	}
	x, zero := Load(Next(p), 8), Zero()
	return Complex{UZP1(S).Of(x, zero), UZP2(S).Of(x, zero)}
}

// Store is the converse of Load.
func (s Step) Store(p Reg, z Complex) {
	if s.samples == Samples {
		z.Store(Next(p))
	} else {
		Store(Next(p), 8, ZIP1(S).Of(z.Re, z.Im))
	}
}

// Bytes is the size of the step's part of an array with size bytes to a sample.
func (s Step) Bytes(size int) int { return s.samples * size }

// LoadReal returns the step's part of an array with four bytes to a sample.
func (s Step) LoadReal(p Reg) Vec { return Load(Next(p), s.Bytes(4)) }

// StoreReal is the converse of LoadReal.
func (s Step) StoreReal(p Reg, x Vec) { Store(Next(p), s.Bytes(4), x) }

// A Block is a run of samples that lie in registers as they do in memory.
type Block int

// Blocks covers n samples with blocks of most, a power of two, and then with smaller ones.
func Blocks(n Reg, most Block, body func(Block)) {
	Take(n, int(most), func() { body(most) })
	for b := most / 2; b > 0; b /= 2 {
		Scalar(fmt.Sprintf("TST $%d, R%%d", b), n)
		Unless("BEQ", func() { body(b) })
	}
}

// Vectors is the number of registers that the block takes.
func (b Block) Vectors() int { return (int(b) + 1) / 2 }

// Load gives each register of the block at p to use, and moves p on by stride bytes.
func (b Block) Load(p, stride Reg, use func(i int, x Vec)) {
	if b == 1 {
		use(0, Load(At(p, 0), 8))
		AdvanceBy(p, stride)
		return
	}
	var xs []Vec
	for i := 4; i < b.Vectors(); i += 2 {
		x, y := LoadPair(At(p, i*Bytes))
		xs = append(xs, x, y)
	}
	for i, x := range append(LoadList(Then(p, stride), min(b.Vectors(), 4)), xs...) {
		use(i, x)
	}
}

// Store writes the block at p, and moves p past it.
func (b Block) Store(p Reg, xs []Vec) {
	if len(xs) == 1 {
		Store(Next(p), 8*int(b), xs[0])
		return
	}
	for i := 0; i < len(xs); i += 2 {
		StorePair(Next(p), xs[i], xs[i+1])
	}
}
