package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// weighResidual gives each part of each block the noise that a belief leaves unexplained there.
func (r *Receiver) weighResidual(belief Belief) {
	width := r.Data()
	r.data.weighEachBlock()
	r.powers = scratch.Resize(r.powers, width)
	residual := r.spare[:width]
	for i := range r.Blocks() {
		y, h, weight := r.data.Block(i)
		mean, energy := scratch.Row(belief.Mean, i, width), scratch.Row(belief.Energy, i, width)
		vec.Mul(residual, h, mean)
		vec.Sub(residual, y, residual)
		vec.Power(r.powers, residual)
		for k := range r.powers {
			r.powers[k] += stat.Power(h[k]) * max(energy[k]-stat.Power(mean[k]), 0)
		}
		scheme.LowerWeights(weight, r.powers)
	}
}

// weighEachBlock gives each block a row of weights of its own.
func (c *Carriers) weighEachBlock() {
	for len(c.weight) < c.y.Rows*c.y.Cols {
		c.weight = append(c.weight, c.weight[:c.y.Cols]...)
	}
}

// allowForInterference demaps again, with the noise that the soft bits in d.soft leave unexplained.
func (d *demodulator) allowForInterference() {
	d.belief.Set(d.constellation, d.soft)
	d.rx.weighResidual(d.belief)
	d.rx.data.Demap(d.soft, d.constellation)
}
