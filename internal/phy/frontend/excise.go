package frontend

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// ExciseLag is the most samples by which an Excisor falls behind.
	ExciseLag = 1024

	exciseHop = ExciseLag / 2
	bands     = ExciseLag / fused.Chunk

	// An interferer makes one band standOut times as strong as the median one,
	// and at most maxBands of them raised times. Multipath's peaks are lower or wider.
	standOut = 40
	raised   = 8
	maxBands = bands / 3

	// The spectrum is looked at when the power has risen this much, or else this rarely.
	louder    = 1.5
	lookEvery = 32
)

// sineWindow, applied twice, adds up to 1 at half overlap.
var sineWindow = func() (w [ExciseLag]float32) {
	for n := range w {
		w[n] = float32(math.Sin(math.Pi * (float64(n) + 0.5) / ExciseLag))
	}
	return w
}()

// Excisor cuts narrow interferers that are stronger than everything else, such
// as tones and other people's FSK, out of a stream. Without one it changes
// nothing and costs next to nothing.
type Excisor struct {
	plan     *fft.Plan
	spectrum [ExciseLag]complex64
	bands    [bands]float32
	// owed is the part of the last window's interference that the next window overlaps.
	owed   [exciseHop]complex64
	active bool

	quiet float32 // the lowest energy of a hop since the last look
	idle  int     // hops since then
}

// NewExcisor returns an Excisor at the start of a stream.
func NewExcisor() *Excisor { return &Excisor{plan: fft.Must(ExciseLag)} }

// Reset starts a new stream.
func (e *Excisor) Reset() { *e = Excisor{plan: e.plan} }

// Clean works in place, and returns how many of the samples are now final. The
// next call's x must begin with the others.
func (e *Excisor) Clean(x []complex64) (done int) {
	for ; done+ExciseLag <= len(x); done += exciseHop {
		window, head := x[done:][:ExciseLag], x[done:][:exciseHop]
		wasActive := e.active
		e.active = e.worthALook(window[exciseHop:]) && e.isolate(window)
		if e.active {
			vec.Add(e.owed[:], e.owed[:], e.spectrum[:])
		}
		if e.active || wasActive {
			e.subtractOwed(head)
			clear(e.owed[:])
		}
		if e.active {
			copy(e.owed[:], e.spectrum[exciseHop:])
		}
	}
	return done
}

// subtractOwed leaves alone what it would make stronger: cutting the spectrum
// smears a short and very strong interferer over its quiet neighbourhood.
func (e *Excisor) subtractOwed(head []complex64) {
	var before, after [exciseHop / fused.Chunk]float32
	vec.Sub(e.owed[:], head, e.owed[:])
	fused.ChunkEnergy(before[:], head)
	fused.ChunkEnergy(after[:], e.owed[:])
	for c := range before {
		if after[c] <= before[c] {
			copy(head[c*fused.Chunk:][:fused.Chunk], e.owed[c*fused.Chunk:])
		}
	}
}

func (e *Excisor) worthALook(newest []complex64) bool {
	energy := vec.Energy(newest)
	e.idle++
	if e.active || e.idle >= lookEvery || energy > louder*e.quiet {
		// An interferer that has only just begun shows better in the next window.
		again := !e.active && energy > louder*e.quiet
		e.quiet, e.idle = energy, 0
		if again {
			e.idle = lookEvery
		}
		return true
	}
	e.quiet = min(e.quiet, energy)
	return false
}

// isolate leaves a window's interference in spectrum, as samples, if it has any.
func (e *Excisor) isolate(window []complex64) bool {
	spectrum := e.spectrum[:]
	vec.MulReal(spectrum, window, sineWindow[:])
	e.plan.Forward(spectrum, spectrum)
	fused.ChunkEnergy(e.bands[:], spectrum)
	if countAbove(e.bands[:], e.bands[stat.ArgMax(e.bands[:])]/standOut) >= bands/2 {
		return false
	}
	sorted := e.bands
	slices.Sort(sorted[:])
	median := sorted[bands/2]
	if countAbove(e.bands[:], raised*median) > maxBands {
		return false
	}
	for b, energy := range e.bands {
		bins := spectrum[b*fused.Chunk:][:fused.Chunk]
		if energy < raised/2*median {
			clear(bins)
			continue
		}
		for k, x := range bins {
			if stat.Power(x) < raised/2*median/fused.Chunk {
				bins[k] = 0
			}
		}
	}
	e.plan.Inverse(spectrum, spectrum)
	vec.MulReal(spectrum, spectrum, sineWindow[:])
	vec.Scale(spectrum, spectrum, 1.0/ExciseLag)
	return true
}

func countAbove(x []float32, level float32) (n int) {
	for _, v := range x {
		if v >= level {
			n++
		}
	}
	return n
}
