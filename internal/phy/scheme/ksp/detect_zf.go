package ksp

import (
	"math/cmplx"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// zfDetector undoes the channel on all of a block's samples (4.10), and so
// keeps a carrier that falls into a notch. With Regularise it is the linear
// minimum-mean-square-error equaliser, because a band-limited channel has no inverse.
//
// Its output is scaled to look like the fd detector's: the same noise on every
// carrier, and a gain that has the channel's phase and gives the SNR of (4.14).
type zfDetector struct {
	r      *Receiver
	echo   guardEcho
	normal linalg.Banded // HᴴH and the ridge
	lags   []complex128

	samples, spectrum    []complex64
	first, ramped, gains []complex64 // of all carriers
}

func newZFDetector(r *Receiver) (detector, error) {
	spectrum := func() []complex64 { return make([]complex64, r.Carriers) }
	return &zfDetector{
		r: r, echo: newGuardEcho(r), lags: make([]complex128, r.methods.Taps),
		samples: make([]complex64, r.Period()), spectrum: spectrum(),
		first: spectrum(), ramped: spectrum(), gains: spectrum(),
	}, nil
}

func (d *zfDetector) detect(data *Carriers) {
	r := d.r
	data.y.Resize(r.Blocks(), r.Data())
	data.h.Resize(r.channel.Rows, r.Data())
	for i := range r.Blocks() {
		taps := r.channel.Taps(i)
		if i < r.channel.Rows {
			d.echo.set(taps)
			d.setGains(data.h.Row(i), taps, d.factor(taps))
		}
		z := r.block(i)
		copy(d.samples, z)
		d.echo.remove(d.samples[:r.Guard], d.samples[r.Carriers:], z)
		vec.Correlate(d.spectrum, d.samples, taps)
		d.normal.Solve(d.spectrum)
		r.folder.plan.Forward(d.spectrum, d.spectrum)
		vec.Mul(d.spectrum, d.spectrum, d.gains)
		r.gatherData(data.y.Row(i), d.spectrum)
	}
	data.weight = scratch.Resize(data.weight, r.Data())
	scratch.Fill(data.weight, 1/(r.noise*float32(r.Carriers)))
}

// factor factors HᴴH and returns the ridge that it added.
func (d *zfDetector) factor(taps []complex64) float32 {
	r := d.r
	ridge := float32(1e-12) // only so that a channel of zeros has an answer
	if r.methods.Regularise {
		ridge = r.noise / (r.scale * r.scale * float32(r.Carriers))
	}
	clear(d.lags)
	for l := range taps {
		for m, tap := range taps[l:] {
			d.lags[l] += complex128(tap) * cmplx.Conj(complex128(taps[m]))
		}
	}
	d.lags[0] += complex(float64(ridge), 0)
	d.normal.Factor(d.lags, r.Carriers)
	return ridge
}

// setGains stores the data carriers' gains in h, and sets what scales the
// equalised carriers to match. The diagonal of (4.12) follows from the first
// column of the inverse, by the Gohberg-Semencul formula.
func (d *zfDetector) setGains(h, taps []complex64, ridge float32) {
	const least = 1e-6
	r, size := d.r, float32(d.r.Carriers)
	clear(d.first)
	d.first[0] = 1
	d.normal.Solve(d.first)
	corner := real(d.first[0])
	vec.Scale(d.first, d.first, complex(1/corner, 0))
	for n, x := range d.first {
		d.ramped[n] = x * complex(1-2*float32(n)/size, 0)
	}
	r.folder.plan.Forward(d.first, d.first)
	r.folder.plan.Forward(d.ramped, d.ramped)
	vec.MulConj(d.ramped, d.ramped, d.first)
	r.response(d.spectrum, taps)
	for k, response := range d.spectrum {
		enhancement := corner * max(real(d.ramped[k]), least)
		bias := max(1-ridge*enhancement, least)
		phase := complex64(1)
		if power := stat.Power(response); power > 1e-30 {
			phase = response * complex(1/stat.Sqrt(power), 0)
		}
		gain := stat.Sqrt(bias / enhancement)
		d.spectrum[k] = phase * complex(gain*r.scale*size, 0)
		d.gains[k] = phase * complex(gain/bias, 0)
	}
	r.gatherData(h, d.spectrum)
}
