package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// tdEstimator is least squares on a block's samples, with the data taken for
// noise, which gives it an error floor.
type tdEstimator struct {
	r *Receiver
	// filter has the columns of B as its rows, each projected on the part of a block that is used.
	filter, gram *linalg.Matrix
	scaledGram   linalg.Matrix
	change       []complex64
	scatter      []float32
}

// newLowSNR uses the whole block (6.46).
func newLowSNR(r *Receiver) (estimator, error) { return newTDEstimator(r, r.knownEchoes()), nil }

// newSubset uses the part that data would miss if the channel made no transients (6.50).
func newSubset(r *Receiver) (estimator, error) {
	echoes := r.knownEchoes()
	r.keepDataFree(echoes)
	return newTDEstimator(r, echoes), nil
}

func newTDEstimator(r *Receiver, filter *linalg.Matrix) *tdEstimator {
	return &tdEstimator{
		r: r, filter: filter, gram: linalg.Gram(filter, filter),
		change: make([]complex64, filter.Rows), scatter: make([]float32, filter.Rows),
	}
}

// knownEchoes returns the columns of B (6.3) as rows.
func (r *Receiver) knownEchoes() *linalg.Matrix {
	echoes := linalg.New(r.methods.Taps, r.Period())
	for l := range echoes.Rows {
		r.delayKnown(echoes.Row(l), l)
	}
	return echoes
}

// keepDataFree projects each row on the null space of F̃ᴴ (6.11). That space has
// two orthogonal parts, so it needs no QR decomposition: the differences between
// the samples that the fold adds, and the pilot carriers with those samples halved.
func (l *Layout) keepDataFree(rows *linalg.Matrix) {
	tones := linalg.New(l.Pilots, l.Period())
	for m, carrier := range l.pilotCarriers {
		tone := tones.Row(m)
		setTone(tone, carrier, l.Carriers)
		vec.Scale(tone[:l.Guard], tone, 0.5)
		copy(tone[l.Carriers:], tone)
	}
	var normal linalg.Cholesky
	normal.Factor(linalg.Gram(tones, tones), 0)
	amounts := make([]complex64, l.Pilots)
	for i := range rows.Rows {
		row := rows.Row(i)
		tones.Project(amounts, row)
		normal.Solve(amounts)
		head, tail := row[:l.Guard], row[l.Carriers:]
		vec.Sub(head, head, tail)
		vec.Scale(head, head, 0.5)
		vec.Scale(tail, head, -1)
		clear(row[l.Guard:l.Carriers])
		for m, amount := range amounts {
			vec.AddScaled(row, tones.Row(m), amount)
		}
	}
}

func (e *tdEstimator) match(matched *linalg.Matrix) *linalg.Matrix {
	for i := range matched.Rows {
		e.filter.Project(matched.Row(i), e.r.block(i))
	}
	if !e.r.methods.Regularise || matched.Rows < 2 {
		return e.gram
	}
	// The Wiener fit must not take what the data leaves for weak paths or for motion.
	trust := complex(e.r.noise/max(e.disturbance(matched), e.r.noise), 0)
	vec.Scale(matched.Data, matched.Data, trust)
	e.scaledGram.Resize(e.gram.Rows, e.gram.Cols)
	vec.Scale(e.scaledGram.Data, e.gram.Data, trust)
	return &e.scaledGram
}

// disturbance is the variance of the white noise that would make successive blocks differ as they do.
func (e *tdEstimator) disturbance(matched *linalg.Matrix) float32 {
	clear(e.scatter)
	for i := 1; i < matched.Rows; i++ {
		vec.Sub(e.change, matched.Row(i), matched.Row(i-1))
		vec.AddPower(e.scatter, e.change)
	}
	return stat.Mean(e.scatter) / (2 * float32(matched.Rows-1) * real(e.gram.Data[0]))
}
