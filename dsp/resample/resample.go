// Package resample changes the sample rate of a stream, and corrects the
// sample clock of a burst.
package resample

import (
	"fmt"
	"math"
	"slices"
)

const (
	// attenuation, in dB, keeps the ripple and an image together 55 down.
	attenuation = 62.5
	// maxRatio and maxPassband bound the length of the filter.
	maxRatio    = 1000
	maxPassband = 0.49
)

// A filter turns a window of the input into output.
type filter interface {
	// history returns how many samples before its own time an output reads.
	history() int
	// span returns the most samples that one output needs in the window.
	span() int
	// run appends every output that window allows, and returns how many of its
	// samples will not be needed again.
	run(dst, window []complex64) (out []complex64, used int)
	reset()
}

// A Resampler converts a stream from one rate to another. It adds no delay:
// output k is the input at time k·inRate/outRate, with zeros before the first
// input. The output is the same to the last bit however the input is cut up.
type Resampler struct {
	inRate, outRate float64
	filter          filter // nil if the rates are equal
	window          []complex64
	taken, given    int64
}

// New returns a resampler that is flat up to ±passband Hz. Whatever would alias
// into that band, and every image of it, is at least 55 dB down. The passband
// may reach 0.49 of the lower rate, and the rates may differ 1000-fold.
func New(inRate, outRate, passband float64) (*Resampler, error) {
	low, high := min(inRate, outRate), max(inRate, outRate)
	switch {
	case !(low > 0) || math.IsInf(high, 0):
		return nil, fmt.Errorf("cannot resample from %g to %g samples/s: rates must be positive and finite", inRate, outRate)
	case high > maxRatio*low:
		return nil, fmt.Errorf("cannot resample from %g to %g samples/s: use rates within a factor of %d", inRate, outRate, maxRatio)
	case !(passband > 0 && passband <= maxPassband*low):
		return nil, fmt.Errorf("cannot keep ±%g Hz at %g samples/s: the passband must be above 0 and at most %g Hz", passband, low, maxPassband*low)
	}
	r := &Resampler{inRate: inRate, outRate: outRate}
	if inRate != outRate {
		r.filter = newFilter(inRate, outRate, passband)
		r.window = make([]complex64, 0, 2*r.filter.span())
	}
	r.Reset()
	return r, nil
}

func newFilter(inRate, outRate, passband float64) filter {
	low := min(inRate, outRate)
	// Kaiser's formula falls short for very wide transitions.
	transition := min(1-2*passband/low, 0.3)
	switch {
	case math.Mod(outRate, inRate) == 0:
		return newInterpolator(int(outRate/inRate), transition)
	case math.Mod(inRate, outRate) == 0:
		return newDecimator(int(inRate/outRate), transition)
	}
	pulse := newLowpass(low/inRate, transition*low/inRate, attenuation)
	if s, ok := newRational(pulse, inRate, outRate); ok {
		return s
	}
	return newPolyphase(pulse, inRate/outRate)
}

// Reset starts a new stream.
func (r *Resampler) Reset() {
	r.taken, r.given = 0, 0
	if r.filter != nil {
		r.filter.reset()
		r.window = r.window[:r.filter.history()]
		clear(r.window)
	}
}

// Process appends to dst the outputs that src completes. It allocates only if
// dst is too small. dst must not overlap src.
func (r *Resampler) Process(dst, src []complex64) []complex64 {
	if r.filter == nil {
		return append(dst, src...)
	}
	r.taken += int64(len(src))
	// Only the start of src needs joining to the samples before it. The rest is
	// filtered where it lies.
	n := min(len(src), cap(r.window)-len(r.window))
	dst = r.drain(dst, append(r.window, src[:n]...))
	if n < len(src) {
		dst = r.drain(dst, src[n-len(r.window):])
	}
	return dst
}

// Flush appends the outputs up to the end of the input, as if zeros followed,
// and starts a new stream. N inputs give ⌈N·outRate/inRate⌉ outputs in all.
func (r *Resampler) Flush(dst []complex64) []complex64 {
	total := int64(math.Ceil(float64(r.taken) * r.outRate / r.inRate))
	end := len(dst) + int(total-r.given)
	for len(dst) < end {
		dst = r.drain(dst, append(r.window, 0))
	}
	r.Reset()
	return dst[:end]
}

// drain filters input, and keeps what is left of it, less than a span, in the window.
func (r *Resampler) drain(dst, input []complex64) []complex64 {
	out, used := r.filter.run(dst, input)
	r.given += int64(len(out) - len(dst))
	r.window = append(r.window[:0], input[used:]...)
	return out
}

// extend lengthens dst by n samples, and returns the whole and the new part.
func extend(dst []complex64, n int) (whole, added []complex64) {
	whole = slices.Grow(dst, n)[:len(dst)+n]
	return whole, whole[len(dst):]
}
