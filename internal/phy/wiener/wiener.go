// Package wiener estimates a fading channel on a grid of blocks and carriers
// with two-dimensional Wiener filters.
package wiener

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Model is a channel whose taps fade independently, with Jakes' spectrum.
type Model struct {
	Carriers int       // the size of the FFT
	Delays   []float32 // the mean power of each tap
	Doppler  float64   // the greatest shift, in cycles per block
}

// Extent is a count or a distance in both directions of the grid.
type Extent struct{ Carriers, Blocks int }

// Filter estimates one block's gains from a window of noisy observations. The
// zero value is ready for Design. It allocates only while its buffers grow.
type Filter struct {
	span, spacing Extent
	// The channel's correlation at each distance within the window.
	overCarriers []complex64
	overBlocks   []float32

	covariance linalg.Matrix
	factor     linalg.Cholesky
	// weights has a row for each block and carrier of the window. They are
	// worked out when their block is first wanted.
	weights linalg.Matrix
	ready   []bool
	window  []complex64
}

// minRidge is the least noise, relative to the channel's power, that single precision can solve for.
const minRidge = 3e-5

// Design sets the filter up for a window of span observations that lie spacing
// apart, each with noise of the given variance.
func (f *Filter) Design(m Model, span, spacing Extent, noise float32) {
	f.span, f.spacing = span, spacing
	f.correlate(m)
	n := span.Carriers * span.Blocks
	f.covariance.Resize(n, n)
	for i := range n {
		row := f.covariance.Row(i)
		f.cross(row, i/span.Blocks*spacing.Carriers, i%span.Blocks*spacing.Blocks)
		vec.Conj(row, row)
	}
	f.factor.Factor(&f.covariance, max(noise, minRidge*real(f.overCarriers[0])))
	f.weights.Resize(len(f.overBlocks)*len(f.overCarriers), n)
	f.ready = scratch.Resize(f.ready, len(f.overBlocks))
	clear(f.ready)
}

func (f *Filter) correlate(m Model) {
	f.overCarriers = scratch.Resize(f.overCarriers, f.span.Carriers*f.spacing.Carriers)
	for lag := range f.overCarriers {
		step := stat.Phasor(-2 * math.Pi * float64(lag) / float64(m.Carriers))
		var sum complex64
		for tap := len(m.Delays) - 1; tap >= 0; tap-- {
			sum = sum*step + complex(m.Delays[tap], 0)
		}
		f.overCarriers[lag] = sum
	}
	f.overBlocks = scratch.Resize(f.overBlocks, f.span.Blocks*f.spacing.Blocks+1)
	for lag := range f.overBlocks {
		f.overBlocks[lag] = float32(math.J0(2 * math.Pi * m.Doppler * float64(lag)))
	}
}

// cross stores each observation's correlation with the gain at a place in the window.
func (f *Filter) cross(dst []complex64, carrier, block int) {
	for k := range f.span.Carriers {
		lag := k*f.spacing.Carriers - carrier
		c := f.overCarriers[max(lag, -lag)]
		if lag < 0 {
			c = stat.Conj(c)
		}
		for l := range f.span.Blocks {
			age := l*f.spacing.Blocks - block
			t := f.overBlocks[max(age, -age)]
			dst[k*f.span.Blocks+l] = complex(real(c)*t, imag(c)*t)
		}
	}
}

// weightsFor returns w = R⁻¹r for each carrier of one of the window's blocks, row after row.
func (f *Filter) weightsFor(block int) []complex64 {
	all := scratch.Row(f.weights.Data, block, len(f.overCarriers)*f.weights.Cols)
	if !f.ready[block] {
		for carrier := range f.overCarriers {
			w := scratch.Row(all, carrier, f.weights.Cols)
			f.cross(w, carrier, block)
			f.factor.Solve(w)
		}
		f.ready[block] = true
	}
	return all
}

// Apply stores the gain of every carrier in the block that comes the given
// number of blocks after rows[0], at most one spacing after the last row. Each
// of the span's rows has the observations of carriers 0, spacing, 2·spacing and
// so on. At the edges of the band the window stops and the estimate moves within it.
func (f *Filter) Apply(dst []complex64, rows [][]complex64, block int) {
	depth, width, size := f.span.Blocks, len(rows[0]), f.weights.Cols
	f.window = scratch.Resize(f.window, depth*width)
	for l, row := range rows[:depth] {
		for k, x := range row {
			f.window[k*depth+l] = x
		}
	}
	weights, step := f.weightsFor(block), f.spacing.Carriers
	for i := range width {
		first := max(min(i-(f.span.Carriers-1)/2, width-f.span.Carriers), 0)
		observed := f.window[first*depth:][:size]
		for k := i * step; k < min((i+1)*step, len(dst)); k++ {
			dst[k] = vec.Dot(observed, weights[(k-first*step)*size:])
		}
	}
}

// MSE is the mean squared error of Apply for a block, away from the band's
// edges, if the model is true: the channel's power less wᴴr.
func (f *Filter) MSE(block int) float32 {
	middle := (f.span.Carriers - 1) / 2 * f.spacing.Carriers
	f.window = scratch.Resize(f.window, f.weights.Cols)
	f.cross(f.window, middle, block)
	f.factor.Whiten(f.window)
	return max(real(f.overCarriers[0])-vec.Energy(f.window), 0)
}
