package ksp

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// estimator observes the channel through the known symbols.
type estimator interface {
	// match stores Bᴴz for each loaded block and returns BᴴB, both for noise
	// that is white with the variance of a sample's.
	match(matched *linalg.Matrix) (gram *linalg.Matrix)
}

var estimators = stages[estimator]{
	"low-snr":  newLowSNR,
	"subset":   newSubset,
	"fd-pilot": newFDPilot,
}

// pilotModel is how the pilot carriers see the channel (6.59).
type pilotModel struct {
	// whitening has the columns of R̃⁻¹ (6.60) as its rows, and filter those of R̃⁻¹B̃ (6.61).
	whitening, filter *linalg.Matrix
	gram              *linalg.Matrix // B̃ᴴR̃⁻¹B̃
}

// pilotModel builds the model for the stages that ask for it.
func (r *Receiver) pilotModel() (*pilotModel, error) {
	if r.Pilots < r.methods.Taps {
		return nil, fmt.Errorf("%d pilots cannot measure %d taps: raise pilots, or lower taps", r.Pilots, r.methods.Taps)
	}
	if r.model != nil {
		return r.model, nil
	}
	var covariance linalg.Cholesky
	covariance.Factor(r.foldedNoise(), 0)
	m := &pilotModel{whitening: linalg.New(r.Pilots, r.Pilots), filter: linalg.New(r.methods.Taps, r.Pilots)}
	for n := range r.Pilots {
		m.whitening.Row(n)[n] = 1
		covariance.Solve(m.whitening.Row(n))
	}
	columns, delayed := linalg.New(r.methods.Taps, r.Pilots), make([]complex64, r.Period())
	for l := range r.methods.Taps {
		r.delayKnown(delayed, l)
		r.folder.pilots(columns.Row(l), delayed)
		m.whitening.Project(m.filter.Row(l), columns.Row(l))
	}
	m.gram = linalg.Gram(m.filter, columns)
	r.model = m
	return m, nil
}

// delayKnown stores column l of B (6.3): the known signal, delayed in a circle.
func (l *Layout) delayKnown(dst []complex64, delay int) {
	copy(dst[delay:], l.known)
	copy(dst, l.known[len(l.known)-delay:])
}

// foldedNoise is the covariance of unit noise on the pilot carriers after the unscaled FFT (6.60).
func (l *Layout) foldedNoise() *linalg.Matrix {
	guards := linalg.New(l.Pilots, l.Guard)
	for m, carrier := range l.pilotCarriers {
		for n := range l.Guard {
			guards.Row(m)[n] = stat.Phasor(2 * math.Pi * float64(carrier*n) / float64(l.Carriers))
		}
	}
	covariance := linalg.Gram(guards, guards)
	for m := range l.Pilots {
		covariance.Row(m)[m] += complex(float32(l.Carriers), 0)
	}
	return covariance
}

// fdPilot is the estimator on the pilot carriers (6.64). No data reaches them, so it has no error floor.
type fdPilot struct {
	filter       linalg.Projector
	gram, pilots *linalg.Matrix
}

func newFDPilot(r *Receiver) (estimator, error) {
	model, err := r.pilotModel()
	if err != nil {
		return nil, err
	}
	return fdPilot{model.filter.Projector(), model.gram, &r.pilots}, nil
}

func (e fdPilot) match(matched *linalg.Matrix) *linalg.Matrix {
	for i := range matched.Rows {
		e.filter.Project(matched.Row(i), e.pilots.Row(i))
	}
	return e.gram
}

// correlateCircular stores the correlation of x with ref at len(dst) lags, both
// being one period long. ring is scratch for a period and the lags.
func correlateCircular(dst, x, ref, ring []complex64) {
	copy(ring[copy(ring, x):], x)
	vec.Correlate(dst, ring, ref)
}
