package frontend

import "math"

// sweep is a phase that is quadratic in time, in radians and samples.
type sweep struct{ phase, frequency, rate float64 }

// sweepFitter finds how long one sweep explains a run of phases. It is a Kalman
// filter without process noise, so that its last state is the fit to the whole run.
type sweepFitter struct {
	steps      []fitStep // for each sample after the first, as far as they have been needed
	noise      float64
	covariance [3][3]float64
}

type fitStep struct {
	gain   sweep
	weight float64 // 1 over the variance of the innovation
}

// start sets the variance of the noise in one phase.
func (f *sweepFitter) start(noise float64) {
	const anyFrequency, fastRate = 100, 0.01
	f.steps, f.noise = f.steps[:0], noise
	f.covariance = [3][3]float64{{noise}, {1: anyFrequency}, {2: fastRate * fastRate}}
}

func (f *sweepFitter) addStep() {
	p := &f.covariance
	for j := range 3 {
		p[0][j] += p[1][j] + p[2][j]/2
		p[1][j] += p[2][j]
	}
	for i := range p {
		p[i][0] += p[i][1] + p[i][2]/2
		p[i][1] += p[i][2]
	}
	first, weight := p[0], 1/(p[0][0]+f.noise)
	for i := range p {
		for j := range 3 {
			p[i][j] -= first[i] * first[j] * weight
		}
	}
	f.steps = append(f.steps, fitStep{sweep{first[0] * weight, first[1] * weight, first[2] * weight}, weight})
}

// fit returns how many of the phases lie on one sweep, and that sweep at the last of them.
// The end is found by Page's test ("Continuous Inspection Schemes") on the squared innovations.
func (f *sweepFitter) fit(phases []float32) (n int, best sweep) {
	const allowance, alarm = 3, 14
	s, excess := sweep{phase: float64(phases[0])}, 0.0
	n, best = 1, s
	for i, phase := range phases[1:] {
		if i == len(f.steps) {
			f.addStep()
		}
		step := &f.steps[i]
		s.phase += s.frequency + s.rate/2
		s.frequency += s.rate
		miss := float64(phase) - s.phase
		miss -= 2 * math.Pi * math.RoundToEven(miss*(0.5/math.Pi))
		s = sweep{s.phase + step.gain.phase*miss, s.frequency + step.gain.frequency*miss, s.rate + step.gain.rate*miss}
		if excess += miss*miss*step.weight - allowance; excess > alarm {
			return n, best
		}
		if excess <= 0 {
			excess, n, best = 0, i+2, s
		}
	}
	return len(phases), s
}
