package blind

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// maxStretches is the number of unknown signs that one word holds.
const maxStretches = 64

// signSolver finds the sign of each stretch of carriers between two fades. Every
// parity check of the code is a linear equation in those signs, modulo 2, so it
// solves the most reliable checks instead of trying every pattern.
type signSolver struct {
	code      *Code
	fades     []int
	stretch   []uint64 // of each carrier, as one bit
	equations []equation
	carriers  []int
}

// equation is about the number of flips among some stretches. Positive evidence says that it is even.
type equation struct {
	stretches uint64
	evidence  float32
}

// mend negates the stretches of h that the blocks in y show to be wrong.
func (s *signSolver) mend(h, y []complex64) {
	s.divide(h)
	s.gather(h, y)
	flips := solve(s.equations)
	for k := range h {
		if flips&s.stretch[k] != 0 {
			h[k] = -h[k]
		}
	}
}

// divide cuts the band at the minima of |h|, the deepest first.
func (s *signSolver) divide(h []complex64) {
	s.fades = s.fades[:0]
	for k := 1; k < len(h)-1; k++ {
		before, here, after := stat.Power(h[k-1]), stat.Power(h[k]), stat.Power(h[k+1])
		if here < before && here <= after {
			s.fades = append(s.fades, k)
		}
	}
	slices.SortFunc(s.fades, func(a, b int) int { return cmp.Compare(stat.Power(h[a]), stat.Power(h[b])) })
	s.fades = s.fades[:min(len(s.fades), maxStretches-1)]

	s.stretch = scratch.Resize(s.stretch, len(h))
	clear(s.stretch)
	for _, k := range s.fades {
		// The sign slips where the phase takes the longer step.
		if inPhase(h[k], h[k+1]) < inPhase(h[k], h[k-1]) {
			k++
		}
		s.stretch[k] = 1
	}
	bit := uint64(1)
	for k, cut := range s.stretch {
		bit <<= cut
		s.stretch[k] = bit
	}
}

// gather adds up the evidence of all checks on the same stretches. A check is
// as reliable as its weakest carrier.
func (s *signSolver) gather(h, y []complex64) {
	s.equations = s.equations[:0]
	for step := range s.code.systematic {
		s.carriers = s.code.check(s.carriers[:0], step)
		var e equation
		for _, k := range s.carriers {
			e.stretches ^= s.stretch[k]
		}
		for block := y; len(block) > 0; block = block[len(h):] {
			evidence := float32(math.MaxFloat32)
			for _, k := range s.carriers {
				soft := inPhase(block[k], h[k])
				evidence = withSign(withSign(min(abs(evidence), abs(soft)), evidence), soft)
			}
			e.evidence += evidence
		}
		if i := slices.IndexFunc(s.equations, func(o equation) bool { return o.stretches == e.stretches }); i >= 0 {
			s.equations[i].evidence += e.evidence
		} else {
			s.equations = append(s.equations, e)
		}
	}
}

// solve returns the stretches to flip, by Gaussian elimination in order of
// reliability. It passes over an equation that better ones have settled.
func solve(equations []equation) (flips uint64) {
	slices.SortFunc(equations, func(a, b equation) int { return cmp.Compare(abs(b.evidence), abs(a.evidence)) })
	var pivots [maxStretches]equation // by their highest stretch
	for _, e := range equations {
		for e.stretches != 0 {
			pivot := &pivots[bits.Len64(e.stretches)-1]
			if pivot.stretches == 0 {
				*pivot = e
				break
			}
			e = equation{e.stretches ^ pivot.stretches, withSign(e.evidence, pivot.evidence)}
		}
	}
	for i, pivot := range pivots {
		if odd := bits.OnesCount64(pivot.stretches&flips)%2 == 1; odd != (pivot.evidence < 0) {
			flips |= 1 << i
		}
	}
	return flips
}
