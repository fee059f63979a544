package ksp

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// decodeQuickly tries a burst that has SNR to spare without the stages that only win the last
// decibel: following the carrier, fine timing, a prior for each tap, and a weighted fold.
// If it fails, the burst is unchanged and still gets all of them.
func (d *demodulator) decodeQuickly(result *scheme.Result) (ok bool) {
	const (
		// spare is the SNR, over that at which the MCS reaches capacity, that leaves room for multipath.
		spare = 6
		// A carrier that may wander by more than this, in rad², has to be followed.
		steady     = 0.15
		iterations = 2
	)
	b, m := d.burst, &d.methods
	// Whoever has chosen other methods, or is looking at the channel, wants to see them at work.
	detector, usual := d.rx.detector.(*fdDetector)
	usual = usual && m.Regularise && m.Timing == "fd" && m.Estimator == "fd-pilot" && !b.Detail
	if !usual || b.Wander.Over(d.Samples(b.Header)).Walk > steady {
		return false
	}
	d.rx.loadCarriers(d.coarseBlocks(b.Samples[0]))
	d.estimateOffsets()
	if d.snr < spare*(math.Exp2(b.Header.MCS.Efficiency())-1) {
		return false
	}
	if d.turningSuffices() {
		d.rx.turnBack(d.offsets.Drift(d.layout.Carriers, d.layout.Period()))
	} else {
		d.align()
		d.rx.loadCarriers(d.blocksAt(d.aligned, pad+d.layout.Guard-d.lead()))
	}
	d.rx.EstimateNoise()
	d.rx.estimateRoughly()
	detector.detectLoaded(&d.rx.data)
	d.rx.discountInterference()
	d.demapDetected()
	d.codec.Start(d.soft)
	for n := 1; n <= iterations; n++ {
		if d.codec.Iterate() {
			d.report(result, true, n)
			return true
		}
	}
	return false
}

// turningSuffices tells whether the offsets do so little within a block that its carriers need
// only be turned, and whether the samples, which that leaves as they are, will be needed no more.
func (d *demodulator) turningSuffices() bool {
	const slight = 0.05 // of the noise, which is 0.2 dB
	slide := math.Abs(d.offsets.Clock) * float64(d.Samples(d.burst.Header))
	return d.offsets.Harm(d.layout.Period(), scheme.Band)*d.snr < slight && slide < float64(d.lead())/4 && !d.fewPilots() && d.snr >= pilotsShowSNR
}

// loadCarriers is Load that also keeps the data carriers of the same transforms.
func (r *Receiver) loadCarriers(z []complex64) {
	r.data.y.Resize(len(z)/r.Period(), r.Data())
	r.load(z, func(i int, spectrum []complex64) { r.gatherData(r.data.y.Row(i), spectrum) })
}

// turnBack takes a drift out of what loadCarriers has kept.
func (r *Receiver) turnBack(by drift.Drift) {
	r.turns = scratch.Resize(r.turns, 2*r.Used)
	step, turn := r.turns[:r.Used], r.turns[r.Used:]
	half := r.Carriers / 2
	scratch.Fill(r.spare, 1)
	vec.Rotate(r.spare[:half], r.spare, -by.Phase, -by.Slope)
	vec.Rotate(r.spare[half:], r.spare[half:], by.Slope*float64(r.Carriers-half)-by.Phase, -by.Slope)
	r.gatherData(step, r.spare)
	r.gatherPilots(step[r.Data():], r.spare)
	copy(turn, step)
	for i := 1; i < r.Blocks(); i++ {
		vec.Mul(r.data.y.Row(i), r.data.y.Row(i), turn)
		vec.Mul(r.pilots.Row(i), r.pilots.Row(i), turn[r.Data():])
		vec.Mul(turn, turn, step)
	}
}

// estimateRoughly is Estimate with one prior for all taps.
func (r *Receiver) estimateRoughly() {
	r.fitter.Rough = true
	r.Estimate()
	r.fitter.Rough = false
}

// detectLoaded is detect on what loadCarriers has kept. That has the guards' part in it,
// which is the same in every block, and so comes out of the carriers (4.3).
func (d *fdDetector) detectLoaded(data *Carriers) {
	r := d.r
	data.h.Resize(r.channel.Rows, r.Data())
	echo := r.spare[:r.Data()]
	for i := range r.Blocks() {
		if i < r.channel.Rows {
			d.setChannel(data, i)
			vec.Add(d.spectrum[:r.Guard], d.echo.samples, d.echo.samples[r.Guard:])
			clear(d.spectrum[r.Guard:])
			r.folder.plan.Forward(d.spectrum, d.spectrum)
			r.gatherData(echo, d.spectrum)
		}
		vec.Sub(data.y.Row(i), data.y.Row(i), echo)
	}
	data.weight = scratch.Resize(data.weight, r.Data())
	scratch.Fill(data.weight, 1/(r.noise*float32(r.Period())))
}
