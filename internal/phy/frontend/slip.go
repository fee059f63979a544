package frontend

import (
	"math"
	"math/cmplx"

	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
)

const (
	// SlipLag is how many samples a Realigner holds back, so that it can mend the preamble that showed a slip.
	SlipLag   = 4 * Block
	slipChunk = 64
	// A slip is certain at slipProof. No chunk gives more than half of that, and each takes slipDecay off.
	slipProof, slipDecay = 40, 0.05
)

// Realigner pairs I and Q again after an 8-bit stream has lost or gained a byte.
//
// A signal that stays at one frequency for a moment, as a chirp does, traces a circle. Once each
// Q is paired with the next sample's I, it traces an ellipse, and the other pairing traces the circle.
// The zero value is ready for use.
type Realigner struct {
	// Slips counts the times that the pairing was changed.
	Slips int64

	held     []complex64 // what has not been given out, as it came
	examined int         // how much of held
	evidence float64
	slipped  bool
	finer    bool    // the stream has more than 8 bits, and is passed straight on
	lastQ    float32 // of the latest sample that was given out
	paired   [Block]complex64
}

// Process takes the next samples, and gives those that are final to emit.
func (r *Realigner) Process(x []complex64, emit func([]complex64)) {
	for len(x) > 0 && !r.finer {
		const piece = SlipLag + 8*Block // which stays in the cache
		n := min(len(x), piece-len(r.held))
		r.held, x = append(r.held, x[:n]...), x[n:]
		given := 0
		for ; r.examined+Block <= len(r.held); r.examined += Block {
			block := r.held[r.examined:][:Block]
			if r.finer = r.finer || !eightBit(block[0]); !r.finer && r.examine(block) {
				given += r.give(r.held[given:max(r.examined+Block-SlipLag, given)], emit)
				r.slipped, r.evidence = !r.slipped, 0
				r.Slips++
			}
		}
		given += r.give(r.held[given:max(r.examined-SlipLag, given)], emit)
		r.held, r.examined = r.held[:copy(r.held, r.held[given:])], r.examined-given
	}
	if r.finer {
		r.Flush(emit)
		r.give(x, emit)
	}
}

// Flush gives out the rest, at the end of the stream.
func (r *Realigner) Flush(emit func([]complex64)) {
	r.give(r.held, emit)
	r.held, r.examined = r.held[:0], 0
}

func (r *Realigner) give(x []complex64, emit func([]complex64)) int {
	if len(x) == 0 {
		return 0
	}
	if !r.slipped {
		emit(x)
	}
	for rest := x; r.slipped && len(rest) > 0; {
		paired := r.paired[:min(len(rest), Block)]
		r.lastQ, rest = PairOtherwise(paired, rest, r.lastQ), rest[len(paired):]
		emit(paired)
	}
	r.lastQ = imag(x[len(x)-1])
	return len(x)
}

// PairOtherwise makes each Q of src, lastQ first, the I of a sample, and the I after it that sample's Q.
// It returns the Q that is left over. dst may be src.
func PairOtherwise(dst, src []complex64, lastQ float32) float32 {
	for i, x := range src[:len(dst)] {
		dst[i], lastQ = complex(lastQ, real(x)), imag(x)
	}
	return lastQ
}

// examine reports whether a block completes the proof that the present pairing is wrong.
func (r *Realigner) examine(block []complex64) bool {
	const (
		plain  = 0.2 // the squared correlation of I and Q up to which a chunk says nothing
		chance = 3
	)
	for ; len(block) > 0; block = block[slipChunk:] {
		chunk, other := block[1:slipChunk], r.paired[:slipChunk-1]
		r.evidence = max(r.evidence-slipDecay, 0)
		present := chunk
		if r.slipped {
			PairOtherwise(other, chunk, imag(block[0]))
			present, other = other, chunk
		}
		skew, samples := skewOf(present)
		if !(skew > plain) {
			continue
		}
		if !r.slipped {
			PairOtherwise(other, chunk, imag(block[0]))
		}
		// Near DC a signal is skewed alike in both pairings, so the other one must be far better.
		otherSkew, _ := skewOf(other)
		if r.evidence += min(max(samples*(skew-3*otherSkew)-chance, -slipProof), slipProof/2); r.evidence > slipProof {
			return true
		}
	}
	return false
}

// skewOf returns the squared correlation of I and Q, and about how many samples have a say in it: a pulse has one.
func skewOf(x []complex64) (skew, samples float64) {
	sum, squares, energy, peak := fused.Moments(x)
	mean := complex128(sum) * complex(1/float64(len(x)), 0)
	varying := float64(energy) - real(complex128(sum)*cmplx.Conj(mean))
	if !(varying > 1e-3*float64(energy)) {
		return 0, 0
	}
	correlation := imag(complex128(squares)-complex128(sum)*mean) / varying
	return correlation * correlation, varying / float64(peak*peak)
}

// eightBit reports whether a sample lies on the grid of a signed or an unsigned 8-bit converter.
func eightBit(x complex64) bool {
	re, im := 256*float64(real(x)), 256*float64(imag(x))
	return re == math.Trunc(re) && im == math.Trunc(im) && max(math.Abs(re), math.Abs(im)) <= 256
}
