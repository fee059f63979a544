package fec

import (
	"fmt"
	"math/bits"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

const (
	maxGenerators = 3
	maxStates     = 1 << maxMemory
	// viterbiRun is the number of steps over which int32 metrics cannot overflow.
	viterbiRun = 4096
)

// Conv is a feed-forward convolutional code with a zero tail, and its Viterbi
// decoder. Decode is not safe for concurrent use.
type Conv struct {
	outputs, memory int
	labels          []uint8 // as in RSC
	// Bit 32u+j of a decision is set if state 2j+u was best reached from the
	// upper of its two predecessors.
	decisions []uint64
}

// NewConv returns the code with two or three generators of constraint length 3 to 7.
func NewConv(generators ...uint) (*Conv, error) {
	if len(generators) < 2 || len(generators) > maxGenerators {
		return nil, fmt.Errorf("a convolutional code with %d generators: give 2 or %d", len(generators), maxGenerators)
	}
	if err := checkGenerators(generators...); err != nil {
		return nil, err
	}
	return &Conv{
		outputs: len(generators),
		memory:  bits.Len(generators[0]) - 1,
		labels:  butterflyLabels(generators...),
	}, nil
}

// CodedBits is the length of the codeword, tail included.
func (c *Conv) CodedBits(infoBits int) int { return (infoBits + c.memory) * c.outputs }

// Encode writes the CodedBits(len(src)) bits of the codeword, the outputs of
// one step side by side.
func (c *Conv) Encode(dst, src []uint8) {
	state := 0
	for step := range len(src) + c.memory {
		var bit uint8
		if step < len(src) {
			bit = src[step]
		}
		label := c.labels[state&(len(c.labels)-1)] ^ -((bit ^ uint8(state>>(c.memory-1))) & 1)
		for i := range c.outputs {
			dst[step*c.outputs+i] = label >> i & 1
		}
		state = state<<1 | int(bit)
	}
}

// Decode writes the likeliest information bits, given the CodedBits(len(dst))
// soft values of the codeword. If those are all zero, so are the bits.
func (c *Conv) Decode(dst []uint8, soft []int16) {
	steps := len(dst) + c.memory
	c.decisions = scratch.Resize(c.decisions, steps)
	var metrics [maxStates]int32
	for s := 1; s < maxStates; s++ {
		metrics[s] = -1 << 28
	}
	for from := 0; from < steps; from += viterbiRun {
		to := min(from+viterbiRun, steps)
		c.survive(c.decisions[from:to], &metrics, soft[from*c.outputs:to*c.outputs])
		for s := 1<<c.memory - 1; s >= 0; s-- {
			metrics[s] -= metrics[0]
		}
	}

	var state uint64
	top := uint(c.memory-1) & 63
	for step := steps - 1; step >= c.memory; step-- {
		oldest := c.decisions[step] >> ((state<<5 | state>>1) & 63) & 1
		dst[step-c.memory] = uint8(oldest)
		state = state>>1 | oldest<<top
	}
}

// surviveGo runs add-compare-select for one step per decision.
func (c *Conv) surviveGo(decisions []uint64, metrics *[maxStates]int32, soft []int16) {
	var spare [maxStates]int32
	old, next := metrics, &spare
	half := len(c.labels)
	for step := range decisions {
		var in [maxGenerators]int32
		for i := range c.outputs {
			in[i] = int32(soft[step*c.outputs+i])
		}
		sum, diff := in[0]+in[1], in[1]-in[0]
		gamma := [8]int32{
			sum + in[2], diff + in[2], in[2] - diff, in[2] - sum,
			sum - in[2], diff - in[2], -in[2] - diff, -in[2] - sum,
		}
		var decision uint64
		for j := half - 1; j >= 0; j-- {
			g, low, high := gamma[c.labels[j]&7], old[j&31], old[(j+half)&63]
			even, odd := (low+g)-(high-g), (low-g)-(high+g)
			next[2*j&63] = low + g - even&(even>>31)
			next[(2*j+1)&63] = low - g - odd&(odd>>31)
			decision = decision<<1 | uint64(uint32(even)>>31) | uint64(uint32(odd)>>31)<<32
		}
		decisions[step] = decision
		old, next = next, old
	}
	*metrics = *old
}
