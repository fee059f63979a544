package frontend

import (
	"cmp"
	"math"
)

const (
	// dcDrift makes the tracker average about 128 blocks when nothing changes.
	dcDrift = 1.0 / (128 * 128)
	// quietRise lets the quietest level be forgotten in a few thousand blocks.
	quietRise = 1.002
	// dcJump is the squared number of standard deviations that means DC has moved.
	dcJump = 12
	// missMemory is the share of the past misses that each block keeps.
	missMemory = 15.0 / 16
	// calmBlocks without a jump end a time of unrest.
	calmBlocks = 12
	// More than fewJumps in about jumpMemory blocks are a neighbour's, whose edges look like steps.
	fewJumps, jumpMemory = 8, 512
)

// dcTracker is a Kalman filter, so that a strong burst hardly moves the estimate
// that a weak one will need. It restarts when DC has clearly moved.
//
// A mean that keeps jumping is a neighbour near the centre. Following it in
// steps would spread it over the band, so it is left whole for the Excisor.
type dcTracker struct {
	level    complex128
	variance float64
	quietest float64 // the lowest recent variance of a block's mean

	// The weighted sum of the recent misses shows a move that one block cannot.
	misses complex128
	weight float64

	settled      complex128 // the level before the unrest
	unrest       int        // blocks until that ends
	lastMean     complex128
	lastVariance float64
	steady       int     // blocks in a row whose mean has hardly moved
	jumps        float64 // counted over about jumpMemory blocks
}

// follow takes a block with its moments, and returns the index from which the
// new level holds. After a jump, one level for the whole block would leave the step in it.
func (t *dcTracker) follow(x []complex64, m *moments, oversampling float64) (step int) {
	miss, noise := m.mean-t.level, m.meanVariance
	t.quietest = min(noise, cmp.Or(t.quietest*quietRise, noise))
	t.variance += dcDrift * t.quietest
	if t.unrest = max(t.unrest-1, 0); t.unrest == 0 {
		t.settled = t.level
	}
	before := math.Inf(1)
	if t.unrest == 0 || t.steady > 0 {
		before = t.lastVariance
	}
	t.countSteady(m)
	// The tiny term keeps a long calm from decaying into slow denormal numbers.
	t.jumps = max(t.jumps-1e-9, 0) * (1 - 1.0/jumpMemory)
	if power(miss) > dcJump*(t.variance+noise) {
		return t.jump(x, before, oversampling)
	}
	if t.unrest > 0 && t.steady == 0 {
		return 0
	}
	t.misses = t.misses*missMemory + miss*complex(1/noise, 0)
	t.weight = t.weight*missMemory + 1/noise
	if mean := t.misses * complex(1/t.weight, 0); power(mean) > dcJump*(t.variance+1/t.weight) {
		t.restart(t.level+mean, 1/t.weight)
		return 0
	}
	gain := t.variance / (t.variance + noise)
	t.level += miss * complex(gain, 0)
	t.misses -= miss * complex(gain*t.weight, 0)
	t.variance *= 1 - gain
	return 0
}

// countSteady allows for chance, and for a drift whose steps stay under the signal.
func (t *dcTracker) countSteady(m *moments) {
	const chance, drift = 6, 0.04
	if t.steady++; power(m.mean-t.lastMean) > max(chance*m.meanVariance, min(m.variance, drift*power(m.mean))) {
		t.steady = 0
	}
	t.lastMean, t.lastVariance = m.mean, m.variance
}

// jump follows a mean that has lasted, and at once a step that is large against the variances before and after it.
func (t *dcTracker) jump(x []complex64, before, oversampling float64) (step int) {
	const lasting = 3
	if t.steady < lasting {
		t.unrest = calmBlocks
	}
	t.jumps++
	step = stepAt(x, t.level)
	var after moments
	after.measure(x[step:], oversampling)
	if t.steady >= lasting || t.jumps <= fewJumps && power(after.mean-t.level) > 2*max(before, after.variance) {
		t.restart(after.mean, after.meanVariance)
		return step
	}
	if t.steady == 0 {
		t.level = t.settled
	}
	return 0
}

func (t *dcTracker) restart(level complex128, variance float64) {
	t.level, t.variance, t.misses, t.weight = level, variance, 0, 0
}

// stepAt returns the likeliest index at which the mean of x leaves before.
func stepAt(x []complex64, before complex128) (at int) {
	var sum complex128
	var best float64
	for i := len(x) - 1; i >= 0; i-- {
		sum += complex128(x[i]) - before
		if score := power(sum) / float64(len(x)-i); score > best {
			at, best = i, score
		}
	}
	return at
}
