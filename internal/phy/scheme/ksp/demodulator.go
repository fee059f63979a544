package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// demodulator runs the stages in the order of section 9.2.1: offsets, timing,
// channel, and then decoding with the estimates embedded in its iterations (5.3.1).
type demodulator struct {
	*Scheme
	rx       *Receiver
	codec    *codec.Codec
	drift    *drift.Estimator
	follower follower

	burst         *scheme.Burst
	constellation *qam.Constellation
	offsets       drift.Offsets // as estimated
	applied       drift.Offsets // as taken out of aligned
	snr           float64       // of the first look at the pilots
	aligned       []complex64
	window        int // where in aligned the first block begins
	soft          []int16
	belief        Belief
}

// NewDemodulator returns a demodulator for one goroutine.
func (s *Scheme) NewDemodulator() scheme.Demodulator { return s.newDemodulator() }

func (s *Scheme) newDemodulator() *demodulator {
	return &demodulator{
		Scheme:   s,
		rx:       scheme.Checked(NewReceiver(s.layout, s.methods)),
		codec:    scheme.Checked(codec.New(s.layout.Code)),
		drift:    drift.NewEstimator(s.layout.pilotCarriers),
		follower: newFollower(s.layout),
	}
}

func (d *demodulator) Demodulate(result *scheme.Result, b *scheme.Burst) {
	d.begin(b)
	if d.decodeQuickly(result) {
		return
	}
	d.followPilots()
	d.synchronise()
	d.rx.EstimateNoise()
	d.rx.Estimate()
	if d.following() && d.followEstimate() {
		d.rx.Estimate()
	}
	d.decode(result)
	if !result.Streams[0].OK && d.following() {
		d.rewind()
	}
}

func (d *demodulator) begin(b *scheme.Burst) {
	d.burst, d.constellation = b, scheme.Constellation(b.Header.MCS)
	d.soft = scratch.Resize(d.soft, d.configure(d.codec, b.Header))
	d.follower.path = d.follower.path[:0]
}

// lead is the number of taps before the earliest path that puts the paths in the middle.
func (d *demodulator) lead() int { return max(d.methods.Taps-d.burst.Spread, 0) / 2 }

// coarseBlocks returns the blocks of a burst's samples where acquisition puts them.
func (d *demodulator) coarseBlocks(samples []complex64) []complex64 {
	return d.blocksAt(samples, scheme.Margin+d.layout.Guard-d.lead())
}

func (d *demodulator) decode(result *scheme.Result) {
	d.demap()
	d.codec.Start(d.soft)
	ok, iterations := d.iterate()
	d.report(result, ok, iterations)
}

func (d *demodulator) report(result *scheme.Result, ok bool, iterations int) {
	stream := &result.Streams[0]
	stream.OK, result.Iterations = ok, iterations
	stream.Data = d.codec.Payload(stream.Data[:0])
	result.CFO, result.Clock = d.offsets.CFO+d.follower.meanOffset(d.layout.Period()), d.offsets.Clock
	result.SNR = d.measureSNR(stream.OK)
	d.show(result)
}

// pad is how much of the burst's margins the aligned samples keep.
const pad = 64

func (d *demodulator) blocksAt(z []complex64, window int) []complex64 {
	return z[window:][:d.blocks(d.burst.Header)*d.layout.Period()]
}

func (d *demodulator) synchronise() {
	lead := d.lead()
	d.rx.Load(d.coarseBlocks(d.burst.Samples[0]))
	d.estimateOffsets()
	d.align()

	const edge, steps = 3, 3
	coarse, step := pad+d.layout.Guard-lead, max((lead-edge)/steps, 1)
	reach := max(lead-edge, 0) / step * step
	d.window = d.rx.locateWindow(d.aligned, d.rx.Blocks(), Search{coarse - reach, coarse + reach, step})
	d.rx.Load(d.blocksAt(d.aligned, d.window))
}

// estimateOffsets finds the clock offset around the pilots' turn (8.31). The
// same least-squares fit (8.43) is the decision-aided CFO estimate before there
// are any decisions.
func (d *demodulator) estimateOffsets() {
	const width = 0.7 // radians per block by which (8.31) may be wrong
	l, pilots := d.layout, d.rx.pilots.Data
	widest := scheme.MaxSlope(l.Carriers, l.Period())
	found := d.drift.Estimate(pilots, drift.Range{Centre: d.rx.pilotTurn(), Width: width, Slope: widest})
	d.offsets = found.Offsets(l.Carriers, l.Period())
	total, coherent := vec.Energy(pilots)/float32(len(pilots)), d.drift.Coherent(pilots, found)
	d.snr = float64(max(coherent, 0)/(max(total-coherent, 0)+scheme.MinNoise)) / l.PilotPower
	if d.methods.CFO != decisionAided {
		d.offsets.CFO = d.knownSymbolCFO()
	}
}

