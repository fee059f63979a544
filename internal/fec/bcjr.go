package fec

import "github.com/ofdmlink/ofdmlink/internal/kernel/scratch"

// unreachable is the metric of a state that no path visits. Metrics here are
// costs, since Go's float min takes fewer instructions than its max.
const unreachable = 1e30

// BCJR is a max-log-MAP decoder for one RSC. It is not safe for concurrent use.
type BCJR struct {
	code *RSC
	beta []float32
}

// NewBCJR returns a decoder for blocks of any length.
func NewBCJR(code *RSC) *BCJR { return &BCJR{code: code} }

// Decode writes the a posteriori values of the systematic and parity bits of a
// block that starts in state 0. Every slice has one value for each trellis
// step, tail included; terminated says that the block ends in state 0.
// prior (on the systematic bits) and postParity may be nil. An output may be
// the same slice as an input.
func (d *BCJR) Decode(postSys, postParity, sys, parity, prior []float32, terminated bool) {
	if prior != nil {
		for i, v := range sys {
			postSys[i] = v + prior[i]
		}
		sys = postSys[:len(sys)]
	}
	d.backward(sys, parity, terminated)
	d.forward(postSys, postParity, sys, parity)
}

// branchMetrics is indexed by label. Taking away the metric of state 0 keeps
// the sums small, and with that precise.
func branchMetrics(gamma *[4]float32, sys, parity, reference float32) {
	gamma[0] = -reference
	gamma[1] = sys - reference
	gamma[2] = parity - reference
	gamma[3] = sys + parity - reference
}

func (d *BCJR) backward(sys, parity []float32, terminated bool) {
	states, labels := d.code.States(), d.code.labels
	d.beta = scratch.Resize(d.beta, (len(sys)+1)*states)
	next := d.beta[len(sys)*states:]
	clear(next)
	for s := 1; terminated && s < states; s++ {
		next[s] = unreachable
	}
	var gamma [4]float32
	for i := len(sys) - 1; i > 0; i-- {
		branchMetrics(&gamma, sys[i], parity[i], next[0])
		beta := d.beta[i*states:][:states]
		low, high := beta[:len(labels)], beta[len(labels):][:len(labels)]
		for j, label := range labels {
			straight, cross := gamma[label&3], gamma[^label&3]
			even, odd := next[2*j], next[2*j+1]
			low[j] = min(even+straight, odd+cross)
			high[j] = min(even+cross, odd+straight)
		}
		next = beta
	}
}

func (d *BCJR) forward(postSys, postParity, sys, parity []float32) {
	states, labels := d.code.States(), d.code.labels
	var store [2][1 << maxMemory]float32
	alpha, next := store[0][:states], store[1][:states]
	for s := 1; s < states; s++ {
		alpha[s] = unreachable
	}
	var gamma [4]float32
	for i := range sys {
		branchMetrics(&gamma, sys[i], parity[i], alpha[0])
		beta := d.beta[(i+1)*states:][:states]
		best := [4]float32{unreachable, unreachable, unreachable, unreachable}
		for j, label := range labels {
			straight, cross := gamma[label&3], gamma[^label&3]
			low, high := alpha[j], alpha[j+len(labels)]
			even, odd := beta[2*j], beta[2*j+1]
			next[2*j] = min(low+straight, high+cross)
			next[2*j+1] = min(low+cross, high+straight)
			best[label&3] = min(best[label&3], min(low+even, high+odd)+straight)
			best[^label&3] = min(best[^label&3], min(low+odd, high+even)+cross)
		}
		postSys[i] = min(best[1], best[3]) - min(best[0], best[2])
		if postParity != nil {
			postParity[i] = min(best[2], best[3]) - min(best[0], best[1])
		}
		alpha, next = next, alpha
	}
}
