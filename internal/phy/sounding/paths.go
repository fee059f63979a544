package sounding

import (
	"cmp"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Path is one way that a signal took. Its delay counts samples.
type Path struct {
	Delay float64
	Gain  complex64
}

const (
	maxPaths = 40
	// threshold is the power of a path over that of its own noise. Noise passes it in one burst of some thousands.
	threshold = 14
	// floor leaves out what is 30 dB under all paths together, as a radio's own filters and drift are.
	floor = 1e-3
	// Paths within near samples of each other shift each other's estimates, until
	// no gain changes by more than settled of the least power that counts.
	near, settled, maxRounds = 3, 0.02, 12
)

// pathFit takes a frequency response apart into paths. It adds the strongest that is
// left, and refines its neighbours in turn by Newton's method, as RELAX and SAGE do.
type pathFit struct {
	residual []complex64
	latest   int // the longest delay
	// turns has each bin's radians per sample of delay. ones and squares are its powers 0 and 2.
	ones, turns, squares []complex64
	plan                 *fft.Plan

	paths        []Path
	shapes       *linalg.Matrix // each path's response at unit gain
	work, search []complex64
	powers       []float32
}

// newPathFit is for the bins up to ±edge of an FFT of a size.
func newPathFit(size, edge, latest int) pathFit {
	bins := 2*edge + 1
	f := pathFit{
		residual: make([]complex64, bins), latest: latest, plan: fft.Must(2 * size), shapes: linalg.New(maxPaths, bins),
		work: make([]complex64, bins), search: make([]complex64, 2*size), powers: make([]float32, 2*latest+1),
	}
	for k := -edge; k <= edge; k++ {
		turn := complex(float32(2*math.Pi*float64(k)/float64(size)), 0)
		f.ones, f.turns, f.squares = append(f.ones, 1), append(f.turns, turn), append(f.squares, turn*turn)
	}
	return f
}

// find empties residual of its paths, given the variance of one's gain.
func (f *pathFit) find(noise float32) []Path {
	least := max(threshold*noise, floor*vec.Energy(f.residual)/float32(len(f.residual)))
	for f.paths = f.paths[:0]; len(f.paths) < maxPaths; {
		delay, power := f.strongest()
		// What is left beside a path may be only its error, which the later ones' sidelobes have caused.
		if power >= least && slices.ContainsFunc(f.paths, func(p Path) bool { return math.Abs(p.Delay-delay) < 1 }) {
			f.settle(0, math.Inf(1), least)
			delay, power = f.strongest()
		}
		if power < least && len(f.paths) > 0 {
			break
		}
		f.paths = append(f.paths, Path{Delay: delay})
		f.shape(len(f.paths) - 1)
		f.settle(delay, near, least)
	}
	f.settle(0, math.Inf(1), least)
	return f.tidy(least)
}

// strongest looks at every half sample.
func (f *pathFit) strongest() (delay float64, power float32) {
	clear(f.search[copy(f.search, f.residual):])
	f.plan.Inverse(f.search, f.search)
	vec.Power(f.powers, f.search)
	top := stat.ArgMax(f.powers)
	return float64(top) / 2, f.powers[top] / float32(len(f.residual)*len(f.residual))
}

// settle refines the paths within reach of a delay, the newest first.
func (f *pathFit) settle(delay, reach float64, least float32) {
	for range maxRounds {
		var change float32
		for i, p := range slices.Backward(f.paths) {
			if math.Abs(p.Delay-delay) <= reach {
				change = max(change, f.refine(i))
			}
		}
		if change < settled*least {
			return
		}
	}
}

// refine moves a path to where it explains the most, and returns about how much more power that is.
func (f *pathFit) refine(i int) float32 {
	const longestStep = 0.3
	p, shape, bins := &f.paths[i], f.shapes.Row(i), float32(len(f.residual))
	vec.AddScaled(f.residual, shape, p.Gain)
	vec.MulConj(f.work, f.residual, shape)
	// The correlation with the path's shape, and its derivatives by the delay.
	c, slope, bend := vec.Dot(f.work, f.ones), 1i*vec.Dot(f.work, f.turns), -vec.Dot(f.work, f.squares)
	var step float32
	if curvature := stat.Power(slope) + real(bend*stat.Conj(c)); curvature < 0 {
		step = min(max(-real(slope*stat.Conj(c))/curvature, -longestStep), longestStep)
	}
	before := p.Gain
	p.Delay += float64(step)
	f.shape(i)
	p.Gain = vec.Dot(f.residual, shape) * complex(1/bins, 0)
	vec.AddScaled(f.residual, shape, -p.Gain)
	return stat.Power(p.Gain-before) + 2*step*step*stat.Power(before)
}

func (f *pathFit) shape(i int) {
	delay := f.paths[i].Delay
	vec.Rotate(f.shapes.Row(i), f.ones, -delay*float64(real(f.turns[0])), -delay*float64(real(f.turns[len(f.turns)/2+1])))
}

// tidy drops the paths that refinement has left too faint, and scales and orders the rest.
func (f *pathFit) tidy(least float32) []Path {
	var strongest, total float32
	for _, p := range f.paths {
		strongest = max(strongest, stat.Power(p.Gain))
	}
	if strongest == 0 {
		return nil
	}
	paths := slices.DeleteFunc(f.paths, func(p Path) bool { return stat.Power(p.Gain) < min(least, strongest) })
	slices.SortFunc(paths, func(a, b Path) int { return cmp.Compare(a.Delay, b.Delay) })
	for _, p := range paths {
		total += stat.Power(p.Gain)
	}
	first := paths[0].Delay
	for i, p := range paths {
		paths[i] = Path{Delay: p.Delay - first, Gain: p.Gain * complex(1/stat.Sqrt(total), 0)}
	}
	return paths
}
