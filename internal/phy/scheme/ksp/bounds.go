package ksp

import (
	"fmt"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// checkOnAir refuses the names that only the lab knows.
func (m Methods) checkOnAir() error {
	if m.Detector == "mlsd" {
		return fmt.Errorf("detector = %q tries every sequence of symbols, so it is for the lab's tiny blocks only: use fd or zf", m.Detector)
	}
	bounds := []string{"td-all-pilots", "fd-all-pilots", "crb", "crb-low", "crb-high"}
	for _, stage := range []struct{ key, name, instead string }{
		{"estimator", m.Estimator, "fd-pilot"}, {"refine", m.Refine, "em"},
	} {
		if slices.Contains(bounds, stage.name) {
			return fmt.Errorf("%s = %q is a bound, which needs the true data or channel and so is for the lab only: "+
				"use %s, or see it in `ofdmsim run ksp-channel-mse`", stage.key, stage.name, stage.instead)
		}
	}
	return nil
}

// CramerRao is the Gaussian Cramér-Rao bound (section 6.2) on the squared error
// of a channel estimate from one block's known symbols. It is for one goroutine.
type CramerRao struct {
	r *Receiver
	// Low and High are its limits for low (6.40) and high (6.43) SNR, at unit noise.
	Low, High float32

	dataFree *linalg.Matrix // B₂ᴴB₂
	// amounts has, for each column of B, the data symbols that would mimic it.
	amounts *linalg.Matrix
	mask    []complex64
}

// NewCramerRao returns the bound for the receiver's layout and taps.
func (r *Receiver) NewCramerRao() *CramerRao {
	echoes, free := r.knownEchoes(), r.knownEchoes()
	r.keepDataFree(free)
	c := &CramerRao{r: r, dataFree: linalg.Gram(free, free), amounts: linalg.New(echoes.Rows, r.Carriers), mask: r.dataMask()}
	c.Low, c.High = inverseTrace(linalg.Gram(echoes, echoes)), inverseTrace(c.dataFree)
	for l := range echoes.Rows {
		row := c.amounts.Row(l)
		vec.Sub(row, echoes.Row(l), free.Row(l))
		r.folder.plan.Forward(row, row)
		vec.Scale(row, row, complex(1/stat.Sqrt(float32(r.Carriers)), 0))
	}
	return c
}

// At returns the bound for one channel. It leaves out the η terms of (6.32),
// which come from a factor ½ in (6.8) that a complex Gaussian does not have.
func (c *CramerRao) At(taps []complex64, noise float32) float32 {
	r, size := c.r, float32(c.r.Carriers)
	response, precision := make([]complex64, r.Carriers), make([]float32, r.Carriers)
	r.response(response, taps)
	for k, h := range response {
		precision[k] = real(c.mask[k]) / (noise + stat.Power(h)/size) // 1/λ (6.20)
	}
	// The information is that of the taps and their conjugates, each a parameter of its own.
	n := len(taps)
	slopes := linalg.New(2*n, r.Carriers)
	for l := range n {
		slope := slopes.Row(l) // γ/λ (6.27)
		setTone(slope, -l, r.Carriers)
		vec.MulConj(slope, slope, response)
		vec.MulReal(slope, slope, precision)
		vec.Scale(slope, slope, complex(r.scale, 0))
		vec.Conj(slopes.Row(n+l), slope)
	}
	information, known := linalg.Gram(slopes, slopes), c.knownInformation(precision, noise)
	for l := range n {
		for m, v := range known.Row(l) {
			information.Row(l)[m] += v
			information.Row(n + l)[n+m] += stat.Conj(v)
		}
	}
	return inverseTrace(information) / 2
}

// knownInformation is BᴴR⁻¹B (6.35). The data carriers overlap in the guard,
// which by Woodbury's identity adds a term of rank Guard to their own.
func (c *CramerRao) knownInformation(precision []float32, noise float32) *linalg.Matrix {
	r, size := c.r, float32(c.r.Carriers)
	spectrum := make([]complex64, r.Carriers)
	for k, p := range precision {
		spectrum[k] = complex((real(c.mask[k])-noise*p)/size, 0)
	}
	r.folder.plan.Inverse(spectrum, spectrum)
	var overlap linalg.Matrix
	overlap.Toeplitz(spectrum[:r.Guard])
	var factor linalg.Cholesky
	factor.Factor(&overlap, 1)

	weighted, guards := linalg.New(c.amounts.Rows, r.Carriers), linalg.New(c.amounts.Rows, r.Guard)
	for l := range weighted.Rows {
		vec.MulReal(weighted.Row(l), c.amounts.Row(l), precision)
		r.folder.plan.Inverse(spectrum, weighted.Row(l))
		copy(guards.Row(l), spectrum)
		factor.Whiten(guards.Row(l))
	}
	information := linalg.Gram(c.amounts, weighted)
	vec.AddScaled(information.Data, linalg.Gram(guards, guards).Data, complex(noise/size, 0))
	vec.AddScaled(information.Data, c.dataFree.Data, complex(1/noise, 0))
	return information
}

func inverseTrace(a *linalg.Matrix) (trace float32) {
	var factor linalg.Cholesky
	factor.Factor(a, 0)
	unit := make([]complex64, a.Rows)
	for i := range unit {
		clear(unit)
		unit[i] = 1
		factor.Whiten(unit)
		trace += vec.Energy(unit)
	}
	return trace
}
