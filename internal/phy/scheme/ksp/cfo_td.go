package ksp

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// repetition is the correlation between samples and their copies lag samples later.
type repetition struct {
	lag     int
	product complex64
	pairs   int
	energy  float32 // the mean of the two sides'
}

func (p *repetition) add(first, second []complex64) {
	p.product += vec.Dot(second[:len(first)], first)
	p.pairs += len(first)
	p.energy += (vec.Energy(first) + vec.Energy(second[:len(first)])) / 2
}

// offset is the carrier offset that turns the copies, in cycles per sample.
func (p repetition) offset() float64 { return stat.Angle(p.product) / (2 * math.Pi * float64(p.lag)) }

// variance is that of offset, judged by how much of the samples does not repeat.
func (p repetition) variance() float64 {
	const tiny = 1e-30
	energy, coherent := float64(p.energy), float64(stat.Power(p.product))
	turn := 2 * math.Pi * float64(p.lag)
	return max(energy*energy-coherent, 0) / (2*float64(p.pairs)*coherent + tiny) / (turn * turn)
}

// slide compares the two ends of each TDS guard (7.4, 8.8).
func (l *Layout) slide(z []complex64, blocks int) repetition {
	_, period := tdsParts(l.Guard)
	p := repetition{lag: period}
	for i := range blocks {
		guard := z[i*l.Period()+l.Carriers:][:l.Guard]
		p.add(guard[:l.Guard-period], guard[period:])
	}
	return p
}

// successive compares each block, from a sample to the end of its guard, with the next block.
func (l *Layout) successive(z []complex64, blocks, from int) repetition {
	p := repetition{lag: l.Period()}
	for i := 1; i < blocks; i++ {
		p.add(z[(i-1)*l.Period()+from:i*l.Period()], z[i*l.Period()+from:])
	}
	return p
}

func (l *Layout) successiveGuards(z []complex64, blocks int) repetition { // (8.18)
	return l.successive(z, blocks, l.Carriers)
}

func (l *Layout) successiveBlocks(z []complex64, blocks int) repetition { // (8.22)
	return l.successive(z, blocks, 0)
}

// composite compares successive guards after correlating each with what was sent (8.15).
func (l *Layout) composite(z []complex64, blocks int) repetition {
	start, sequence := l.pseudoNoise()
	p := repetition{lag: l.Period(), pairs: blocks - 1}
	before := vec.Dot(z[start:][:len(sequence)], sequence)
	for i := 1; i < blocks; i++ {
		now := vec.Dot(z[start+i*l.Period():][:len(sequence)], sequence)
		p.product += now * stat.Conj(before)
		p.energy += (stat.Power(now) + stat.Power(before)) / 2
		before = now
	}
	return p
}

// repetitionCFO estimates the carrier offset in the time domain, from known samples that repeat.
type repetitionCFO struct {
	r       *Receiver
	measure func(l *Layout, z []complex64, blocks int) repetition
	paths   cpcTimer
}

func repetitionOf(measure func(*Layout, []complex64, int) repetition) func(*Receiver) (cfoEstimator, error) {
	return func(r *Receiver) (cfoEstimator, error) {
		return &repetitionCFO{r: r, measure: measure, paths: cpcTimer{layout: r.Layout}}, nil
	}
}

func newSlideCFO(r *Receiver) (cfoEstimator, error) {
	if err := r.needTDS("cfo", "slide"); err != nil {
		return nil, err
	}
	return repetitionOf((*Layout).slide)(r)
}

func (e *repetitionCFO) offset() float64 { return e.measure(e.r.Layout, e.r.z, e.r.Blocks()).offset() }

// knownSymbolCFO is Receiver.CFO for a burst. The time-domain methods are
// aimed at the strongest path, because they take the guard's place for granted.
// They can also be worse than the preamble's estimate, which is already taken
// out, so each of the two counts by the inverse of its variance.
func (d *demodulator) knownSymbolCFO() float64 {
	e, inTime := d.rx.cfo.(*repetitionCFO)
	if !inTime {
		return d.rx.CFO()
	}
	const slack = 3 // samples by which acquisition may miss a path
	z, first := d.burst.Samples[0], scheme.Margin+d.layout.Guard
	path := e.paths.locate(z, d.rx.Blocks(), Search{first - slack, first + min(d.burst.Spread, d.methods.Taps) + slack, 1})
	found := e.measure(d.layout, z[path:], d.rx.Blocks())
	left := scheme.CoarseCFOError * scheme.CoarseCFOError / max(d.snr, 1)
	return found.offset() * left / (left + found.variance())
}
