package sweep

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

// Run measures the points one after another, all workers on each. When ctx ends
// or a trial fails it returns what was finished, with the error. progress, if
// not nil, hears the share that is done, from one goroutine at a time.
func (s *Sweep) Run(ctx context.Context, progress func(done float64)) (Result, error) {
	q := newQueue(s, progress)
	group, running := errgroup.WithContext(ctx)
	for _, worker := range s.workers {
		group.Go(func() error {
			rng := random.New()
			for j := q.take(); j != nil; j = q.take() {
				if err := running.Err(); err != nil {
					return err
				}
				rng.Seed(s.seed, uint64(j.number))
				j.trial.Rand = rng
				if err := j.run(worker); err != nil {
					return err
				}
				q.finish(j)
			}
			return nil
		})
	}
	err := group.Wait()
	return q.result(), err
}

type pointKey struct {
	series string
	x      float64
}

// point is one series at one x, while it is measured.
type point struct {
	pointKey
	tally
	trials, limit int
	done          bool
}

// cohort is the points that one call of a worker covers.
type cohort struct {
	points []*point
	byKey  map[pointKey]*point
	// Calls are counted in the order of their numbers, whatever the order in
	// which they end. A point thus stops at the same trial on any machine.
	issued, counted int
	waiting         map[int]*job
}

// job is one call of a worker.
type job struct {
	cohort *cohort
	number int
	size   int
	trial  experiment.Trial
}

func (j *job) run(worker experiment.Worker) error {
	if err := worker(&j.trial); err != nil {
		return fmt.Errorf("series %v at x = %v: %w", j.trial.Series, j.trial.X, err)
	}
	for _, o := range j.trial.Outcomes {
		finite := !math.IsNaN(o.Amount) && !math.IsInf(o.Amount, 0)
		if !finite || o.Kind != experiment.Value && (o.Amount < 0 || o.Amount > o.Total) {
			return fmt.Errorf("series %s at x = %g: a trial gave %g out of %g", o.Series, o.X, o.Amount, o.Total)
		}
	}
	return nil
}

// queue hands out jobs and counts their outcomes.
type queue struct {
	*Sweep
	batch    int
	progress func(float64)

	mu      sync.Mutex
	points  map[pointKey]*point
	cohorts []*cohort // that may still have jobs to hand out
	done    float64   // in points
}

func newQueue(s *Sweep, progress func(float64)) *queue {
	q := &queue{Sweep: s, batch: max(s.experiment.Batch, 1), progress: progress, points: map[pointKey]*point{}}
	cohorts := map[pointKey]*cohort{}
	for _, series := range s.series {
		for _, x := range s.plan.X {
			p := &point{pointKey: pointKey{series.Name, x}, limit: s.plan.Trials}
			if series.Exact {
				p.limit = 1
			}
			shared := p.pointKey
			if s.experiment.SharesSeries {
				shared.series = ""
			}
			if s.experiment.SharesX {
				shared.x = 0
			}
			c := cohorts[shared]
			if c == nil {
				c = &cohort{byKey: map[pointKey]*point{}, waiting: map[int]*job{}}
				cohorts[shared], q.cohorts = c, append(q.cohorts, c)
			}
			c.points, c.byKey[p.pointKey], q.points[p.pointKey] = append(c.points, p), p, p
		}
	}
	return q
}

// take returns the next job, or nil if there will be no more.
func (q *queue) take() *job {
	q.mu.Lock()
	defer q.mu.Unlock()
	for ; len(q.cohorts) > 0; q.cohorts = q.cohorts[1:] {
		c := q.cohorts[0]
		first := c.issued * q.batch
		j := &job{cohort: c, number: c.issued, size: min(q.batch, q.plan.Trials-first)}
		for _, p := range c.points {
			if p.done || first >= p.limit {
				continue
			}
			if !j.trial.Wants(p.series) {
				j.trial.Series = append(j.trial.Series, p.series)
			}
			j.trial.X = append(j.trial.X, p.x)
		}
		if len(j.trial.X) > 0 {
			slices.Sort(j.trial.X)
			j.trial.X, j.trial.Size = slices.Compact(j.trial.X), j.size
			c.issued++
			return j
		}
	}
	return nil
}

func (q *queue) finish(j *job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	c := j.cohort
	c.waiting[j.number] = j
	for ; c.waiting[c.counted] != nil; c.counted++ {
		q.count(c.waiting[c.counted])
		delete(c.waiting, c.counted)
	}
	if q.progress != nil {
		q.progress(q.done / float64(len(q.points)))
	}
}

func (q *queue) count(j *job) {
	for _, p := range j.cohort.points {
		q.done -= q.share(p)
	}
	for _, o := range j.trial.Outcomes {
		if p := j.cohort.byKey[pointKey{o.Series, o.X}]; p != nil && !p.done {
			p.add(o)
		}
	}
	for _, p := range j.cohort.points {
		if !p.done {
			p.trials = min(p.trials+j.size, p.limit)
			p.done = q.share(p) == 1
		}
		q.done += q.share(p)
	}
}

// share returns how much of a point is done.
func (q *queue) share(p *point) float64 {
	share := float64(p.trials) / float64(p.limit)
	if q.plan.Errors > 0 {
		share = max(share, p.errors/float64(q.plan.Errors))
	}
	return min(share, 1)
}

func (q *queue) result() Result {
	var result Result
	for _, series := range q.series {
		curve := Curve{Series: series}
		for _, x := range q.plan.X {
			p := q.points[pointKey{series.Name, x}]
			if p.total == 0 {
				continue
			}
			y, low, high := p.estimate()
			if series.Exact {
				low, high = y, y
			} else if q.experiment.Y.Log {
				low = max(low, min(y, 0))
			}
			if derive := q.experiment.Derive[series.Name]; derive != nil {
				y, low, high = derive(y), derive(low), derive(high)
			}
			curve.Points = append(curve.Points, Point{x, y, low, high, p.trials})
		}
		if len(curve.Points) > 0 {
			result = append(result, curve)
		}
	}
	return result
}
