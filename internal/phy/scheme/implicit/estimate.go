package implicit

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// observation is what the known symbols x show of one link: matched = power·h + noise.
type observation struct {
	matched linalg.Matrix // y·conj(x), a row for each block
	power   []float32     // |x|², averaged over the blocks
	// repeats is the number of rows that share each one's noise.
	repeats  int
	combined []complex64
	scale    []float32
}

func newObservation(used int) observation {
	return observation{power: make([]float32, used), combined: make([]complex64, used), scale: make([]float32, used)}
}

// estimator turns the receiver's observation into a link's response.
type estimator struct {
	fit func(r *Receiver, h *linalg.Matrix)
	// countsVariance takes a symbol's variance as part of its power, which makes the
	// passes an EM algorithm. The papers count only its mean (Dinis, 17).
	countsVariance bool
}

var estimators = scheme.Methods[estimator]{
	"average": {fit: (*Receiver).average},
	"wiener":  {fit: (*Receiver).wiener, countsVariance: true},
}

// estimate brings the channel and the noise up to date with the belief.
func (r *Receiver) estimate() {
	if !r.knownChannel {
		if r.belief.basis != onPilots {
			r.subtractBelief()
		} else {
			r.measureClutter()
		}
		for rx := range r.Antennas {
			for tx := range r.Antennas {
				r.observe(tx, rx)
				r.estimator.fit(r, r.link(tx, rx))
			}
		}
	}
	if !r.knownNoise {
		r.subtractBelief()
		r.measureNoise()
	}
}

// subtractBelief leaves in the residual what the belief and the channel do not explain (Souto, 5).
func (r *Receiver) subtractBelief() {
	for rx := range r.Antennas {
		for i := range r.Blocks {
			r.subtract(r.residual[rx].Row(i), &r.belief.mean, rx, i)
		}
	}
}

// subtract stores a received block without what the channel makes of the symbols x.
func (r *Receiver) subtract(dst []complex64, x *linalg.Matrix, rx, block int) {
	rest := r.y[rx].Row(block)
	for tx := range r.Antennas {
		vec.Mul(r.spare, r.response(tx, rx, block), x.Row(r.row(tx, block)))
		vec.Sub(dst, rest, r.spare)
		rest = dst
	}
}

// observe looks at a link through the pilots at first, and then through the data too.
func (r *Receiver) observe(tx, rx int) {
	o := &r.observation
	o.matched.Resize(r.Blocks, r.Used)
	if r.belief.basis != onPilots {
		r.observeData(tx, rx)
	} else {
		r.observePilots(tx, rx)
	}
	if r.noise.jammed {
		for i := range r.Blocks {
			vec.MulReal(o.matched.Row(i), o.matched.Row(i), r.noise.trust)
		}
		for k, trust := range r.noise.trust {
			o.power[k] *= trust
		}
	}
}

// observePilots has the data as its noise (Dinis, 15). A block without pilots repeats the last that had them.
func (r *Receiver) observePilots(tx, rx int) {
	o, pilots := &r.observation, r.belief.mean.Row(r.row(tx, 0))
	for i := range r.Blocks {
		vec.MulConj(o.matched.Row(i), r.y[rx].Row(i-i%r.BlockStep), pilots)
	}
	vec.Power(o.power, pilots)
	o.repeats = r.BlockStep
}

// observeData takes pilots and data together as training (Dinis, 17), with the
// other antennas cancelled. It adds the link's own part back at the mean power,
// so that a block's stronger symbols do not look like a stronger channel.
func (r *Receiver) observeData(tx, rx int) {
	o, b := &r.observation, &r.belief
	clear(o.combined)
	for i := range r.Blocks {
		x := b.mean.Row(r.row(tx, i))
		vec.MulConj(o.matched.Row(i), r.residual[rx].Row(i), x)
		vec.AddMulConj(o.combined, x, x)
		if r.estimator.countsVariance && b.basis == onDecisions {
			variance := b.variance.Row(r.row(tx, i))
			vec.Add(o.combined, o.combined, variance)
			vec.Mul(r.spare, r.response(tx, rx, i), variance)
			vec.Sub(o.matched.Row(i), o.matched.Row(i), r.spare)
		}
	}
	vec.Scale(o.combined, o.combined, complex(1/float32(r.Blocks), 0))
	for i := range r.Blocks {
		vec.AddMulConj(o.matched.Row(i), r.response(tx, rx, i), o.combined)
	}
	for k, power := range o.combined {
		o.power[k] = real(power)
	}
	o.repeats = 1
}

// average is the papers' estimator: the mean over the frame (Dinis, 15 and 17)
// or over a moving window (Souto, 6), cut to the channel's length.
func (r *Receiver) average(h *linalg.Matrix) {
	o, window, rows := &r.observation, r.methods.Window, r.Blocks
	if window == 0 {
		window, rows = 2*r.Blocks, 1
	}
	// The carriers without pilots stay zero, which the truncation fills in at a loss of gain.
	gain := float32(1)
	if r.belief.basis == onPilots {
		gain = float32(r.spacing())
	}
	for k, power := range o.power {
		o.scale[k] = gain / max(power, 1e-12)
	}
	h.Resize(rows, r.Used)
	for i := range rows {
		from, to := max(i-window/2, 0), min(i+(window+1)/2, r.Blocks)
		clear(o.combined)
		for j := from; j < to; j++ {
			vec.AddScaled(o.combined, o.matched.Row(j), complex(1/float32(to-from), 0))
		}
		vec.MulReal(o.combined, o.combined, o.scale)
		r.constraint.Truncate(h.Row(i), o.combined)
	}
}

// wiener keeps only the taps, and the movement, that stand out of the noise.
func (r *Receiver) wiener(h *linalg.Matrix) {
	o := &r.observation
	r.constraint.Fit(h, &o.matched, o.power, r.noise.variance*float32(o.repeats))
}

// signalPower is the mean power that the channel gives a carrier at a receiving antenna.
func (r *Receiver) signalPower() float32 {
	var gains [maxAntennas * maxAntennas]float32
	for i, h := range r.h {
		gains[i] = vec.Energy(h.Data) / float32(len(h.Data))
	}
	return stat.Mean(gains[:len(r.h)]) * float32(r.power(r.Frame))
}
