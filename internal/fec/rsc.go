// Package fec holds the error-correcting codes: recursive systematic codes with
// their BCJR decoder, turbo codes built from them, LTE rate matching, and
// feed-forward convolutional codes with their Viterbi decoder.
//
// Bits are held one to a byte. Soft values are log-likelihood ratios, positive
// for 0. The decoders here are max-log, so any common scale will do.
// Generators are octal, with the most significant bit on the newest input.
package fec

import (
	"fmt"
	"math/bits"
)

const maxMemory = 6

// RSC is the trellis of a rate-1/2 recursive systematic convolutional code.
// A state is the shift register, with its newest bit lowest, so states j and
// j+States/2 both lead to states 2j and 2j+1. An RSC never changes.
type RSC struct {
	memory int
	// labels[j] is the label of the branches j→2j and j+States/2→2j+1.
	// The other two branches of that butterfly carry its complement.
	labels []uint8
}

// The constituent codes of the turbo codes in use.
var (
	// LTE is the 8-state code of 3GPP TS 36.212, 5.1.3.2.1.
	LTE = newRSC(0o13, 0o15)
	// SixteenState is the (37,21) code of Van Welden's thesis.
	SixteenState = newRSC(0o37, 0o21)
	// FourState is the code [1, (1+D²)/(1+D+D²)] of Dinis et al. and Al-Rawi et al.
	FourState = newRSC(0o7, 0o5)
)

// newRSC builds the code [1, forward/feedback].
func newRSC(feedback, forward uint) *RSC {
	return &RSC{memory: bits.Len(feedback) - 1, labels: butterflyLabels(feedback, forward)}
}

// checkGenerators insists on taps at both ends of the register, which every
// good code has and which makes the butterflies symmetric.
func checkGenerators(generators ...uint) error {
	length := bits.Len(generators[0])
	if length < 3 || length > maxMemory+1 {
		return fmt.Errorf("generator %o has constraint length %d: use 3 to %d", generators[0], length, maxMemory+1)
	}
	for _, g := range generators {
		if bits.Len(g) != length || g&1 == 0 {
			return fmt.Errorf("generator %o does not tap both ends of the register: use an odd one of %d bits", g, length)
		}
	}
	return nil
}

// butterflyLabels gives the outputs on each branch j→2j, generator i in bit i.
func butterflyLabels(generators ...uint) []uint8 {
	length := bits.Len(generators[0])
	labels := make([]uint8, 1<<(length-2))
	for j := range labels {
		for i, g := range generators {
			taps := bits.Reverse(g) >> (bits.UintSize - length)
			labels[j] |= uint8(bits.OnesCount(taps&uint(2*j))&1) << i
		}
	}
	return labels
}

// Memory is the length of the shift register, and so the number of tail steps.
func (r *RSC) Memory() int { return r.memory }

// States is the number of states in the trellis.
func (r *RSC) States() int { return 1 << r.memory }

// Step feeds one bit to the encoder.
func (r *RSC) Step(state int, bit uint8) (next int, parity uint8) {
	label := r.labels[state&(len(r.labels)-1)] ^ uint8(state>>(r.memory-1))*3
	fed := (label ^ bit) & 1
	return (state<<1 | int(fed)) & (r.States() - 1), label>>1 ^ fed
}

// Encode writes the parity of each bit of info, starting in state 0, and
// returns the final state.
func (r *RSC) Encode(parity, info []uint8) (state int) {
	for i, bit := range info {
		state, parity[i] = r.Step(state, bit)
	}
	return state
}

// Terminate writes the Memory pairs of a systematic and a parity bit that lead
// from state to state 0.
func (r *RSC) Terminate(tail []uint8, state int) {
	for i := range r.memory {
		next, _ := r.Step(state, 0)
		tail[2*i] = uint8(next & 1)
		state, tail[2*i+1] = r.Step(state, tail[2*i])
	}
}
