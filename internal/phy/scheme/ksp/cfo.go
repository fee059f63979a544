package ksp

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
)

// cfoEstimator returns the carrier offset of the loaded blocks, in cycles per sample.
type cfoEstimator interface{ offset() float64 }

const decisionAided = "decision"

var cfoEstimators = stages[cfoEstimator]{
	"slide":       newSlideCFO,
	"cpc":         repetitionOf((*Layout).composite),
	"guard":       repetitionOf((*Layout).successiveGuards),
	"td":          repetitionOf((*Layout).successiveBlocks),
	"fd":          newFDCFO,
	decisionAided: newFDCFO, // its first estimate; DecisionOffsets gives the later ones
}

// CFO estimates the carrier offset of the loaded blocks from the known symbols, in cycles per sample.
func (r *Receiver) CFO() float64 { return r.cfo.offset() }

type fdCFO struct{ r *Receiver }

func newFDCFO(r *Receiver) (cfoEstimator, error) { return fdCFO{r}, nil }

func (e fdCFO) offset() float64 { return e.r.pilotTurn() / (2 * math.Pi * float64(e.r.Period())) }

// pilotTurn is the angle by which the pilot carriers turn from block to block (8.31).
func (r *Receiver) pilotTurn() float64 { return stat.Angle(drift.Lag(r.pilots.Data, r.Pilots, 1)) }

// DecisionOffsets estimates the offsets that are left after Detect, from the
// data symbols too (8.49). The carriers are first added with the channel's
// phase taken out, so that noise is not multiplied by noise. The lower and the
// upper half of the band are kept apart, because their difference is the clock's.
func (r *Receiver) DecisionOffsets(belief Belief) drift.Offsets {
	half, blocks := r.Data()/2, r.Blocks()
	r.halves = scratch.Resize(r.halves, 2*blocks)
	lower, upper := r.halves[:blocks], r.halves[blocks:]
	expected := r.spare[:r.Data()]
	// One channel for all blocks: an estimate that follows the blocks would hide the offsets.
	_, h, weight := r.data.Block(blocks / 2)
	for i := range blocks {
		y := r.data.y.Row(i)
		vec.Mul(expected, h, scratch.Row(belief.Mean, i, r.Data()))
		vec.MulReal(expected, expected, weight)
		lower[i], upper[i] = vec.Dot(y[:half], expected), vec.Dot(y[half:], expected[half:])
	}
	lowTurn, highTurn := r.turn(lower), r.turn(upper)
	low, high := r.centroid(h, 0, half), r.centroid(h, half, len(h))
	slope := (highTurn - lowTurn) / (high - low)
	return drift.Drift{Phase: lowTurn - slope*low, Slope: slope}.Offsets(r.Carriers, r.Period())
}

// turn is (8.49): the angle per block by which u turns.
func (r *Receiver) turn(u []complex64) float64 {
	last := len(u) - 1
	if r.methods.P2 > 0 {
		last = min(last, r.methods.P2)
	}
	var weighted, total float64
	for m := min(max(r.methods.P1, 1), last); m <= last; m++ {
		correlation := drift.Lag(u, 1, m)
		weight := float64(m) * math.Hypot(float64(real(correlation)), float64(imag(correlation)))
		weighted += weight * stat.Angle(correlation)
		total += weight * float64(m)
	}
	return weighted / (total + 1e-300)
}

// centroid is the signed carrier number around which the power of the data carriers h[from:to] lies.
func (r *Receiver) centroid(h []complex64, from, to int) float64 {
	const even = 1e-9 // makes the middle the answer where there is no power
	var moment, total float64
	for k := from; k < to; k++ {
		p := float64(stat.Power(h[k])) + even
		moment += p * float64(k)
		total += p
	}
	return (moment/total/float64(len(h)) - 0.5) * float64(r.Used)
}
