// Package drift measures how the phase of known carriers moves from block to
// block. The part common to all carriers is the carrier offset, and the part
// that grows with the carrier's number is the clock offset.
package drift

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Drift is the phase advance per block, in radians: Phase + Slope·k on carrier k.
type Drift struct{ Phase, Slope float64 }

// Range bounds a search: Phase within Width of Centre, and Slope within ±Slope.
type Range struct{ Centre, Width, Slope float64 }

// Estimator finds the drift of a fixed set of carriers.
type Estimator struct {
	carriers []float64
	edge     float64

	weights, turned []complex64
	running, line   []float32
	step, turn, sum []complex64
	moments         [3][]complex64
}

// NewEstimator takes the carriers' signed numbers.
func NewEstimator(carriers []int) *Estimator {
	e := &Estimator{edge: 1}
	for _, k := range carriers {
		e.carriers = append(e.carriers, float64(k))
		e.edge = max(e.edge, math.Abs(float64(k)))
	}
	for _, buffer := range []*[]complex64{&e.step, &e.turn, &e.sum, &e.moments[0], &e.moments[1], &e.moments[2]} {
		*buffer = make([]complex64, len(carriers))
	}
	return e
}

// Lag is R(m), the correlation of blocks m apart (Van Welden, 8.45), where u
// holds one row of the given width per block.
func Lag(u []complex64, width, m int) complex64 {
	return vec.Dot(u[m*width:], u[:len(u)-m*width])
}

// Estimate returns the drift that makes the rows of u, one for each of at least
// two blocks, add up most strongly. This is the least-squares estimate for an
// unknown channel (Van Welden, 8.43), with the clock as a second parameter.
func (e *Estimator) Estimate(u []complex64, r Range) Drift {
	const newtonSteps, settled = 4, 0.1
	blocks := len(u) / len(e.carriers)
	d, cell := e.search(u, blocks, r)
	for range newtonSteps {
		move := e.newton(u, blocks, d)
		size := math.Abs(move.Phase) + math.Abs(move.Slope)*e.edge
		damping := min(1, cell/size)
		d.Phase += damping * move.Phase
		d.Slope = max(-r.Slope, min(r.Slope, d.Slope+damping*move.Slope))
		if size < settled*cell {
			break
		}
	}
	return d
}

// Combine stores in dst the sum of the rows of u with the drift taken out.
// The first row counts as lying first blocks after the phase reference.
func (e *Estimator) Combine(dst, u []complex64, d Drift, first float64) {
	e.accumulate(u, len(u)/len(e.carriers), d)
	for k, carrier := range e.carriers {
		dst[k] = e.moments[0][k] * stat.Phasor(-(d.Phase+d.Slope*carrier)*first)
	}
}

// Coherent is the mean power per element of u that repeats in every block with
// drift d. What is left of u's power is noise.
func (e *Estimator) Coherent(u []complex64, d Drift) float32 {
	blocks := len(u) / len(e.carriers)
	e.accumulate(u, blocks, d)
	return (vec.Energy(e.moments[0]) - vec.Energy(u)) / float32(len(u)*(blocks-1))
}

// search adds the carriers' periodograms along each straight line, and returns
// the best line with the spacing of its grid.
func (e *Estimator) search(u []complex64, blocks int, r Range) (best Drift, cell float64) {
	// Any coarser, and the nearest line could lie where Newton's method fails.
	cell = 2 / float64(max(blocks, 3))
	reach := int(math.Ceil(min(r.Width, math.Pi) / cell))
	slopes := int(math.Round(r.Slope * e.edge / cell))
	phases, lowest := 2*reach+1, r.Centre-float64(reach)*cell
	e.takePeriodograms(u, blocks, lowest-float64(slopes)*cell, cell, phases+2*slopes)

	e.line = scratch.Resize(e.line, phases)
	peak, width := float32(-1), len(e.carriers)+1
	for s := -slopes; s <= slopes; s++ {
		clear(e.line)
		perCarrier := float64(s) / e.edge
		shiftOf := func(k int) int { return int(perCarrier*e.carriers[k] + float64(slopes) + 0.5) }
		// Neighbouring carriers mostly cross the line in the same cell, and are added as a run.
		for from, to := 0, 0; from < len(e.carriers); from = to {
			shift := shiftOf(from)
			for to < len(e.carriers) && shiftOf(to) == shift {
				to++
			}
			for i := range e.line {
				sums := e.running[(shift+i)*width:]
				e.line[i] += sums[to] - sums[from]
			}
		}
		if i := stat.ArgMax(e.line); e.line[i] > peak {
			peak, best = e.line[i], Drift{lowest + float64(i)*cell, perCarrier * cell}
		}
	}
	return best, cell
}

// takePeriodograms finds every carrier's power at count phase advances, and
// keeps for each of those the running sum over the carriers.
func (e *Estimator) takePeriodograms(u []complex64, blocks int, first, cell float64, count int) {
	width := len(e.carriers)
	e.running = scratch.Resize(e.running, count*(width+1))
	e.weights = scratch.Resize(e.weights, 2*blocks)
	tone, step := e.weights[:blocks], e.weights[blocks:]
	scratch.Fill(e.weights, 1)
	vec.Rotate(tone, tone, 0, first)
	vec.Rotate(step, step, 0, cell)
	for i := range count {
		fused.Combine(e.sum, u, tone, width)
		vec.Mul(tone, tone, step)
		sums := scratch.Row(e.running, i, width+1)
		var total float32
		for k, x := range e.sum {
			sums[k] = total
			total += stat.Power(x)
		}
		sums[width] = total
	}
}

// accumulate sums each carrier over the blocks, turned back by d and weighted
// with 1, t and t², where t counts from the middle block.
func (e *Estimator) accumulate(u []complex64, blocks int, d Drift) {
	width := len(e.carriers)
	for k, carrier := range e.carriers {
		e.step[k] = stat.Phasor(-(d.Phase + d.Slope*carrier))
	}
	e.turned, e.weights = scratch.Resize(e.turned, len(u)), scratch.Resize(e.weights, 3*blocks)
	copy(e.turned, u[:width])
	copy(e.turn, e.step)
	for i := range blocks {
		t := float32(i) - float32(blocks-1)/2
		e.weights[i], e.weights[blocks+i], e.weights[2*blocks+i] = 1, complex(t, 0), complex(t*t, 0)
		if i > 0 {
			vec.Mul(scratch.Row(e.turned, i, width), u[i*width:], e.turn)
			vec.Mul(e.turn, e.turn, e.step)
		}
	}
	for order, m := range e.moments {
		fused.Combine(m, e.turned, scratch.Row(e.weights, order, blocks), width)
	}
}

// newton returns Newton's step from d, or none where the summed power is not concave.
func (e *Estimator) newton(u []complex64, blocks int, d Drift) Drift {
	e.accumulate(u, blocks, d)
	var g0, g1, h0, h1, h2 float64
	for k, carrier := range e.carriers {
		sum := stat.Conj(e.moments[0][k])
		gradient := float64(imag(sum * e.moments[1][k]))
		curvature := float64(real(sum*e.moments[2][k]) - stat.Power(e.moments[1][k]))
		g0 += gradient
		g1 += gradient * carrier
		h0 += curvature
		h1 += curvature * carrier
		h2 += curvature * carrier * carrier
	}
	determinant := h0*h2 - h1*h1
	if h0 <= 0 || determinant <= 0 {
		return Drift{}
	}
	return Drift{(h2*g0 - h1*g1) / determinant, (h0*g1 - h1*g0) / determinant}
}
