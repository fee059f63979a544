package tracking

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
	"github.com/ofdmlink/ofdmlink/internal/phy/wiener"
)

// demodulator measures what the paper takes as known, and runs its estimator.
// That looks only backwards, so the decisions that it leads to then serve for
// a fit to the whole frame.
type demodulator struct {
	*Scheme
	rx        *Receiver
	codec     *codec.Codec
	transform *cp.Transform
	survey    *survey
	smoother  *cp.Smoother
	// pilotSlide works on the pilots' grid, and slide on all carriers.
	pilotSlide, slide *drift.Slide

	burst         *scheme.Burst
	iterations    int
	constellation *qam.Constellation
	offsets       drift.Offsets
	pilots        linalg.Matrix
	soft          []int16
	belief        cp.Belief
}

// NewDemodulator returns a demodulator for one goroutine.
func (s *Scheme) NewDemodulator() scheme.Demodulator {
	l, shape := s.layout, s.layout.Waveform.Waveform
	return &demodulator{
		Scheme: s, rx: scheme.Checked(NewReceiver(l, s.methods)), codec: scheme.Checked(codec.New(codec.Conv)),
		transform: cp.NewTransform(shape), survey: newSurvey(l, s.methods.Taps), smoother: cp.NewSmoother(shape, s.methods.Taps),
		pilotSlide: drift.NewSlide(l.gridWidth()), slide: drift.NewSlide(l.Used),
	}
}

func (d *demodulator) Demodulate(result *scheme.Result, b *scheme.Burst) {
	d.burst, d.constellation = b, scheme.Constellation(b.Header.MCS)
	d.soft = scratch.Resize(d.soft, d.configure(d.codec, b.Header))
	d.iterations = 0
	d.synchronise()
	d.rx.observePilots(&d.pilots)
	model, noise := d.survey.measure(&d.rx.Y, &d.pilots)
	ok := d.decode(model, noise)
	d.report(result)
	if !ok && !b.Hurry && worthRetrying(result.SNR, b.Header.MCS) {
		if ok = d.retry(model, noise); ok {
			d.report(result)
		}
	}
	stream := &result.Streams[0]
	stream.OK, stream.Data, result.Iterations = ok, d.codec.Payload(stream.Data[:0]), d.iterations
}

// worthRetrying reports whether a failure may be the estimator's. With QAM the
// SNR cannot tell, because wrong decisions lower it.
func worthRetrying(snr float64, mcs framing.MCS) bool {
	const overShannon = 4
	return mcs.BitsPerSymbol() > 2 || snr > overShannon*(math.Exp2(mcs.Efficiency())-1)
}

// retry runs filters for a slow, a moderate and a fast channel, each with the
// offsets that the one before found.
func (d *demodulator) retry(model wiener.Model, noise float32) (ok bool) {
	for _, model.Doppler = range [...]float64{0.006, 0.02, 0.09} {
		d.load()
		if d.decode(model, noise) {
			return true
		}
	}
	return false
}

// load splits the burst into carriers, with the offsets taken out.
func (d *demodulator) load() {
	b := d.burst
	d.transform.Load(&d.rx.Y, b.Samples[0], d.blocks(b.Header), cp.Lead(d.methods.Taps, b.Spread), d.offsets)
}

// synchronise takes the clock offset from the pilots, because it would walk a
// long frame out of its FFT windows. The filters follow the carrier offset.
func (d *demodulator) synchronise() {
	l := d.layout
	d.offsets = drift.Offsets{}
	d.load()
	d.rx.observePilots(&d.pilots)
	// A step on the grid is so many carriers and blocks, which multiply the slope alike.
	period := l.Period() * l.grid.Blocks * l.grid.Carriers
	widest := scheme.MaxSlope(l.Carriers, period)
	d.offsets = drift.Drift{Slope: d.pilotSlide.Slope(&d.pilots, widest)}.Offsets(l.Carriers, period)
	d.load()
}

func (d *demodulator) decode(model wiener.Model, noise float32) (ok bool) {
	// Filters designed for less noise than this would make too much of a wrong decision.
	const designNoise = 0.01
	d.rx.Estimate(d.constellation, model, max(noise, designNoise))
	d.straighten()
	d.smoother.Reset(noise)
	d.rx.Demap(d.soft, d.constellation, d.smoother.Weights())
	// The first round believes the carriers alone, and the later ones the decoder.
	for left := d.burst.Limit(d.methods.Iterations); ; left-- {
		d.iterations++
		d.believe()
		d.smoother.Smooth(&d.rx.H, &d.rx.Y, &d.belief)
		d.rx.demapBlocks(d.soft, d.constellation, d.weights)
		d.codec.Start(d.soft)
		if ok = d.codec.Iterate(); ok || left == 1 {
			return ok
		}
		d.codec.Posterior(d.soft)
	}
}

func (d *demodulator) weights(block int) []float32 {
	if d.burst.Interfered {
		return d.smoother.BlockWeights(block, &d.rx.H, &d.rx.Y, &d.belief)
	}
	return d.smoother.Weights()
}

// straighten takes out the offsets that the decisions show to be left.
func (d *demodulator) straighten() {
	l := d.layout
	left := d.slide.Straighten(&d.rx.byData, 2*scheme.MaxSlope(l.Carriers, l.Period()))
	left.Undo(&d.rx.Y)
	left.Undo(&d.rx.H)
	d.offsets = scheme.AddOffsets(d.offsets, left.Offsets(l.Carriers, l.Period()))
}

// believe turns the soft bits into the mean and the variance of every X.
func (d *demodulator) believe() {
	r, c, soft := d.rx, d.constellation, d.soft
	d.belief.Resize(r.Y.Rows, r.Used)
	for i := range r.Y.Rows {
		p := r.pattern(i)
		mean, variance := d.belief.Row(i)
		soft = interleave(r.planes, soft, p.slots[c.BitsPerSymbol()])
		c.Soft(mean, variance, r.planes, r.stride(c))
		for k, x := range mean {
			variance[k] = max(variance[k]-real(x)*real(x)-imag(x)*imag(x), 0) * p.data[k] * p.data[k]
		}
		vec.MulReal(mean, mean, p.data)
		r.pilots(r.pilot, i)
		vec.Add(mean, mean, r.pilot)
	}
}

func (d *demodulator) report(result *scheme.Result) {
	result.CFO, result.Clock, result.SNR = d.offsets.CFO, d.offsets.Clock, d.layout.SNR(d.rx.Y.Data, d.smoother.Noise())
	result.Constellation, result.Response = result.Constellation[:0], result.Response[:0]
	if !d.burst.Detail {
		return
	}
	r := d.rx
	for i := r.LeadIn; i < r.Y.Rows && len(result.Constellation) < scheme.ConstellationPoints; i++ {
		bare, gain := r.unpilot(i, r.H.Row(i))
		for k, amplitude := range r.pattern(i).data {
			if amplitude > 0 {
				result.ShowSymbols(bare[k:k+1], gain[k:])
			}
		}
	}
	result.Response = append(result.Response, r.H.Row(0)...)
}
