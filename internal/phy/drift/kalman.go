package drift

// vector is a phase, its advance per block, and the change of that per block.
// It is a struct, which Go keeps in registers, and not an array.
type vector struct{ phase, advance, change float64 }

func (v vector) dot(o vector) float64 {
	return v.phase*o.phase + v.advance*o.advance + v.change*o.change
}

// plus is v + k·o.
func (v vector) plus(k float64, o vector) vector {
	return vector{v.phase + k*o.phase, v.advance + k*o.advance, v.change + k*o.change}
}

// next is the vector one block later.
func (v vector) next() vector {
	return vector{v.phase + v.advance + v.change/2, v.advance + v.change, v.change}
}

// kalman holds what is expected of the next block.
type kalman struct {
	state      vector
	covariance [3]vector
	unrest     vector // the variance that each block adds
}

// kalmanStep is what the smoother needs of one update.
type kalmanStep struct {
	expected, surprise float64 // the phase, and the observation less it
	variance           float64 // of the surprise
	gain               vector
}

// newKalman expects scale times the random part of a wander.
func newKalman(w Wander, scale float64) kalman {
	const (
		anyPhase = 100
		// firstAdvance is the RMS that a preamble leaves, in radians per block.
		firstAdvance = 0.3
	)
	return kalman{
		covariance: [3]vector{{anyPhase, 0, 0}, {0, firstAdvance * firstAdvance, 0}, {0, 0, w.Ramp * w.Ramp}},
		unrest:     vector{scale * w.Walk, scale * w.Walk * 1e-3, scale * w.Ramp * w.Ramp * 1e-4},
	}
}

// update takes a block's observation, and moves on to the next block.
func (k *kalman) update(o observation) kalmanStep {
	p := &k.covariance
	first := p[0]
	surprise, variance := o.phase-k.state.phase, first.phase+o.variance
	gain := vector{}.plus(1/variance, first)
	s := kalmanStep{k.state.phase, surprise, variance, gain}
	k.state = k.state.plus(surprise, gain).next()

	// The covariance moves on first within its rows, and then between them.
	a, b, c := first.plus(-gain.phase, first).next(), p[1].plus(-gain.advance, first).next(), p[2].plus(-gain.change, first).next()
	p[0], p[1], p[2] = a.plus(1, b).plus(0.5, c), b.plus(1, c), c
	p[0].phase += k.unrest.phase
	p[1].advance += k.unrest.advance
	p[2].change += k.unrest.change
	return s
}
