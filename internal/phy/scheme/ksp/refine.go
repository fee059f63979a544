package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Belief is what the detector or the decoder knows about the data symbols of all blocks.
type Belief struct {
	Constellation *qam.Constellation
	Mean          []complex64 // (6.85)
	Energy        []float32   // (6.86)
}

// Set takes the belief from a posteriori soft bits.
func (b *Belief) Set(c *qam.Constellation, soft []int16) {
	symbols := len(soft) / c.BitsPerSymbol()
	b.Constellation = c
	b.Mean, b.Energy = scratch.Resize(b.Mean, symbols), scratch.Resize(b.Energy, symbols)
	c.Soft(b.Mean, b.Energy, soft, len(soft)/c.Planes())
}

// refiner observes the channel through the known symbols and the data.
type refiner interface {
	// match is like the estimator's.
	match(matched *linalg.Matrix, belief Belief) (gram *linalg.Matrix)
}

const noRefining = "none"

var refiners = stages[refiner]{
	"td-hard":  newTDHard,
	"fd-hard":  newFDHard,
	"em":       func(r *Receiver) (refiner, error) { return newEM(r), nil },
	noRefining: func(*Receiver) (refiner, error) { return nil, nil },
}

// em is one step of the EM algorithm (6.94). Because the guards on both sides
// of a block are equal, R̄ is Toeplitz, and correlations give all of it.
type em struct {
	r      *Receiver
	shaper *Shaper

	block, ring []complex64
	variance    []complex64   // the symbols' variances, and then their transform
	lags        linalg.Matrix // the first column of each block's R̄
	mean        []complex64
	gram        linalg.Matrix
}

func newEM(r *Receiver) *em {
	return &em{
		r: r, shaper: r.NewShaper(),
		block:    make([]complex64, r.Period()),
		ring:     make([]complex64, r.Period()+r.methods.Taps),
		variance: make([]complex64, r.Carriers),
		mean:     make([]complex64, r.methods.Taps),
	}
}

func (e *em) match(matched *linalg.Matrix, belief Belief) *linalg.Matrix {
	r := e.r
	e.lags.Resize(matched.Rows, matched.Cols)
	clear(e.mean)
	for i := range matched.Rows {
		symbols := scratch.Row(belief.Mean, i, r.Data())
		e.shaper.Shape(e.block, symbols)
		correlateCircular(matched.Row(i), r.block(i), e.block, e.ring)
		correlateCircular(e.lags.Row(i), e.block, e.block, e.ring)
		e.addVariances(e.lags.Row(i), symbols, scratch.Row(belief.Energy, i, r.Data()))
		vec.AddScaled(e.mean, e.lags.Row(i), complex(1/float32(matched.Rows), 0))
	}
	if r.methods.Regularise {
		e.equalise(matched)
	}
	e.gram.Toeplitz(e.mean)
	return &e.gram
}

// addVariances adds what the symbols' variances contribute to E[AᴴA] in (6.84).
func (e *em) addVariances(lags, mean []complex64, energy []float32) {
	r := e.r
	clear(e.variance)
	for _, run := range r.dataRuns {
		variance, energy := e.variance[run.bin:][:run.count], energy[run.symbol:][:run.count]
		for k, x := range mean[run.symbol:][:run.count] {
			variance[k] = complex(energy[k]-stat.Power(x), 0)
		}
	}
	e.shaper.plan.Inverse(e.variance, e.variance)
	for l := range lags {
		lags[l] += e.variance[l] * complex(r.scale*r.scale*float32(r.Carriers-l), 0)
	}
}

// equalise makes each block look as if it had the mean R̄, so that different
// data is not taken for a moving channel.
func (e *em) equalise(matched *linalg.Matrix) {
	n := matched.Cols
	// The product with a Toeplitz matrix is a convolution with its lags from -(n-1) to n-1.
	excess, reversed, product := e.ring[:2*n-1], e.block[:n], e.block[n:2*n]
	for i := range matched.Rows {
		vec.Sub(excess[n-1:], e.lags.Row(i), e.mean)
		for l, tap := range e.r.channel.Taps(i) {
			excess[n-1-l], reversed[n-1-l] = stat.Conj(excess[n-1+l]), stat.Conj(tap)
		}
		vec.Correlate(product, excess, reversed)
		vec.Sub(matched.Row(i), matched.Row(i), product)
	}
}
