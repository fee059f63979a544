package modem

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
)

// turnSamples is the most that a runner reads at once. Several frames in a row find each
// stage's code and tables in the cache, and the search's state seldom changes cores.
const turnSamples = 6 * readSize

// relay receives from a source that can wait. Its runners take turns to read and to search, and
// each then decodes the frames that it found. Samples so stay in one core's cache, and no runner
// is woken for another's work.
type relay struct {
	r      *Receiver
	pool   *pool
	search searcher
	// reading is a lock that a stop need not wait for. Whoever reads last keeps it.
	reading chan struct{}
	// A runner takes searching before it gives up reading, which keeps the samples in order.
	searching sync.Mutex
	// Each turn holds open from its read until its frames are decoded. The end takes it for good.
	open sync.RWMutex
}

// runners leaves out the workers that would have no core, and only take memory.
func (r *Receiver) runners() int { return min(r.workers, runtime.GOMAXPROCS(0)) }

// searchPatiently returns once every frame that has been read is decoded, even if a read is stuck
// after a stop. The outcome of the reading goes to outcome.
func (r *Receiver) searchPatiently(ctx context.Context, p *pool, s searcher, outcome chan<- error) {
	y := &relay{r: r, pool: p, search: s, reading: make(chan struct{}, 1)}
	running, end := context.WithCancel(ctx)
	defer end()
	go func() {
		var runners sync.WaitGroup
		errs := make([]error, r.runners())
		for i := range errs {
			runners.Go(func() {
				errs[i] = y.run(running)
				end()
			})
		}
		runners.Wait()
		outcome <- errors.Join(errs...)
	}()
	<-running.Done()
	y.open.Lock()
	p.runner = new(runner)
	s.finish(ctx.Err() != nil)
	p.runner.decodeAll()
}

func (y *relay) run(ctx context.Context) error {
	channels := y.r.info.Channels
	buffer, me := make([]complex64, max(turnSamples/channels, 1)*channels), new(runner)
	for {
		select {
		case y.reading <- struct{}{}:
		case <-ctx.Done():
			return nil
		}
		n, lost, err := y.read(ctx, buffer)
		if n == 0 || !y.open.TryRLock() {
			return err
		}
		y.awaitSearch()
		<-y.reading
		y.pool.runner = me
		for samples := range slices.Chunk(buffer[:n], readSize*channels) {
			y.search.consume(samples, lost)
			lost = 0
		}
		y.searching.Unlock()
		found := me.decodeAll()
		y.open.RUnlock()
		if found {
			runtime.Gosched() // for the goroutine that delivers
		}
	}
}

// awaitSearch locks searching. A short wait is over sooner than a sleeping thread could be woken.
func (y *relay) awaitSearch() {
	const patience = 300 * time.Microsecond
	for began := time.Now(); !y.searching.TryLock(); {
		if time.Since(began) > patience {
			y.searching.Lock()
			return
		}
	}
}

// read returns no samples at the end, and else also the number that were lost before them.
func (y *relay) read(ctx context.Context, buffer []complex64) (n int, lost int64, err error) {
	for n == 0 && ctx.Err() == nil {
		n, err = y.r.source.Read(buffer)
		gap, isGap := errors.AsType[*radio.GapError](err)
		switch {
		case ended(ctx, err):
			return 0, 0, nil
		case isGap:
			lost += gap.Samples
			y.r.countGap(gap.Samples, true)
		case err != nil:
			return 0, 0, err
		}
	}
	return n, lost, nil
}

// runner holds the frames of one turn.
type runner struct {
	jobs []*job
	// buffers has the samples for each of jobs. All but the first of these fit into a turn, so few grow long.
	buffers  []buffers
	decoders decoders
}

type buffers struct {
	payload        [][]complex64
	head, preamble []complex64
}

func (b *buffers) swap(j *job) {
	b.payload, j.burst.Samples = j.burst.Samples, b.payload
	b.head, j.burst.Head = j.burst.Head, b.head
	b.preamble, j.preamble = j.preamble, b.preamble
}

// lend gives the buffers to the job that will be added next.
func (r *runner) lend(j *job) {
	if len(r.buffers) == len(r.jobs) {
		r.buffers = append(r.buffers, buffers{payload: make([][]complex64, len(j.burst.Samples))})
	}
	r.buffers[len(r.jobs)].swap(j)
}

func (r *runner) decodeAll() (found bool) {
	for i, j := range r.jobs {
		r.decoders.decode(j)
		r.buffers[i].swap(j)
		j.decoded <- struct{}{}
	}
	found, r.jobs = len(r.jobs) > 0, r.jobs[:0]
	return found
}
