package cp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// MinCarrierNoise is the least variance that a carrier's noise is taken to have.
const MinCarrierNoise = 1e-5

// Belief is the mean and the variance of the symbol on every carrier of a frame.
type Belief struct {
	mean     linalg.Matrix
	variance []float32
}

// Resize changes the shape and leaves the contents unspecified.
func (b *Belief) Resize(blocks, used int) {
	b.mean.Resize(blocks, used)
	b.variance = scratch.Resize(b.variance, blocks*used)
}

// Row returns one block's part, not a copy of it.
func (b *Belief) Row(block int) (mean []complex64, variance []float32) {
	return b.mean.Row(block), scratch.Row(b.variance, block, b.mean.Cols)
}

// Smoother improves the channel and noise estimates of a scheme that works block
// by block, by looking at the blocks before and after. Each call is one step of
// expectation-maximisation. It is for one goroutine.
type Smoother struct {
	Waveform
	constraint            *Constraint
	observed, fitted      linalg.Matrix
	residual, symbolError []complex64
	ones                  []float32
	powers, weights       []float32 // of each carrier's noise, and their reciprocals
	unexplained, local    []float32 // the same in one block
	noise                 float32
}

// NewSmoother takes the same as NewConstraint.
func NewSmoother(w Waveform, taps int) *Smoother {
	s := &Smoother{
		Waveform: w, constraint: NewConstraint(w, taps),
		residual: make([]complex64, w.Used), symbolError: make([]complex64, w.Used),
		ones: make([]float32, w.Used), powers: make([]float32, w.Used), weights: make([]float32, w.Used),
		unexplained: make([]float32, w.Used), local: make([]float32, w.Used),
	}
	scratch.Fill(s.ones, 1)
	return s
}

// Reset begins a frame with a first estimate of the noise's variance.
func (s *Smoother) Reset(noise float32) {
	s.noise = max(noise, MinCarrierNoise)
	scratch.Fill(s.weights, 1/s.noise)
}

// Weights is 1 over the variance of each carrier's noise.
func (s *Smoother) Weights() []float32 { return s.weights }

// BlockWeights is Weights for one block, lowered where a neighbour has left more noise. It is valid until the next call.
func (s *Smoother) BlockWeights(block int, h, y *linalg.Matrix, x *Belief) []float32 {
	mean, variance := x.Row(block)
	s.compare(h.Row(block), y.Row(block), mean, variance)
	for k, gain := range h.Row(block) {
		s.unexplained[k] = stat.Power(s.residual[k]) + stat.Power(gain)*variance[k]
	}
	copy(s.local, s.weights)
	scheme.LowerWeights(s.local, s.unexplained)
	return s.local
}

// Noise is the mean variance of a carrier's noise at the last Smooth, tones included.
func (s *Smoother) Noise() float32 { return max(stat.Mean(s.powers), MinCarrierNoise) }

// Smooth improves h, which has a row for each block of y, and the noise estimate.
// The symbols must have unit mean power.
func (s *Smoother) Smooth(h, y *linalg.Matrix, x *Belief) {
	// The cost of a fit grows with the square of its length.
	const longest = 96
	runs := (y.Rows + longest - 1) / longest
	for run := range runs {
		from, to := run*y.Rows/runs, (run+1)*y.Rows/runs
		s.observed.Resize(to-from, s.Used)
		for i := from; i < to; i++ {
			mean, variance := x.Row(i)
			s.compare(h.Row(i), y.Row(i), mean, variance)
			// This is y·conj(x), without the swings that the symbols' own power would add.
			row := s.observed.Row(i - from)
			vec.Sub(row, h.Row(i), s.symbolError)
			vec.AddMulConj(row, s.residual, mean)
		}
		s.constraint.Fit(&s.fitted, &s.observed, s.ones, s.noise)
		for i := from; i < to; i++ {
			copy(h.Row(i), s.fitted.Row(min(i-from, s.fitted.Rows-1)))
		}
	}
	s.measureNoise(h, y, x)
}

// compare sets residual to y − h·mean, and symbolError to h·variance.
func (s *Smoother) compare(h, y, mean []complex64, variance []float32) {
	vec.Mul(s.residual, h, mean)
	vec.Sub(s.residual, y, s.residual)
	vec.MulReal(s.symbolError, h, variance)
}

// measureNoise gives all carriers one weight, except those that a tone has hit.
func (s *Smoother) measureNoise(h, y *linalg.Matrix, x *Belief) {
	clear(s.powers)
	var unexplained float32
	for i := range y.Rows {
		mean, variance := x.Row(i)
		s.compare(h.Row(i), y.Row(i), mean, variance)
		vec.AddPower(s.powers, s.residual)
		unexplained += real(vec.Dot(s.symbolError, h.Row(i)))
	}
	blocks := float32(y.Rows)
	for k, p := range s.powers {
		s.powers[k] = (p + unexplained/float32(s.Used)) / blocks
	}
	chance := 1.5 + 5/stat.Sqrt(blocks)
	s.Reset(stat.Typical(s.powers, chance))
	for k, p := range s.powers {
		if p > chance*s.noise {
			s.weights[k] = 1 / p
		}
	}
}
