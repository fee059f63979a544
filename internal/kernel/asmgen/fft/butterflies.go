package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

// Angles count sixteenths of a turn.
const (
	eighth  = 2
	quarter = 4
	half    = 8
	turn    = 16
)

// butterflies emits small transforms. The direction is a matter of data: Swap(x)
// times tangent[eighth] is −j·x going forward and j·x going back.
type butterflies struct {
	v       lanes.ISA
	tangent [quarter]lanes.Vec
}

func radians(angle int) float64 { return 2 * math.Pi * float64(angle) / turn }

// newButterflies prepares for transforms of up to n points.
func newButterflies(v lanes.ISA, n int) butterflies {
	b := butterflies{v: v}
	b.tangent[eighth] = v.Xor(v.Float(lanes.Addr(build.Param("sign"))), v.PairBits(lanes.SignBit, 0))
	if n == turn {
		for _, angle := range []int{1, 3} {
			b.tangent[angle] = v.Mul(b.tangent[eighth], v.Const(float32(math.Tan(radians(angle)))))
		}
	}
	return b
}

// dft transforms the vectors at in, lane by lane, by decimation in time. It has
// read them all before it first calls emit. A transform too large for the
// registers overwrites its input.
func (b butterflies) dft(in []operand.Mem, emit func(k int, x lanes.Vec)) {
	n := len(in)
	if n == 1 {
		emit(0, b.v.Load(in[0]))
		return
	}
	var evenIn, oddIn []operand.Mem
	for i := 0; i < n; i += 2 {
		evenIn, oddIn = append(evenIn, in[i]), append(oddIn, in[i+1])
	}
	spill := n == turn && !b.v.Wide()
	even, odd := make([]lanes.Vec, n/2), make([]lanes.Vec, n/2)
	b.dft(evenIn, func(k int, x lanes.Vec) {
		even[k] = x
		if spill {
			build.VMOVUPS(x, evenIn[k])
		}
	})
	b.dft(oddIn, func(k int, x lanes.Vec) { odd[k] = x })
	for k := range n / 2 {
		if spill {
			even[k] = b.v.Load(evenIn[k])
		}
		sum, difference := b.butterfly(even[k], odd[k], k*turn/n)
		emit(k, sum)
		emit(k+n/2, difference)
	}
}

// butterfly returns e ± w·o, where w turns by angle, and destroys both. With w
// as cos·(1 ∓ j·tan) it takes three fused multiply-adds (Linzer and Feig,
// "Implementation of Efficient FFT Algorithms on Fused Multiply-Add
// Architectures").
func (b butterflies) butterfly(e, o lanes.Vec, angle int) (sum, difference lanes.Vec) {
	v := b.v
	var factor lanes.Vec
	switch {
	case angle == 0:
		return v.Add(e, o), v.Sub(e, o)
	case angle == quarter:
		o, factor = v.Swap(o), b.tangent[eighth]
	case angle < quarter:
		build.VFMADD231PS(v.Swap(o), b.tangent[angle], o)
	default:
		build.VFNMADD231PS(v.Swap(o), b.tangent[half-angle], o)
	}
	if factor == nil {
		factor = v.Const(float32(math.Cos(radians(angle))))
	}
	sum = v.MulAdd(o, factor, e)
	build.VFNMADD231PS(o, factor, e)
	return sum, e
}
