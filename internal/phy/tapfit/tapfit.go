// Package tapfit turns matched-filter outputs into a channel's taps.
//
// Every linear channel estimator observes z = Bh + noise in each block. It
// hands over Bᴴz for each block and the mean of BᴴB; only the solution differs.
package tapfit

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scalar"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Fitter holds the scratch for fits. The zero value is ready for use.
type Fitter struct {
	// Rough gives all taps of a Wiener fit one prior, which is far quicker and a little noisier.
	Rough bool

	factor   linalg.Cholesky
	normal   linalg.Matrix
	active   []int // the taps that stand out of the noise
	sum      []complex64
	solution []complex64
	strength []float32
	moving   []float32
	motion   motion
	dense    denseKey // what factor holds, if it is of all taps
}

// Channel is a fitted impulse response: one row of taps if it is constant, or
// one for each block.
type Channel struct{ linalg.Matrix }

// Taps returns the impulse response during a block.
func (c *Channel) Taps(block int) []complex64 { return c.Row(min(block, c.Rows-1)) }

// LeastSquares fits one response to all blocks, with no prior knowledge.
// matched has a row for each block.
func (f *Fitter) LeastSquares(h *Channel, matched, gram *linalg.Matrix) {
	f.addBlocks(matched)
	f.factor.Factor(gram, 0)
	f.dense.blocks = 0
	f.factor.Solve(f.sum)
	h.Resize(1, matched.Cols)
	vec.Scale(h.Row(0), f.sum, complex(1/float32(matched.Rows), 0))
}

const (
	// tapThreshold is the power, over that of its own noise, at which a tap starts to count.
	tapThreshold = 2
	// minRidge bounds the condition number, which empty edge carriers make huge.
	minRidge = 2e-5
)

// Wiener is the linear minimum-mean-square-error fit, with each tap's prior
// power taken from the observation itself, so that empty taps add no noise. The
// response follows whatever change between blocks stands out of the noise, whose
// variance in z must be positive.
func (f *Fitter) Wiener(h *Channel, matched, gram *linalg.Matrix, noise float32) {
	f.addBlocks(matched)
	f.weighTaps(matched, gram, noise)
	f.factorActive(gram, float32(matched.Rows))
	f.solution = f.gather(f.solution[:0], f.sum)
	f.factor.Whiten(f.solution)

	rows := f.motion.follow(f, matched, noise)
	h.Resize(rows.Rows, matched.Cols)
	clear(h.Data)
	for i := range rows.Rows {
		f.factor.Finish(rows.Row(i))
		for j, tap := range f.active {
			h.Row(i)[tap] = rows.Row(i)[j]
		}
	}
}

func (f *Fitter) addBlocks(matched *linalg.Matrix) {
	f.sum = append(f.sum[:0], matched.Row(0)...)
	for i := 1; i < matched.Rows; i++ {
		vec.Add(f.sum, f.sum, matched.Row(i))
	}
}

// gather appends the active elements of x.
func (f *Fitter) gather(dst, x []complex64) []complex64 {
	for _, tap := range f.active {
		dst = append(dst, x[tap])
	}
	return dst
}

// weighTaps sets each tap's strength: its power over that of its noise.
func (f *Fitter) weighTaps(matched, gram *linalg.Matrix, noise float32) {
	blocks, taps := float32(matched.Rows), matched.Cols
	f.strength = scratch.Resize(f.strength, taps)
	f.moving = scratch.Resize(f.moving, taps)
	vec.Power(f.strength, f.sum)
	clear(f.moving)
	for i := range matched.Rows {
		vec.AddPower(f.moving, matched.Row(i))
	}
	// A fading tap can cancel in the sum and still show in the blocks' powers.
	chance := blocks + 4*stat.Sqrt(blocks)
	for l := range taps {
		perBlock := noise * real(gram.Row(l)[l])
		f.strength[l] = max(f.strength[l]/(blocks*perBlock), f.moving[l]/perBlock-chance)
	}
}

// factorActive picks the active taps and factors their regularised normal equations.
func (f *Fitter) factorActive(gram *linalg.Matrix, blocks float32) {
	f.active = f.active[:0]
	strongest := stat.ArgMax(f.strength)
	for l := range f.strength {
		if stat.Smoothed(f.strength, l) > tapThreshold || l == strongest {
			f.active = append(f.active, l)
		}
	}
	if f.Rough || len(f.active) > manyTaps {
		f.factorDense(gram, blocks)
		return
	}
	f.dense.blocks = 0
	f.normal.Resize(len(f.active), len(f.active))
	for j, tap := range f.active {
		row, from := f.normal.Row(j)[:j+1], gram.Row(tap) // Factor reads only the lower triangle
		for i, other := range f.active[:j+1] {
			row[i] = scalar.TimesReal(from[other], blocks)
		}
		prior := max(stat.Smoothed(f.strength, tap)-tapThreshold, 0.01)
		row[j] = complex(real(row[j])*(1+max(1/prior, minRidge)), 0)
	}
	f.factor.Factor(&f.normal, 0)
}

// manyTaps is the most taps that get priors of their own. More take longer to factor
// than a frame takes to decode, and stand out only at an SNR at which priors hardly matter.
const manyTaps = 72

// denseKey tells the equations of one fit from those of another.
type denseKey struct {
	firstRow      []complex64 // of the Gram matrix
	blocks, ridge float32
}

// factorDense makes all taps active with one rough prior, so that one factor serves frame after frame.
func (f *Fitter) factorDense(gram *linalg.Matrix, blocks float32) {
	const step = 16 // between the priors
	prior := max(float64(stat.Mean(f.strength)), 1)
	ridge := max(float32(math.Pow(step, -math.Floor(math.Log(prior)/math.Log(step)))), minRidge)
	f.active = f.active[:0]
	for l := range f.strength {
		f.active = append(f.active, l)
	}
	if k := &f.dense; k.blocks != blocks || k.ridge != ridge || !slices.Equal(k.firstRow, gram.Row(0)) {
		*k = denseKey{append(k.firstRow[:0], gram.Row(0)...), blocks, ridge}
		f.normal.Resize(gram.Rows, gram.Cols)
		vec.Scale(f.normal.Data, gram.Data, complex(blocks, 0))
		f.factor.Factor(&f.normal, ridge*real(f.normal.Data[0]))
	}
}
