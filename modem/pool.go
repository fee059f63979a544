package modem

import (
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// job is one frame on its way through the pool. A fixed set of them bounds memory.
type job struct {
	profile  *Profile
	sync     acquire.Sync
	preamble []complex64 // between two of acquire.NoiseMargin
	burst    scheme.Burst
	result   scheme.Result
	frame    Frame
	decoded  chan struct{}
	group    *workerGroup
	sound    bool // asks for the channel's paths
	// droppedBefore is the number of frames dropped just before this one.
	droppedBefore int
}

// pool decodes frames on several workers. A job enters both the work queue and
// the order queue, so frames come out in order without sorting.
type pool struct {
	r           *Receiver
	usual, long *workerGroup
	order       chan *job
	workers     sync.WaitGroup
	// dropped counts the frames dropped since the last job was submitted.
	dropped int
	// runner, if the source can wait, is whose turn it is to search. It takes the usual workers' place.
	runner *runner
}

// workerGroup is some workers and the jobs that only they decode.
type workerGroup struct{ free, work chan *job }

const (
	spareJobs = 2
	// turnJobs holds a runner's turn of small packets, but no more: after a stop, all are still handled.
	turnJobs = 24
	// Buffers grow to the longest frame that they have held. Frames of more than
	// longFrame samples have one worker of their own, so that only one set grows that far.
	longFrame = 150_000
	longJobs  = 2
)

func newPool(r *Receiver) *pool {
	workers, jobs := r.workers, r.workers+spareJobs
	if !r.info.Live {
		workers, jobs = 0, r.runners()*turnJobs
	}
	p := &pool{r: r, order: make(chan *job, jobs+longJobs)}
	p.usual, p.long = p.newGroup(workers, jobs), p.newGroup(1, longJobs)
	return p
}

func (p *pool) newGroup(workers, jobs int) *workerGroup {
	c := &workerGroup{free: make(chan *job, jobs), work: make(chan *job, jobs)}
	for range jobs {
		j := &job{decoded: make(chan struct{}, 1), group: c}
		j.burst.Samples = make([][]complex64, p.r.profile.Antennas())
		j.result.Streams = []scheme.Stream{{Data: make([]byte, 0, MaxPacket)}}
		c.free <- j
	}
	for range workers {
		p.workers.Go(func() { p.decodeAll(c.work) })
	}
	return c
}

// take waits for a job for so many samples. The ring takes up a live source's
// samples meanwhile, but before it overflows take gives up, and the frame is dropped.
func (p *pool) take(samples int) *job {
	free := p.usual.free
	if samples > longFrame {
		free = p.long.free
	}
	if !p.r.info.Live {
		if len(free) == 0 {
			p.runner.decodeAll() // the oldest job may be among them
		}
		j := <-free
		if j.group == p.usual {
			p.runner.lend(j)
		}
		return j
	}
	for p.r.backlog.overload() < dropAt {
		select {
		case j := <-free:
			return j
		default:
			time.Sleep(backlogPoll)
		}
	}
	p.r.count(func(s *ReceiverStats) { s.Dropped++; s.Missing++ })
	p.dropped++
	return nil
}

func (p *pool) submit(j *job) {
	j.droppedBefore, p.dropped = p.dropped, 0
	j.burst.Hurry = p.r.info.Live && p.r.backlog.overload() > hurryAt
	j.burst.Detail = p.r.detail.Load()
	j.sound = j.burst.Detail || p.r.impulse.Load()
	p.order <- j
	if p.runner != nil && j.group == p.usual {
		p.runner.jobs = append(p.runner.jobs, j)
	} else {
		j.group.work <- j
	}
}

func (p *pool) close() {
	close(p.usual.work)
	close(p.long.work)
	p.workers.Wait()
	close(p.order)
}

func (p *pool) decodeAll(work <-chan *job) {
	var own decoders
	for j := range work {
		own.decode(j)
		j.decoded <- struct{}{}
	}
}

// deliver hands the frames over until the pool is closed. After handle has
// failed, it calls stop and discards the rest.
func (p *pool) deliver(handle func(*Frame) error, stop func()) (err error) {
	u := newUnpacker(p.r)
	defer u.finish()
	for j := range p.order {
		<-j.decoded
		if err == nil {
			if err = u.unpack(j, handle); err != nil {
				stop()
			}
		}
		j.group.free <- j
	}
	return err
}
