package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
)

// Decide makes b certain of the symbols that are nearest to another belief's means.
func (b *Belief) Decide(from Belief) {
	b.Constellation = from.Constellation
	b.Mean, b.Energy = scratch.Resize(b.Mean, len(from.Mean)), scratch.Resize(b.Energy, len(from.Mean))
	for k := range b.Mean {
		b.Mean[k] = 1
	}
	b.Constellation.Decide(b.Mean, from.Mean, b.Mean)
	vec.Power(b.Energy, b.Mean)
}

// hard gives a refiner decisions in place of the belief.
type hard struct {
	refiner
	decided Belief
}

func (h *hard) match(matched *linalg.Matrix, belief Belief) *linalg.Matrix {
	h.decided.Decide(belief)
	return h.refiner.match(matched, h.decided)
}

// newTDHard is (6.72), which is what (6.94) becomes when the symbols are certain.
func newTDHard(r *Receiver) (refiner, error) { return &hard{refiner: newEM(r)}, nil }

// foldedFit is least squares on all carriers after the fold (6.77). The FFT
// changes nothing in such a fit, so it is done on the samples: it is the
// time-domain fit without the differences between the samples that the fold adds.
type foldedFit struct {
	r      *Receiver
	shaper *Shaper

	block, folded, ring []complex64
	difference          []complex64 // head less tail, from Taps-1 samples early
	lags                []complex64
	blockGram, gram     linalg.Matrix
}

func newFDHard(r *Receiver) (refiner, error) {
	taps := r.methods.Taps
	return &hard{refiner: &foldedFit{
		r: r, shaper: r.NewShaper(),
		block: make([]complex64, r.Period()), folded: make([]complex64, r.Period()),
		ring:       make([]complex64, r.Period()+taps),
		difference: make([]complex64, r.Guard+taps-1), lags: make([]complex64, taps),
		gram: *linalg.New(taps, taps),
	}}, nil
}

func (f *foldedFit) match(matched *linalg.Matrix, belief Belief) *linalg.Matrix {
	r := f.r
	clear(f.gram.Data)
	for i := range matched.Rows {
		f.shaper.Shape(f.block, scratch.Row(belief.Mean, i, r.Data()))
		f.fold(r.block(i))
		correlateCircular(matched.Row(i), f.folded, f.block, f.ring)
		f.setBlockGram()
		vec.AddScaled(f.gram.Data, f.blockGram.Data, complex(1/float32(matched.Rows), 0))
		if r.methods.Regularise {
			addProduct(matched.Row(i), &f.blockGram, r.channel.Taps(i), -1)
		}
	}
	if r.methods.Regularise {
		// Each block now looks as if it had the mean matrix, so that different data is not taken for motion.
		for i := range matched.Rows {
			addProduct(matched.Row(i), &f.gram, r.channel.Taps(i), 1)
		}
	}
	return &f.gram
}

// fold replaces both samples of each pair that the fold adds with their mean.
func (f *foldedFit) fold(z []complex64) {
	copy(f.folded, z)
	head, tail := f.folded[:f.r.Guard], f.folded[f.r.Carriers:]
	vec.Add(head, head, tail)
	vec.Scale(head, head, 0.5)
	copy(tail, head)
}

func (f *foldedFit) setBlockGram() {
	r, early := f.r, len(f.lags)-1
	correlateCircular(f.lags, f.block, f.block, f.ring)
	f.blockGram.Toeplitz(f.lags)
	vec.Sub(f.difference[:early], f.block[r.Period()-early:], f.block[r.Carriers-early:])
	vec.Sub(f.difference[early:], f.block, f.block[r.Carriers:])
	for l := range f.lags {
		vec.Correlate(f.lags, f.difference, f.difference[early-l:][:r.Guard])
		row := f.blockGram.Row(l)
		for m := range row {
			row[m] -= f.lags[early-m] * 0.5
		}
	}
}

// addProduct adds sign·Ax to dst, for a Hermitian A.
func addProduct(dst []complex64, a *linalg.Matrix, x []complex64, sign complex64) {
	vec.Conj(dst, dst)
	for l, v := range x {
		vec.AddScaled(dst, a.Row(l), sign*complex(real(v), -imag(v)))
	}
	vec.Conj(dst, dst)
}
