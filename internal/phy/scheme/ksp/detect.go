package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// detector separates the data carriers of the loaded blocks.
type detector interface{ detect(data *Carriers) }

var detectors = stages[detector]{
	"fd":   func(r *Receiver) (detector, error) { return newFDDetector(r), nil },
	"zf":   newZFDetector,
	"mlsd": newMLSD,
}

// guardEcho is the guard as the channel delivers it.
type guardEcho struct {
	padded   []complex64 // the guard between zeros
	reversed []complex64
	// samples has the part that falls into the guard, and then what spills into the next block.
	samples []complex64
}

func newGuardEcho(r *Receiver) guardEcho {
	taps := r.methods.Taps
	g := guardEcho{
		padded:   make([]complex64, 2*r.Guard+taps),
		reversed: make([]complex64, taps),
		samples:  make([]complex64, 2*r.Guard),
	}
	copy(g.padded[taps-1:], r.guard)
	return g
}

func (g *guardEcho) set(taps []complex64) {
	for l, tap := range taps {
		g.reversed[len(taps)-1-l] = stat.Conj(tap)
	}
	vec.Correlate(g.samples, g.padded, g.reversed)
}

// remove stores the first and the last Guard samples of a block and its guard
// without the guards' part in them (4.3).
func (g *guardEcho) remove(head, tail, z []complex64) {
	vec.Sub(head, z, g.samples[len(head):])
	vec.Sub(tail, z[len(z)-len(tail):], g.samples)
}

// response stores the gain of every carrier, at the scale of an unscaled FFT of the samples.
func (r *Receiver) response(spectrum, taps []complex64) {
	vec.Scale(spectrum[:len(taps)], taps, complex(r.scale*float32(r.Carriers), 0))
	clear(spectrum[len(taps):])
	r.folder.plan.Forward(spectrum, spectrum)
}

// fdDetector folds, transforms and treats each carrier alone (4.2).
type fdDetector struct {
	r                      *Receiver
	echo                   guardEcho
	spectrum, tail         []complex64
	headWeight, tailWeight []float32
}

func newFDDetector(r *Receiver) *fdDetector {
	return &fdDetector{
		r: r, echo: newGuardEcho(r),
		spectrum: make([]complex64, r.Carriers), tail: make([]complex64, r.Guard),
		headWeight: make([]float32, r.Guard), tailWeight: make([]float32, r.Guard),
	}
}

func (d *fdDetector) detect(data *Carriers) {
	r := d.r
	data.y.Resize(r.Blocks(), r.Data())
	data.h.Resize(r.channel.Rows, r.Data())
	data.weight = scratch.Resize(data.weight, r.Data())
	var noisySamples float32
	for i := range r.Blocks() {
		if i < r.channel.Rows {
			d.setChannel(data, i)
			noisySamples = max(noisySamples, d.weighFold(r.channel.Taps(i)))
		}
		z, head := r.block(i), d.spectrum[:r.Guard]
		d.echo.remove(head, d.tail, z)
		vec.MulReal(head, head, d.headWeight)
		vec.MulReal(d.tail, d.tail, d.tailWeight)
		vec.Add(head, head, d.tail)
		copy(d.spectrum[r.Guard:], z[r.Guard:])
		r.folder.plan.Forward(d.spectrum, d.spectrum)
		r.gatherData(data.y.Row(i), d.spectrum)
	}
	scratch.Fill(data.weight, 1/(r.noise*noisySamples))
}

// setChannel takes a block's gains and the guard's echo from the channel estimate.
func (d *fdDetector) setChannel(data *Carriers, block int) {
	taps := d.r.channel.Taps(block)
	d.r.response(d.spectrum, taps)
	d.r.gatherData(data.h.Row(block), d.spectrum)
	d.echo.set(taps)
}

// weighFold sets the weights of the two samples that the fold adds, and returns
// how many samples' worth of noise a block then holds. The thesis adds both
// whole, which costs ν/N in noise (4.27). But before the channel's first path
// only the tail holds data, and after its last only the head, so Wiener weights
// win nearly all of that back.
func (d *fdDetector) weighFold(taps []complex64) float32 {
	r := d.r
	if !r.methods.Regularise {
		scratch.Fill(d.headWeight, 1)
		scratch.Fill(d.tailWeight, 1)
		return float32(r.Period())
	}
	total := vec.Energy(taps)
	weigh := func(power float32) float32 { return power * (total + r.noise) / (total*(power+r.noise) + 1e-30) }
	samples := float32(r.Carriers - r.Guard)
	var arrived float32
	for n := range r.Guard {
		if n < len(taps) {
			arrived += stat.Power(taps[n])
		}
		head, tail := weigh(arrived), weigh(max(total-arrived, 0))
		d.headWeight[n], d.tailWeight[n] = head, tail
		samples += head*head + tail*tail
	}
	return samples
}
