package tracking

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/phy/wiener"
)

// followEmbedded is the three-step estimator of section III.A.
func (r *Receiver) followEmbedded(model wiener.Model, noise float32) {
	depth, dataPower := r.span.Blocks, r.dataPower()
	r.predict.Design(model, r.span, everyPlace, noise/dataPower)
	// An error in the prediction leaves some of the data on the pilots.
	r.track.Design(model, r.span, everyPlace, (noise+r.predict.MSE(depth)*dataPower)/r.pilotPower)
	r.byPilots.Resize(r.Y.Rows, r.Used)
	copy(r.byPilots.Data, r.byData.Data[:r.LeadIn*r.Used])

	for i := r.LeadIn; i < r.Y.Rows; i++ {
		predicted, tracked, smoothed := r.Predicted.Row(i), r.Tracked.Row(i), r.H.Row(i)
		r.predict.Apply(predicted, r.window(&r.byData, i-depth, depth), depth)

		r.decide(i, predicted)
		r.normalise(r.byPilots.Row(i), predicted, r.pilot, r.pilotPower)
		r.filterUpTo(tracked, &r.track, &r.byPilots, i)

		r.steady(tracked, predicted)
		r.decide(i, tracked)
		r.normalise(r.byData.Row(i), tracked, r.data, dataPower)
		r.filterUpTo(smoothed, &r.smooth, &r.byData, i)

		// The blocks to come see this one through its final estimates.
		r.decide(i, smoothed)
		r.normalise(r.byPilots.Row(i), smoothed, r.pilot, r.pilotPower)
		r.normalise(r.byData.Row(i), smoothed, r.data, dataPower)
	}
}

// steady leans the second step's estimate on the first for QAM, whose decisions
// cannot bear the noise of the weak pilots. The paper has QPSK alone.
func (r *Receiver) steady(tracked, predicted []complex64) {
	const anchor = 0.3
	if r.constellation.Planes() > 1 {
		vec.Scale(tracked, tracked, anchor)
		vec.AddScaled(tracked, predicted, 1-anchor)
	}
}

// followInserted is the baseline of section III.B: it interpolates between the
// pilots on both sides of a block, and then smooths with the decisions.
func (r *Receiver) followInserted(model wiener.Model, noise float32) {
	r.observePilots(&r.byPilots)
	span := wiener.Extent{Carriers: r.span.Carriers, Blocks: min(r.span.Blocks, r.byPilots.Rows)}
	r.track.Design(model, span, r.grid, noise)

	for i := r.LeadIn; i < r.Y.Rows; i++ {
		tracked, smoothed := r.Tracked.Row(i), r.H.Row(i)
		first := max(min(i/r.grid.Blocks-(span.Blocks-1)/2, r.byPilots.Rows-span.Blocks), 0)
		r.track.Apply(tracked, r.window(&r.byPilots, first, span.Blocks), i-first*r.grid.Blocks)
		r.observeInserted(i, tracked)
		r.filterUpTo(smoothed, &r.smooth, &r.byData, i)
		r.observeInserted(i, smoothed)
	}
}

// observeInserted is (8), with each pilot standing for its own decision.
func (r *Receiver) observeInserted(block int, h []complex64) {
	r.decide(block, h)
	vec.Add(r.data, r.data, r.pilot)
	r.normalise(r.byData.Row(block), h, r.data, 1)
}
