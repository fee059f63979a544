package ksp

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// decodeQuickly tries a burst that has SNR to spare without the stages that only win
// the last decibel: following the carrier, fine timing, and a prior for each tap. If
// it fails, the burst is unchanged and still gets all of them.
func (d *demodulator) decodeQuickly(result *scheme.Result) (ok bool) {
	const (
		// spare is the SNR, over that at which the MCS reaches capacity, that leaves room for multipath.
		spare = 6
		// A carrier that may wander by more than this, in rad², has to be followed.
		steady     = 0.15
		iterations = 2
	)
	b := d.burst
	// Whoever has chosen other methods, or is looking at the channel, wants to see them at work.
	usual := d.methods.Regularise && d.methods.Timing == "fd" && !b.Detail
	if !usual || b.Wander.Over(d.Samples(b.Header)).Walk > steady {
		return false
	}
	d.rx.Load(d.coarseBlocks(b.Samples[0]))
	d.estimateOffsets()
	if d.snr < spare*(math.Exp2(b.Header.MCS.Efficiency())-1) {
		return false
	}
	d.window = pad + d.layout.Guard - d.lead()
	d.realign()
	d.rx.EstimateNoise()
	d.rx.estimateRoughly()
	d.demap()
	d.codec.Start(d.soft)
	for n := 1; n <= iterations; n++ {
		if d.codec.Iterate() {
			d.report(result, true, n)
			return true
		}
	}
	return false
}

// estimateRoughly is Estimate with one prior for all taps.
func (r *Receiver) estimateRoughly() {
	r.fitter.Rough = true
	r.Estimate()
	r.fitter.Rough = false
}
