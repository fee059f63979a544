package drift

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Wander is how far a carrier strays from a steady frequency in one step of time.
type Wander struct {
	Walk float64 // the variance of the phase's random step, in rad²
	Ramp float64 // the RMS change of the frequency, in radians per step
}

// CheapWander is that of two cheap radios in one sample: a linewidth of 2 Hz, and a drift of 50 Hz/s.
func CheapWander(rate float64) Wander {
	const linewidth, drift = 2, 50
	return Wander{Walk: 2 * math.Pi * linewidth / rate, Ramp: 2 * math.Pi * drift / (rate * rate)}
}

// Over is the wander in n steps.
func (w Wander) Over(n int) Wander {
	return Wander{Walk: w.Walk * float64(n), Ramp: w.Ramp * float64(n) * float64(n)}
}

// Tracker follows a carrier's phase, frequency and drift from block to block. It
// is a Kalman filter, with the Bryson-Frazier smoother for the way back (Bierman,
// "Factorization Methods for Discrete Sequential Estimation"). The zero value is ready for Start.
type Tracker struct {
	wander Wander
	filter kalman
	seen   []observation
	steps  []kalmanStep
	phases []float64
}

// observation is an unwrapped phase with its variance.
type observation struct{ phase, variance float64 }

// Start begins a burst whose carrier wanders so much from one block to the next.
func (t *Tracker) Start(w Wander) {
	// More than this cannot be unwrapped, and expecting it would lose a steady carrier too.
	const most = 0.3
	t.wander = Wander{Walk: min(w.Walk, most), Ramp: min(w.Ramp, most)}
	t.filter, t.seen = newKalman(t.wander, 1), t.seen[:0]
}

// Expect returns the next block's likely phase, and its advance per block.
func (t *Tracker) Expect() (phase, advance float64) {
	return t.filter.state.phase, t.filter.state.advance
}

// Observe takes the next block's gain with the expected phase taken out, and returns
// the turn that it takes to be real. The gain's magnitude must be 1 over its phase's variance.
func (t *Tracker) Observe(gain complex64) (turn float64) {
	o := observe(t.filter.state.phase, gain)
	t.seen = append(t.seen, o)
	step := t.filter.update(o)
	return step.gain.phase * step.surprise
}

// Revise replaces a block's observation by a gain from which a phase was taken out.
func (t *Tracker) Revise(block int, phase float64, gain complex64) {
	t.seen[block] = observe(phase, gain)
}

func observe(phase float64, gain complex64) observation {
	certainty := math.Hypot(float64(real(gain)), float64(imag(gain)))
	if !(certainty > 1e-6 && certainty < math.MaxFloat32) {
		return observation{phase, 1e6}
	}
	return observation{phase + stat.Angle(gain), 1/certainty + 1e-7}
}

// walkScales are the multiples of the expected wander among which the observations choose.
var walkScales = [...]float64{1.0 / 512, 1.0 / 16, 1.0 / 4, 1, 4, 16}

// Smooth returns the likeliest phase of every block, valid until the next call.
func (t *Tracker) Smooth() []float64 {
	best, lowest := 1.0, math.Inf(1)
	for _, scale := range walkScales {
		if misfit := t.replay(scale); misfit < lowest {
			best, lowest = scale, misfit
		}
	}
	t.replay(best)
	t.phases = scratch.Resize(t.phases, len(t.steps))
	var pull vector
	for i := len(t.steps) - 1; i >= 0; i-- {
		s := &t.steps[i]
		pull = vector{pull.phase, pull.phase + pull.advance, pull.phase/2 + pull.advance + pull.change}
		pull.phase += s.surprise/s.variance - s.gain.dot(pull)
		t.phases[i] = s.expected + s.variance*s.gain.dot(pull)
	}
	return t.phases
}

// replay filters the observations again, and returns their negative log-likelihood.
func (t *Tracker) replay(scale float64) (misfit float64) {
	filter := newKalman(t.wander, scale)
	t.steps = scratch.Resize(t.steps, len(t.seen))
	product := 1.0 // of the variances whose logarithms are still to be added
	for i, o := range t.seen {
		s := filter.update(o)
		t.steps[i] = s
		misfit += s.surprise * s.surprise / s.variance
		if product *= s.variance; product < 1e-200 || product > 1e200 {
			misfit, product = misfit+math.Log(product), 1
		}
	}
	return misfit + math.Log(product)
}

// Unwind turns x back by a path of at least two phases, which hold at the samples
// first, first+period and so on. The path runs straight between and beyond them.
func Unwind(x []complex64, path []float64, first, period int) {
	from := 0
	for i := range len(path) - 1 {
		at := first + i*period
		to := at + period
		if i == len(path)-2 {
			to = len(x)
		}
		step := (path[i+1] - path[i]) / float64(period)
		vec.Rotate(x[from:to], x[from:to], -path[i]-step*float64(from-at), -step)
		from = to
	}
}
