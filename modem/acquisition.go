package modem

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/frontend"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/radio"
)

// acquisition searches the ring's samples for frames, and gives each to the
// pool once all of it has arrived. Its indices count samples at the waveform's rate.
type acquisition struct {
	r      *Receiver
	scheme scheme.Scheme
	pool   *pool
	finder *acquire.Finder

	first     int64         // the index of history's first sample
	history   [][]complex64 // for each antenna
	excisors  []*frontend.Excisor
	clean     int // how much of history the excisors are done with
	pending   []pendingFrame
	busyUntil int64 // the end of the latest frame
	stoppedAt int64 // where a stop ended the samples, or never
	clock     sourceClock

	gain    radio.GainHolder // nil if the source has no automatic gain
	holding bool
}

const never = math.MaxInt64

// pendingFrame waits for the samples from..to, which are its payload and margins.
type pendingFrame struct {
	sync     acquire.Sync
	from, to int64
	end      int64 // of the payload
}

func newAcquisition(r *Receiver, pool *pool) *acquisition {
	a := &acquisition{
		r: r, scheme: r.profile.p.Scheme, pool: pool, finder: acquire.NewFinder(),
		first: -acquire.Lookback - frontend.ExciseLag, history: make([][]complex64, r.profile.Antennas()),
		stoppedAt: never, clock: sourceClock{ratio: r.info.Rate / r.profile.Rate()},
	}
	a.gain, _ = r.source.(radio.GainHolder)
	for range a.history {
		a.excisors = append(a.excisors, frontend.NewExcisor())
	}
	a.extend(acquire.Lookback + frontend.ExciseLag)
	return a
}

func (a *acquisition) run(ctx context.Context) {
	channels := a.r.info.Channels
	for {
		samples, lost := a.r.ring.Peek(readSize * channels)
		if len(samples) == 0 {
			break
		}
		a.clock.advance(int64(len(samples)/channels), lost)
		a.forget()
		a.r.front.process(a.history, samples)
		a.r.backlog.release(len(samples))
		a.excise()
		a.search()
		a.report()
	}
	a.finish(ctx.Err() != nil)
}

// finish pads the stream with zeros, so that a frame at its very end comes out.
// A frame that a stop has cut short is no loss; one that the input's end has cut is.
func (a *acquisition) finish(stopped bool) {
	a.r.front.flush(a.history)
	a.report()
	if stopped {
		a.stoppedAt = a.first + int64(len(a.history[0]))
	}
	a.extend(acquire.Lookahead + frontend.ExciseLag)
	a.search()
	for len(a.pending) > 0 {
		a.extend(int(a.pending[0].to-a.window(0).End()) + frontend.ExciseLag)
		a.dispatchComplete()
	}
}

func (a *acquisition) report() {
	a.r.count(func(s *ReceiverStats) {
		s.Samples = a.clock.taken
		a.r.front.report(s)
	})
	if hold := len(a.pending) > 0 || a.finder.Reading(); a.gain != nil && hold != a.holding {
		a.holding = hold
		a.gain.HoldGain(hold)
	}
}

func (a *acquisition) window(antenna int) acquire.Window {
	return acquire.Window{First: a.first, Samples: a.history[antenna][:a.clean]}
}

func (a *acquisition) extend(zeros int) {
	for i, h := range a.history {
		a.history[i] = append(h, make([]complex64, zeros)...)
	}
	a.excise()
}

func (a *acquisition) excise() {
	var done int
	for i, h := range a.history {
		done = a.excisors[i].Clean(h[a.clean:])
	}
	a.clean += done
}

// forget drops the samples that nothing will read again, once they are the greater part.
func (a *acquisition) forget() {
	oldest := a.finder.Oldest()
	for _, p := range a.pending {
		oldest = min(oldest, p.sync.Start-acquire.NoiseMargin)
	}
	spent := int(oldest - a.first)
	if spent < len(a.history[0])/2 {
		return
	}
	for i, h := range a.history {
		a.history[i] = h[:copy(h, h[spent:])]
	}
	a.first, a.clean = oldest, a.clean-spent
	a.clock.forget(oldest - acquire.Lookahead)
}

func (a *acquisition) search() {
	for {
		sync, found := a.finder.Next(a.window(0))
		if !found {
			break
		}
		a.admit(sync)
	}
	a.dispatchComplete()
}

// admit counts a burst, and queues it if it is one of ours.
func (a *acquisition) admit(sync acquire.Sync) {
	h, damaged := sync.Header, errors.Is(sync.Err, framing.ErrHeaderDamaged)
	// A payload now and then resembles a preamble, which says nothing about the link.
	// Nor does a header that a stop has cut.
	if damaged && (sync.Start < a.busyUntil || a.stoppedAt != never) {
		return
	}
	ours := sync.Err == nil && a.r.profile.accepts(h)
	a.r.count(func(s *ReceiverStats) {
		s.Detections++
		switch {
		case damaged:
			s.HeaderFailures++
		case !ours:
			s.Foreign++
			s.ForeignProfile = describeForeign(sync)
		}
	})
	if ours {
		a.queue(sync)
	}
}

func (a *acquisition) queue(sync acquire.Sync) {
	n := a.scheme.Samples(sync.Header)
	start := sync.Start + int64(acquire.Len(sync.Header.MCS))
	end := start + int64(n)
	p := pendingFrame{sync: sync, from: start - scheme.Margin, to: end + int64(scheme.EndMargin(n)), end: end}
	a.pending, a.busyUntil = append(a.pending, p), end
	a.reserve(p.to)
}

// reserve makes room up to an index at once. Growing by steps would leave several times as much garbage.
func (a *acquisition) reserve(index int64) {
	for i, h := range a.history {
		a.history[i] = slices.Grow(h, max(int(index-a.first)+2*readSize-len(h), 0))
	}
}

func (a *acquisition) dispatchComplete() {
	done := 0
	for ; done < len(a.pending) && a.pending[done].to <= a.window(0).End(); done++ {
		a.dispatch(&a.pending[done])
	}
	a.pending = a.pending[:copy(a.pending, a.pending[done:])]
}

func (a *acquisition) dispatch(p *pendingFrame) {
	// The margin allows for a fast clock, which ends a frame early.
	if cutByStop := p.end-scheme.Margin > a.stoppedAt; cutByStop {
		return
	}
	n := int(p.to - p.from)
	j := a.pool.take(n)
	if j == nil {
		return
	}
	j.sync = p.sync
	j.burst.Header, j.burst.Spread = p.sync.Header, p.sync.Spread
	for i := range j.burst.Samples {
		j.burst.Samples[i] = scratch.Resize(j.burst.Samples[i], n)
		p.sync.Extract(j.burst.Samples[i], a.window(i), p.from, float64(p.from))
	}
	j.preamble = scratch.Resize(j.preamble, acquire.PreambleLen+2*acquire.NoiseMargin)
	p.sync.Extract(j.preamble, a.window(0), p.sync.Start-acquire.NoiseMargin, float64(p.from))
	j.frame.Sample = max(a.clock.sourceIndex(p.sync.Start)-int64(ramp*a.clock.ratio), 0)
	j.frame.Samples = int64(math.Round(float64(burstLen(a.scheme, p.sync.Header)) * a.clock.ratio))
	a.pool.submit(j)
}