// negligible is the error power, relative to the noise's, that is not worth a correction.
const negligible = 0.005

// align takes the offsets out of the burst.
func (d *demodulator) align() {
	n := d.Samples(d.burst.Header)
	d.applied = d.offsets
	if d.offsets.ClockHarm(n, scheme.Band)*d.snr < negligible {
		d.applied.Clock = 0
	}
	// Zeros follow, for the timers that look past the last block.
	d.aligned = scratch.Resize(d.aligned, n+2*pad+d.methods.Taps)
	d.applied.Remove(d.aligned[:n+2*pad], d.burst.Samples[0], scheme.Margin-pad)
	clear(d.aligned[n+2*pad:])
}

// estimateAfter lists the iterations whose outcome is fed back. The estimates
// settle long before the decoder does (6.10.4), and each costs about ten iterations.
var estimateAfter = scheme.Schedule{At: []int{3, 6}, ThenEvery: 5}

// iterate decodes until the CRC holds or there is no hope.
func (d *demodulator) iterate() (ok bool, iterations int) {
	limit := d.burst.Limit(d.mostIterations())
	for iterations = 1; !d.codec.Iterate(); iterations++ {
		// Until the estimates have had their say, the soft values may yet improve.
		const settled = 7
		if iterations == limit || iterations > settled && d.codec.Hopeless() {
			return false, iterations
		}
		if estimateAfter.Has(iterations) {
			d.estimateAgain()
		}
	}
	return true, iterations
}

func (d *demodulator) estimateAgain() {
	refines, tracks := d.methods.Refine != noRefining, d.methods.CFO == decisionAided
	if !refines && !tracks {
		return
	}
	d.codec.Posterior(d.soft)
	d.belief.Set(d.constellation, d.soft)
	if tracks && d.correctOffsets() {
		d.rx.Estimate()
	}
	if refines {
		d.rx.Refine(d.belief)
		if d.following() && d.followEstimate() {
			d.rx.Refine(d.belief)
		}
	}
	d.demap()
	d.codec.Update(d.soft)
}

// correctOffsets aligns the burst again if the decisions show that it pays.
func (d *demodulator) correctOffsets() bool {
	left, n := d.rx.DecisionOffsets(d.belief), d.Samples(d.burst.Header)
	if d.following() {
		left.CFO = 0 // followEstimate sees to it
	}
	if left.Harm(n, scheme.Band)*d.snr < negligible {
		return false
	}
	d.offsets = scheme.AddOffsets(d.applied, left)
	d.realign()
	return true
}

func (d *demodulator) realign() {
	d.align()
	d.rx.Load(d.blocksAt(d.aligned, d.window))
}

// pilotsShowSNR is the least SNR that the pilots measure to a fraction of a dB, unless they are few.
const pilotsShowSNR = 2.5

func (d *demodulator) fewPilots() bool {
	// A second fit of a long response would cost more than the whole frame, and it has many pilots anyway.
	const enoughPilots, longResponse = 448, 64
	return d.rx.Blocks()*d.layout.Pilots < enoughPilots && d.methods.Taps <= longResponse
}

// measureSNR uses the pilots where they are enough, and the decoded data elsewhere.
func (d *demodulator) measureSNR(decoded bool) float64 {
	short := d.fewPilots()
	if decoded && (short || d.snr < pilotsShowSNR) {
		d.codec.Posterior(d.soft)
		d.belief.Set(d.constellation, d.soft)
		// So few pilots leave an error in the channel that would count as noise.
		if short && d.methods.Refine != noRefining {
			d.rx.Refine(d.belief)
			d.rx.Detect()
		} else if d.boosted() { // for the weights of noise alone
			d.rx.Detect()
		}
		return d.rx.residualSNR(d.belief.Mean)
	}
	return float64(max(d.rx.power-d.rx.noise, 0.01*d.rx.noise) / d.rx.noise)
}

func (d *demodulator) show(result *scheme.Result) {
	result.Constellation, result.Response = result.Constellation[:0], result.Response[:0]
	if !d.burst.Detail {
		return
	}
	for i := range d.rx.Blocks() {
		y, h, _ := d.rx.data.Block(i)
		result.ShowSymbols(y, h)
	}
	result.Response = append(result.Response, d.rx.data.h.Row(0)...)
	vec.Scale(result.Response, result.Response, complex(1/(d.layout.scale*float32(d.layout.Carriers)), 0))
}
