package drift

// vector is a phase, its advance per block, and the change of that per block.
type vector [3]float64

func (v vector) dot(o vector) float64 { return v[0]*o[0] + v[1]*o[1] + v[2]*o[2] }

// next is the vector one block later.
func (v vector) next() vector { return vector{v[0] + v[1] + v[2]/2, v[1] + v[2], v[2]} }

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
	p, first := &k.covariance, k.covariance[0]
	s := kalmanStep{expected: k.state[0], surprise: o.phase - k.state[0], variance: first[0] + o.variance}
	for i := range p {
		s.gain[i] = first[i] / s.variance
		k.state[i] += s.gain[i] * s.surprise
		for j := range p {
			p[i][j] -= s.gain[i] * first[j]
		}
		p[i] = p[i].next()
	}
	k.state = k.state.next()
	moved := *p
	for i := range p {
		p[i] = vector{moved[0][i], moved[1][i], moved[2][i]}.next()
		p[i][i] += k.unrest[i]
	}
	return s
}
