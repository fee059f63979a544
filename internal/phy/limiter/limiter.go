// Package limiter holds a burst's envelope under a ceiling, between its samples
// too, and keeps the distortion inside the band.
//
// It clips four times oversampled and filters what it took off, several times over
// (Armstrong, "Peak-to-average power reduction for OFDM by repeated clipping and
// frequency domain filtering").
package limiter

import (
	"math"
	"sync"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// Ceiling is the magnitude at which samples are clipped. The peaks that filtering
	// brings back are rarely over Peak, and at most 0.3 dB over the Ceiling.
	Ceiling = 0.985
	// Peak is the largest magnitude that an 8-bit converter takes at any phase.
	Peak = 127.0 / 128

	oversampling = 4
	// A burst is limited in overlapping segments. The transform's wrap spoils each one's
	// edges, and after those it fades into its neighbour, which cannot raise a peak.
	segment, edge, fade = 1024, 32, 32
	hop                 = segment - 2*edge - fade

	// The distortion is kept whole up to passEdge, and is gone at stopEdge, in cycles per sample.
	passEdge, stopEdge = 0.445, 0.47
)

// A round clips some of the four phases of the oversampled signal, and takes a
// multiple of their excess off.
type round struct {
	phases []int
	step   float32
}

// rounds was found by a numerical search for the longest range at qpsk-1/2, and comes within
// 0.1 dB of the nearest signal under the ceiling. Small first steps spare what later ones would undo.
var rounds = [...]round{
	{[]int{0}, 0.32}, {[]int{2}, 0.44}, {[]int{1}, 0.4}, {[]int{3}, 0.56},
	{[]int{0}, 0.71}, {[]int{2}, 0.83}, {[]int{1}, 0.9}, {[]int{3}, 0.9},
	{[]int{0}, 1.05}, {[]int{2}, 1.08}, {[]int{1}, 1}, {[]int{3}, 0.92},
	{[]int{0, 1, 2, 3}, 1.07},
}

// phase has, by FFT bin, the way to one phase of the oversampled signal and back.
type phase struct {
	advance [segment]complex64
	// filter is advance within the distortion's band, and undoes the transforms' scale.
	filter [segment]complex64
}

var phases = sync.OnceValue(func() *[oversampling]phase {
	all := new([oversampling]phase)
	for bin := range segment {
		f := math.Remainder(float64(bin)/segment, 1)
		edge := math.Sin(math.Pi / 2 * min(max((stopEdge-math.Abs(f))/(stopEdge-passEdge), 0), 1))
		for p := range all {
			all[p].advance[bin] = stat.Phasor(2 * math.Pi * f * float64(p) / oversampling)
			all[p].filter[bin] = all[p].advance[bin] * complex(float32(edge*edge/segment), 0)
		}
	}
	return all
})

// Limiter is for one goroutine.
type Limiter struct {
	// These come first, so that they begin on cache lines.
	samples, spectrum, clipped, excess [segment]complex64
	plan                               *fft.Plan
}

// New returns a Limiter.
func New() *Limiter { return &Limiter{plan: fft.Must(segment)} }

// Limit fills dst from src, a burst within ±stopEdge that has silence on both sides. They must not overlap.
func (l *Limiter) Limit(dst, src []complex64) {
	for from := 0; from == 0 || from+fade < len(dst); from += hop {
		clear(l.samples[:])
		copy(l.samples[max(edge-from, 0):], src[max(from-edge, 0):len(dst)])
		l.limitSegment()
		good, out := l.samples[edge:segment-edge], dst[from:]
		for i := 0; from > 0 && i < fade; i++ {
			good[i] = out[i] + (good[i]-out[i])*complex((float32(i)+0.5)/fade, 0)
		}
		copy(out, good)
	}
}

func (l *Limiter) limitSegment() {
	x, spectrum, excess := l.samples[:], l.spectrum[:], l.excess[:]
	l.plan.Forward(spectrum, x)
	vec.Scale(spectrum, spectrum, 1.0/segment)
	for _, r := range rounds {
		clear(excess)
		for _, p := range r.phases {
			phase := &phases()[p]
			vec.Mul(x, spectrum, phase.advance[:])
			l.plan.Inverse(x, x)
			vec.Limit(l.clipped[:], x, Ceiling)
			vec.Sub(x, x, l.clipped[:])
			l.plan.Forward(x, x)
			vec.AddMulConj(excess, x, phase.filter[:])
		}
		vec.AddScaled(spectrum, excess, complex(-r.step, 0))
	}
	l.plan.Inverse(x, spectrum)
}
