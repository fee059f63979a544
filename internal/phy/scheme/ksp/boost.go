package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// weighDistortion allows for a limiter's distortion, which fades with the signal
// and so lies on the strong carriers. At the end of its range, a burst with the
// automatic boost has about the same share of distortion in its noise at every MCS.
func (r *Receiver) weighDistortion() {
	const share = 0.16
	r.powers = scratch.Resize(r.powers, r.Data())
	clear(r.powers)
	for i := range r.data.h.Rows {
		vec.AddPower(r.powers, r.data.h.Row(i))
	}
	perPower := share / (stat.Mean(r.powers) + 1e-30)
	for k, power := range r.powers {
		r.data.weight[k] /= 1 - share + perPower*power
	}
}

func (d *demodulator) boosted() bool { return d.burst.Chirps.Boosted(d.snr) }

// mostIterations doubles those of a boosted burst, whose sender wants range above all. That wins 0.05 dB.
// Whoever has set fewer than the usual number wants to save time, and gets no more.
func (d *demodulator) mostIterations() int {
	const usual = 24
	if d.boosted() && d.methods.Iterations >= usual {
		return 2 * d.methods.Iterations
	}
	return d.methods.Iterations
}

// demap sets the soft bits by the present channel estimate.
func (d *demodulator) demap() {
	d.rx.Detect()
	d.demapDetected()
}

func (d *demodulator) demapDetected() {
	if d.boosted() {
		d.rx.weighDistortion()
	}
	d.rx.data.Demap(d.soft, d.constellation)
	if d.burst.Interfered || d.rx.uneven {
		d.allowForInterference()
	}
}
