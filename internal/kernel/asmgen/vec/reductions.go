package main

import (
	"github.com/mmcloughlin/avo/build"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

var reductions = []lanes.Kernel{
	{Name: "dot", Signature: "(a, b []complex64) (sum complex64)", Body: dot, NEON: dotNEON},
	{Name: "sumPower", Signature: "(a []complex64) (sum float32)", Body: sumPower, NEON: sumPowerNEON},
}

// A conjSum gathers Σ a·conj(b) without a shuffle for each term.
type conjSum struct{ byRe, byIm lanes.Vec }

func newConjSums(v lanes.ISA, n int) []conjSum {
	sums := make([]conjSum, n)
	for i := range sums {
		sums[i] = conjSum{v.Zero(), v.Zero()}
	}
	return sums
}

func (c conjSum) add(a lanes.Vec, b lanes.Factor) {
	build.VFMADD231PS(a, b.Re, c.byRe)
	build.VFMADD231PS(a, b.Im, c.byIm)
}

func (c conjSum) total(v lanes.ISA) lanes.Vec {
	return v.Add(c.byRe, v.Swap(v.Xor(c.byIm, v.PairBits(lanes.SignBit, 0))))
}

func dot(v lanes.ISA) {
	a, b, sums := lanes.Ptr("a"), lanes.Ptr("b"), newConjSums(v, 2)
	v.Unrolled(lanes.Len("a"), len(sums), func(s lanes.Step) { sums[s.Slot].add(s.Load(a), v.Split(s.Load(b))) })
	both := conjSum{v.Add(sums[0].byRe, sums[1].byRe), v.Add(sums[0].byIm, sums[1].byIm)}
	lanes.ReturnComplex("sum", v.FoldPairs(build.VADDPS, both.total(v)))
}

func sumPower(v lanes.ISA) {
	a, sums := lanes.Ptr("a"), v.Zeros(4)
	v.Unrolled(lanes.Len("a"), len(sums), func(s lanes.Step) {
		x := s.Load(a)
		build.VFMADD231PS(x, x, sums[s.Slot])
	})
	lanes.ReturnFloat("sum", v.Fold(build.VADDPS, sums...))
}
