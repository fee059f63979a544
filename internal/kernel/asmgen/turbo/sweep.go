package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

const (
	butterflies  = states / 2
	metricsBytes = (states - 1) * rowBytes
)

// label is the systematic bit (high) and parity bit (low) on the branches j→2j
// and j+4→2j+1 of the LTE trellis. The other two carry its complement.
func label(j int) int { return j }

func complement(label int) int { return label ^ 3 }

// value is a vector in a register or in memory. Nil stands for zero, which is
// always the metric of state 0 and of label 3.
type value = operand.Op

// sweep emits a pass over the rows of one vector of lanes.
type sweep struct {
	isa
	logMAP bool
	reach  operand.Mem
	// state holds the running metrics, and saved is where they come from and go.
	state [states]value
	saved operand.Mem

	beta, sys, parity reg.Register
	offset, end       reg.Register // in bytes, into sys and its like
}

func (set isa) newSweep(name, signature string) *sweep {
	set.function(name, signature)
	s := &sweep{isa: set, reach: build.AllocLocal(set.bytes), beta: lanes.Ptr("beta"), sys: lanes.Ptr("sys"), parity: lanes.Ptr("parity")}
	set.move(set.constant(reach), s.reach)

	s.offset, s.end = lanes.Int("lane"), lanes.Len("beta")
	build.ADDQ(s.offset, s.offset)
	build.IMUL3Q(operand.U8(rowBytes), s.end, s.end)
	s.saved = operand.Mem{Base: lanes.Int("m")}
	build.ADDQ(s.offset, s.saved.Base)
	for i := 1; i < states; i++ {
		s.state[i] = set.load(s.saved.Offset((i - 1) * rowBytes))
	}

	// Each vector of lanes keeps its part of a row of beta in one piece.
	skip := build.GP64()
	build.IMUL3Q(operand.U8(states-1), s.offset, skip)
	build.ADDQ(skip, s.beta)
	return s
}

// loops emits the loop once for each algorithm. body ends with the flags saying
// "below" if there are more rows.
func (s *sweep) loops(body func(name string)) {
	build.CMPB(build.Load(build.Param("logMAP"), build.GP8()), operand.U8(0))
	build.JNE(operand.LabelRef("logmap"))
	for _, name := range []string{"maxlog", "logmap"} {
		s.logMAP = name == "logmap"
		build.Label(name)
		body(name)
		build.JB(operand.LabelRef(name))
		for i := 1; i < states; i++ {
			s.move(s.state[i], s.saved.Offset((i-1)*rowBytes))
		}
		leave()
	}
}

func (s *sweep) storedBeta() (beta [states]value) {
	for i := 1; i < states; i++ {
		beta[i] = operand.Mem{Base: s.beta, Disp: (i - 1) * s.bytes}
	}
	return beta
}

func (s *sweep) register(v value) value {
	switch {
	case v == nil:
		return s.zero()
	case operand.IsMem(v):
		return s.load(v)
	}
	return v
}

func (s *sweep) add(a, b value) value {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return s.apply(build.VPADDW, s.register(a), b)
}

// merge falls short of its twin's log-MAP result by the constant reach/4. Every
// path meets the same number of merges, so that drops out.
func (s *sweep) merge(a, b value) value {
	a, b = s.register(a), s.register(b)
	if !s.logMAP {
		return s.apply(build.VPMAXSW, a, b)
	}
	gap := s.apply(build.VPSUBW, a, b)
	best := s.apply(build.VPMAXSW, a, b)
	build.VPABSW(gap, gap)
	build.VPMINSW(s.reach, gap, gap)
	build.VPSRLW(operand.U8(2), gap, gap)
	build.VPSUBW(gap, best, best)
	return best
}

// gammas returns the branch metrics by label.
func (s *sweep) gammas() [4]value {
	u, p := s.load(at(s.sys, s.offset, 0)), s.load(at(s.parity, s.offset, 0))
	return [4]value{s.add(u, p), u, p, nil}
}

// step moves the running metrics over one row. from and to give the two states
// on either side of butterfly j, in the direction of travel.
func (s *sweep) step(from, to func(j int) (int, int)) {
	gamma := s.gammas()
	var next [states]value
	for _, j := range [butterflies]int{1, 2, 3, 0} { // the order that needs fewest registers
		straight, cross := gamma[label(j)], gamma[complement(label(j))]
		a, b := from(j)
		c, d := to(j)
		next[c] = s.merge(s.add(s.state[a], straight), s.add(s.state[b], cross))
		next[d] = s.merge(s.add(s.state[a], cross), s.add(s.state[b], straight))
	}
	for i := 1; i < states; i++ {
		build.VPSUBW(next[0], next[i], s.state[i])
	}
}

func before(j int) (int, int) { return j, j + butterflies }

func after(j int) (int, int) { return 2 * j, 2*j + 1 }

func (set isa) backward() {
	s := set.newSweep("backward", backwardSignature)
	first, size := build.GP64(), build.GP64()
	build.MOVQ(s.offset, first)
	build.IMUL3Q(operand.U8(states-1), s.end, size)
	build.ADDQ(size, s.beta)
	build.ADDQ(s.end, s.offset)
	s.loops(func(string) {
		build.SUBQ(operand.U32(metricsBytes), s.beta)
		build.SUBQ(operand.U8(rowBytes), s.offset)
		for i, slot := range s.storedBeta() {
			if slot != nil {
				s.move(s.state[i], slot)
			}
		}
		s.step(after, before)
		build.CMPQ(first, s.offset)
	})
}

func (set isa) forward() {
	s := set.newSweep("forward", forwardSignature)
	extrinsic, postParity := lanes.Ptr("extrinsic"), lanes.Ptr("postParity")
	s.loops(func(name string) {
		skipWithout := func(output reg.Register) {
			build.TESTQ(output, output)
			build.JZ(operand.LabelRef(name + "_step"))
		}
		u, p := at(s.sys, s.offset, 0), at(s.parity, s.offset, 0)
		skipWithout(extrinsic)
		best := s.bestByLabel()
		s.move(s.ratio(best[0], best[1], best[2], best[3], p), at(extrinsic, s.offset, 0))
		skipWithout(postParity)
		s.move(s.add(s.ratio(best[0], best[2], best[1], best[3], u), p), at(postParity, s.offset, 0))

		build.Label(name + "_step")
		s.step(before, after)
		build.ADDQ(operand.U32(metricsBytes), s.beta)
		build.ADDQ(operand.U8(rowBytes), s.offset)
		build.CMPQ(s.offset, s.end)
	})
}

// bestByLabel merges alpha+beta over the four branches of each label.
func (s *sweep) bestByLabel() (best [4]value) {
	beta := s.storedBeta()
	for _, j := range [butterflies]int{0, 3, 1, 2} {
		low, high := s.state[j], s.state[j+butterflies]
		even, odd := beta[2*j], beta[2*j+1]
		if even != nil {
			even = s.load(even)
		}
		odd = s.load(odd)
		join := func(label int, a, b value) {
			pair := s.merge(s.add(low, a), s.add(high, b))
			if best[label] != nil {
				pair = s.merge(best[label], pair)
			}
			best[label] = pair
		}
		join(label(j), even, odd)
		join(complement(label(j)), odd, even)
	}
	return best
}

// ratio is the log-likelihood ratio of one bit of the label. Its arguments are
// indexed by that bit and then by the other one, whose soft value is other.
func (s *sweep) ratio(best00, best01, best10, best11, other value) value {
	zero := s.merge(s.add(best00, other), best01)
	return s.apply(build.VPSUBW, zero, s.merge(s.add(best10, other), best11))
}
