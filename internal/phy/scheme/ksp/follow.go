package ksp

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// follower takes the carrier's wander out of a burst, which at a low rate lasts far
// longer than the carrier's phase does. The stages after it see a steady carrier.
type follower struct {
	tracker drift.Tracker
	// path has the phase that was taken out at the middle of each block, or nothing if the burst is too short to wander.
	path, change []float64

	block, pilots []complex64
	// reference is the recent mean of the pilots, in the phase of the carrier.
	reference []complex64
	// The recent power of the pilots along reference, and in each dimension across it.
	along, across float32
}

func newFollower(l *Layout) follower {
	return follower{block: make([]complex64, l.Period()), pilots: make([]complex64, l.Pilots), reference: make([]complex64, l.Pilots)}
}

// followPilots tracks the carrier through the burst. Each block is tuned by those
// before it, because a long burst drifts by more than the spacing of its carriers.
func (d *demodulator) followPilots() {
	const steady = 0.03 // rad² over the burst
	f, l := &d.follower, d.layout
	if d.burst.Wander.Over(d.Samples(d.burst.Header)).Walk < steady {
		return
	}
	f.along, f.across = 0, 0
	f.tracker.Start(d.burst.Wander.Over(l.Period()))
	l.delayKnown(f.block, min(d.lead()+d.burst.Spread/2, l.Guard))
	d.rx.folder.pilots(f.reference, f.block)
	z := d.coarseBlocks(d.burst.Samples[0])
	for i := range len(z) / l.Period() {
		phase, advance := f.tracker.Expect()
		vec.Rotate(f.block, z[i*l.Period():], advance/2-phase, -advance/float64(l.Period()))
		d.rx.folder.pilots(f.pilots, f.block)
		f.observe(i, l.Period())
	}
	f.path = append(f.path, f.tracker.Smooth()...)
	d.unwind(f.path)
}

// observe measures a block's phase against the reference, and then adds its pilots to that.
func (f *follower) observe(block, period int) {
	// In more samples than this, a clock error would smear the reference.
	const memory = 4096
	size := stat.Sqrt(vec.Energy(f.reference)) + 1e-15
	gain := vec.Dot(f.pilots, f.reference) * complex(1/size, 0)
	least := min(float32(period)/memory, 0.25)
	share := max(1/float32(block+1), least)
	f.along += share * (stat.Power(gain) - f.along)
	f.across += share * (max(vec.Energy(f.pilots)-stat.Power(gain), 0)/float32(len(f.pilots)-1) - f.across)
	amplitude := stat.Sqrt(max(f.along-f.across, f.across/2))
	turn := f.tracker.Observe(gain * complex(2*amplitude/(f.across+scheme.MinNoise), 0))

	// The first reference is the known signal by a single path. It counts for more, the less a block says.
	if block == 0 {
		vec.Scale(f.reference, f.reference, complex(amplitude/size, 0))
	}
	share = max(1/(float32(block+1)+float32(len(f.pilots))*f.across/(amplitude*amplitude+scheme.MinNoise)), least)
	vec.Scale(f.reference, f.reference, complex(1-share, 0))
	vec.AddScaled(f.reference, f.pilots, stat.Phasor(-turn)*complex(share, 0))
}

func (d *demodulator) following() bool { return len(d.follower.path) > 0 }

func (d *demodulator) unwind(path []float64) {
	l := d.layout
	drift.Unwind(d.burst.Samples[0], path, scheme.Margin+l.Guard+l.Carriers/2, l.Period())
}

// rewind leaves the burst's samples as they came.
func (d *demodulator) rewind() {
	for i, phase := range d.follower.path {
		d.follower.path[i] = -phase
	}
	d.unwind(d.follower.path)
}

// followEstimate tracks the carrier again, by how each block's matched filter agrees
// with the channel that was fitted to it. It reports whether that moved the samples.
func (d *demodulator) followEstimate() bool {
	f, r := &d.follower, d.rx
	for i, phase := range f.path {
		f.tracker.Revise(i, phase, vec.Dot(r.matched.Row(i), r.channel.Taps(i))*complex(2/r.noise, 0))
	}
	var harm float64
	f.change = append(f.change[:0], f.tracker.Smooth()...)
	for i, phase := range f.path {
		f.change[i] -= phase
		harm += f.change[i] * f.change[i] / float64(len(f.path))
	}
	if !(harm/float64(r.noise) > negligible) {
		return false
	}
	for i, change := range f.change {
		f.path[i] += change
	}
	d.unwind(f.change)
	d.realign()
	return true
}

// meanOffset is the carrier offset that the path took out, in cycles per sample.
func (f *follower) meanOffset(period int) float64 {
	last := len(f.path) - 1
	if last < 1 {
		return 0
	}
	return (f.path[last] - f.path[0]) / (2 * math.Pi * float64(last*period))
}
