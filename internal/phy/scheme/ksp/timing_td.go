package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// projectionTimer picks the delay at which the most energy lies in the span of
// a known signal's Taps echoes: (7.24), (7.28) or (7.35). Neighbouring delays
// share all but one of their correlations, so a delay costs Taps², not N².
type projectionTimer struct {
	layout                     *Layout
	start                      int // of known, in a block
	known                      []complex64
	normal                     linalg.Cholesky
	sum, correlation, whitened []complex64
}

func newTDTimer(r *Receiver) (timer, error) {
	return newProjectionTimer(r, 0, autocorrelation(r.known, r.methods.Taps)), nil
}

func newGuardTimer(r *Receiver) (timer, error) {
	return newProjectionTimer(r, r.Carriers, autocorrelation(r.guard, r.methods.Taps)), nil
}

// newAveragedTimer adds the mean of AᴴA (7.20) to the normal matrix.
func newAveragedTimer(r *Receiver) (timer, error) {
	lags, data := autocorrelation(r.known, r.methods.Taps), r.dataMask()
	r.folder.plan.Inverse(data, data)
	for l := range lags {
		lags[l] += data[l] * complex(r.scale*r.scale*float32(r.Carriers-l), 0)
	}
	return newProjectionTimer(r, 0, lags), nil
}

// dataMask returns a spectrum that is 1 on the data carriers.
func (l *Layout) dataMask() []complex64 {
	mask := make([]complex64, l.Carriers)
	for _, run := range l.dataRuns {
		for k := range run.count {
			mask[run.bin+k] = 1
		}
	}
	return mask
}

// autocorrelation returns the first lags of x between zeros.
func autocorrelation(x []complex64, lags int) []complex64 {
	padded, correlation := make([]complex64, len(x)+lags), make([]complex64, lags)
	copy(padded, x)
	vec.Correlate(correlation, padded, x)
	return correlation
}

func newProjectionTimer(r *Receiver, start int, lags []complex64) timer {
	t := &projectionTimer{layout: r.Layout, start: start, known: r.known[start:], whitened: make([]complex64, len(lags))}
	var ridge float32
	if r.methods.Regularise {
		// Echoes span frequencies outside the band too, where there is only noise.
		ridge = 0.03 * real(lags[0])
	}
	var gram linalg.Matrix
	gram.Toeplitz(lags)
	t.normal.Factor(&gram, ridge)
	return t
}

func (t *projectionTimer) locate(z []complex64, blocks int, s Search) int {
	lags := s.To - s.From + len(t.whitened)
	t.sum = t.layout.addBlocks(t.sum, z[s.From+t.start:], blocks, lags+len(t.known)-1)
	t.correlation = scratch.Resize(t.correlation, lags)
	vec.Correlate(t.correlation, t.sum, t.known)
	return s.best(func(delay int) float32 {
		copy(t.whitened, t.correlation[delay-s.From:])
		t.normal.Whiten(t.whitened)
		return vec.Energy(t.whitened)
	})
}

// pathTimer is a timer made for a flat channel. It finds the strongest path,
// where the others find the window of Taps samples that holds all paths.
type pathTimer struct{ timer }

// locateWindow is Locate for a receiver that needs a window: it centres the
// taps on what a pathTimer finds, as far as the search allows.
func (r *Receiver) locateWindow(z []complex64, blocks int, s Search) int {
	if _, findsPath := r.timer.(pathTimer); !findsPath {
		return r.Locate(z, blocks, s)
	}
	path := r.Locate(z, blocks, Search{s.From, s.To + r.methods.Taps - 1, 1})
	return min(max(path-r.methods.Taps/2, s.From), s.To)
}

// slideTimer finds the guard by the repetition within it (7.5).
type slideTimer struct{ *Layout }

func newSlideTimer(r *Receiver) (timer, error) {
	return pathTimer{slideTimer{r.Layout}}, r.needTDS("timing", "slide")
}

func (t slideTimer) locate(z []complex64, blocks int, s Search) int {
	return s.best(func(delay int) float32 {
		return stat.Power(t.slide(z[delay:], blocks).product)
	})
}

// cpcTimer finds the guard by correlating with it in successive blocks (7.9), so it needs two or more.
type cpcTimer struct {
	layout                 *Layout
	before, now, composite []complex64
}

func newCPCTimer(r *Receiver) (timer, error) { return pathTimer{&cpcTimer{layout: r.Layout}}, nil }

func (t *cpcTimer) locate(z []complex64, blocks int, s Search) int {
	lags := s.To - s.From + 1
	t.before, t.now, t.composite = scratch.Resize(t.before, lags), scratch.Resize(t.now, lags), scratch.Resize(t.composite, lags)
	clear(t.before)
	clear(t.composite)
	start, sequence := t.layout.pseudoNoise()
	for i := range blocks {
		vec.Correlate(t.now, z[s.From+start+i*t.layout.Period():], sequence)
		vec.AddMulConj(t.composite, t.now, t.before)
		t.before, t.now = t.now, t.before
	}
	return s.best(func(delay int) float32 { return stat.Power(t.composite[delay-s.From]) })
}
