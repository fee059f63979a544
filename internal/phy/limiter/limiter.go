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

// steps is the multiple of its excess that each round takes off. The fewer peaks
// are left, the less of their excess lies in the band. Five rounds of these come within
// 0.1 dB of the range that the nearest signal under the ceiling would give.
var steps = [...]float32{0.87, 1, 2.15, 2.55, 5}

// shape is the distortion's filter by FFT bin, with the transforms' scale undone.
var shape = sync.OnceValue(func() []float32 {
	gains := make([]float32, segment)
	for bin := range gains {
		f := float64(min(bin, segment-bin)) / segment
		s := math.Sin(math.Pi / 2 * min(max((stopEdge-f)/(stopEdge-passEdge), 0), 1))
		gains[bin] = float32(s * s / (oversampling * segment))
	}
	return gains
})

// Limiter is for one goroutine.
type Limiter struct {
	plan, finePlan *fft.Plan
	samples        [segment]complex64
	// spectrum is that of the oversampled segment, and stays zero outside the band.
	spectrum, fine, clipped [oversampling * segment]complex64
}

// New returns a Limiter.
func New() *Limiter {
	return &Limiter{plan: fft.Must(segment), finePlan: fft.Must(oversampling * segment)}
}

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
	const half, upper = segment / 2, oversampling*segment - segment/2
	x := l.samples[:]
	l.plan.Forward(x, x)
	vec.Scale(l.spectrum[:half], x, 1.0/segment)
	vec.Scale(l.spectrum[upper:], x[half:], 1.0/segment)
	for _, step := range steps {
		excess := l.fine[:]
		l.finePlan.Inverse(excess, l.spectrum[:])
		vec.Limit(l.clipped[:], excess, Ceiling)
		vec.Sub(excess, excess, l.clipped[:])
		if vec.Energy(excess) == 0 {
			break
		}
		l.finePlan.Forward(excess, excess)
		vec.MulReal(x[:half], excess, shape())
		vec.MulReal(x[half:], excess[upper:], shape()[half:])
		vec.AddScaled(l.spectrum[:half], x, complex(-step, 0))
		vec.AddScaled(l.spectrum[upper:], x[half:], complex(-step, 0))
	}
	copy(x, l.spectrum[:half])
	copy(x[half:], l.spectrum[upper:])
	l.plan.Inverse(x, x)
}
