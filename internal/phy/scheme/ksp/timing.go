package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
)

// Search is the trial delays From, From+Step, ... up to To.
type Search struct{ From, To, Step int }

// timer finds where blocks begin.
type timer interface {
	// locate returns the best trial delay for the first of so many blocks in z.
	locate(z []complex64, blocks int, s Search) int
}

var timers = stages[timer]{
	"slide":       newSlideTimer,
	"cpc":         newCPCTimer,
	"td-averaged": newAveragedTimer,
	"td":          newTDTimer,
	"guard":       newGuardTimer,
	"fd":          newFDTimer,
}

// Locate returns where in z the first of so many blocks begins. z must hold Taps
// samples more than the blocks at the last trial delay.
func (r *Receiver) Locate(z []complex64, blocks int, s Search) int {
	return r.timer.locate(z, blocks, s)
}

// best returns the trial delay with the highest score.
func (s Search) best(score func(delay int) float32) int {
	best, highest := s.From, score(s.From)
	for k := s.From + s.Step; k <= s.To; k += s.Step {
		if v := score(k); v > highest {
			best, highest = k, v
		}
	}
	return best
}

// addBlocks sums n samples from each block. The known symbols add up and the
// data does not, so one search then serves the whole frame.
func (l *Layout) addBlocks(sum, z []complex64, blocks, n int) []complex64 {
	sum = scratch.Resize(sum, n)
	copy(sum, z)
	for i := 1; i < blocks; i++ {
		vec.Add(sum, sum, z[i*l.Period():])
	}
	return sum
}

// fdTimer picks the delay at which the channel model explains the pilot carriers best (7.42).
type fdTimer struct {
	r                    *Receiver
	residual             linalg.Projector // the matrix of (7.41)
	sum, pilots, product []complex64
}

func newFDTimer(r *Receiver) (timer, error) {
	model, err := r.pilotModel()
	if err != nil {
		return nil, err
	}
	var ridge float32
	if r.methods.Regularise {
		ridge = 1e-4 * real(model.gram.Data[0])
	}
	var normal linalg.Cholesky
	normal.Factor(model.gram, ridge)
	t := &fdTimer{r: r, pilots: make([]complex64, r.Pilots), product: make([]complex64, r.Pilots)}
	columns := linalg.New(r.Pilots, r.Pilots)
	taps := make([]complex64, r.methods.Taps)
	for n := range r.Pilots {
		clear(t.pilots)
		t.pilots[n] = 1
		model.filter.Project(taps, t.pilots)
		normal.Solve(taps)
		column := columns.Row(n)
		copy(column, model.whitening.Row(n))
		for l, tap := range taps {
			vec.AddScaled(column, model.filter.Row(l), -tap)
		}
	}
	t.residual = columns.Projector()
	return t, nil
}

func (t *fdTimer) locate(z []complex64, blocks int, s Search) int {
	t.sum = t.r.addBlocks(t.sum, z[s.From:], blocks, s.To-s.From+t.r.Period())
	return s.best(func(delay int) float32 {
		t.r.folder.pilots(t.pilots, t.sum[delay-s.From:])
		t.residual.Project(t.product, t.pilots)
		return -real(vec.Dot(t.product, t.pilots))
	})
}
