package main

import "github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"

// sweepNEON emits a pass over the rows of eight lanes. As in sweep, the metrics
// of state 0 and of label 3 are zero; here they are the register of that name.
type sweepNEON struct {
	logMAP      bool
	zero, reach neon.Vec
	state       [states]neon.Vec

	// The pointers move on by rowStep and by betaStep bytes for each row.
	sys, parity, beta neon.Reg
	rowStep, betaStep neon.Reg
}

// Each vector of lanes keeps its part of a row of beta in one piece, which takes two accesses.
const firstBetas, otherBetas = 4, states - 1 - firstBetas

// newSweepNEON starts at a row, and goes down the rows if direction is 1 and up if it is −1.
func newSweepNEON(row neon.Reg, direction int) *sweepNEON {
	s := &sweepNEON{zero: neon.Zero(), reach: neon.Splat(neon.H, reach), sys: cell("sys", row), parity: cell("parity", row)}
	s.rowStep, s.betaStep = neon.Number(direction*rowBytes), neon.Number(direction*metricsBytes-firstBetas*neon.Bytes)
	s.beta = neon.Indexed(neon.Ptr("beta"), neon.Calc("MUL R%d, R%d", neon.Indexed(neon.Int("lane"), row, 5), neon.Number(states-1)), 1)
	return s
}

// cell returns the address of the sweep's first lane in a row of an argument.
func cell(name string, row neon.Reg) neon.Reg {
	return neon.Indexed(neon.Indexed(neon.Ptr(name), row, 6), neon.Int("lane"), 1)
}

// run loads the metrics, emits body once for each algorithm, and saves the metrics.
func (s *sweepNEON) run(body func()) {
	saved := neon.Indexed(neon.Int("m"), neon.Int("lane"), 1)
	s.state[0] = s.zero
	for i := 1; i < states; i++ {
		s.state[i] = neon.Load(neon.At(saved, (i-1)*rowBytes), neon.Bytes)
	}
	neon.Either(neon.Int("logMAP"), func(logMAP bool) {
		s.logMAP = logMAP
		body()
	})
	for i := 1; i < states; i++ {
		neon.Store(neon.At(saved, (i-1)*rowBytes), neon.Bytes, s.state[i])
	}
}

// eachRow gives body the branch metrics of each row, by label.
func (s *sweepNEON) eachRow(body func(gamma [4]neon.Vec)) {
	neon.Times(neon.Len("beta"), func() {
		u, p := neon.LoadList(neon.Then(s.sys, s.rowStep), 1)[0], neon.LoadList(neon.Then(s.parity, s.rowStep), 1)[0]
		body([4]neon.Vec{s.add(u, p), u, p, s.zero})
	})
}

func (s *sweepNEON) add(a, b neon.Vec) neon.Vec {
	switch s.zero {
	case a:
		return b
	case b:
		return a
	}
	return add16.Of(a, b)
}

// merge returns the twin's merge of each pair of neighbours in paths.
func (s *sweepNEON) merge(paths ...neon.Vec) []neon.Vec {
	best := make([]neon.Vec, len(paths)/2)
	neon.Interleave(len(best), func(i int) {
		a, b := paths[2*i], paths[2*i+1]
		best[i] = neon.SMAX(neon.H).Of(a, b)
		if s.logMAP {
			neon.USRA(neon.H, 2).Into(best[i], neon.UQSUB(neon.H).Of(s.reach, neon.SABD(neon.H).Of(a, b)))
		}
	})
	return best
}

// step is sweep.step.
func (s *sweepNEON) step(gamma [4]neon.Vec, from, to func(j int) (int, int)) {
	var next [states]neon.Vec
	for j := range butterflies {
		straight, cross := gamma[label(j)], gamma[complement(label(j))]
		a, b := from(j)
		c, d := to(j)
		best := s.merge(s.add(s.state[a], straight), s.add(s.state[b], cross), s.add(s.state[a], cross), s.add(s.state[b], straight))
		next[c], next[d] = best[0], best[1]
	}
	for i := 1; i < states; i++ {
		sub16.Into(s.state[i], next[i], next[0])
	}
}

func backwardNEON() {
	s := newSweepNEON(neon.Plus(neon.Len("beta"), -1), -1)
	s.run(func() {
		s.eachRow(func(gamma [4]neon.Vec) {
			neon.StoreList(neon.Next(s.beta), s.state[1:1+firstBetas]...)
			neon.StoreList(neon.Then(s.beta, s.betaStep), s.state[1+firstBetas:]...)
			s.step(gamma, after, before)
		})
	})
}

func forwardNEON() {
	top := neon.Number(0)
	s, extrinsic, postParity := newSweepNEON(top, 1), cell("extrinsic", top), cell("postParity", top)
	s.run(func() {
		neon.Either(neon.Ptr("extrinsic"), func(outputs bool) {
			if !outputs {
				s.eachRow(func(gamma [4]neon.Vec) { s.step(gamma, before, after) })
				return
			}
			withParity := neon.Ptr("postParity")
			s.eachRow(func(gamma [4]neon.Vec) {
				u, p, best := gamma[1], gamma[2], s.bestByLabel()
				neon.StoreList(neon.Then(extrinsic, s.rowStep), s.ratio(best[0], best[1], best[2], best[3], p))
				neon.If(withParity, func() {
					neon.StoreList(neon.Then(postParity, s.rowStep), s.add(s.ratio(best[0], best[2], best[1], best[3], u), p))
				})
				s.step(gamma, before, after)
			})
		})
	})
}

// bestByLabel is sweep.bestByLabel.
func (s *sweepNEON) bestByLabel() (best [4]neon.Vec) {
	beta := append([]neon.Vec{s.zero}, neon.LoadList(neon.Next(s.beta), firstBetas)...)
	beta = append(beta, neon.LoadList(neon.Then(s.beta, s.betaStep), otherBetas)...)
	// branches merges those of butterfly j: first the two with its label, then the other two.
	branches := func(j int) []neon.Vec {
		low, high, even, odd := s.state[j], s.state[j+butterflies], beta[2*j], beta[2*j+1]
		return s.merge(s.add(low, even), s.add(high, odd), s.add(low, odd), s.add(high, even))
	}
	for j := range butterflies / 2 {
		own, opposite := branches(j), branches(complement(j))
		both := s.merge(own[0], opposite[1], own[1], opposite[0])
		best[label(j)], best[complement(label(j))] = both[0], both[1]
	}
	return best
}

// ratio is sweep.ratio.
func (s *sweepNEON) ratio(best00, best01, best10, best11, other neon.Vec) neon.Vec {
	return sub16.Of(s.merge(s.add(best00, other), best01, s.add(best10, other), best11)...)
}
