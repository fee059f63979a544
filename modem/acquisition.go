package modem

import (
	"errors"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/frontend"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// acquisition searches the ring's samples for frames, and gives each to the
// pool once all of it has arrived. Its indices count samples at the waveform's rate.
type acquisition struct {
	*width
	r    *Receiver
	pool jobTaker
	head *acquire.Head
	// announce, if not nil, is told of each burst of ours as soon as its header is read.
	announce func(heardBurst)

	lookout      *lookout // nil if the front end gives the signal's own channel
	lanes, spare []*lane
	recent       recentBursts
	stoppedAt    int64 // where a stop ended the samples, or never
	clock        sourceClock
}

// jobTaker is where frames go. take returns nil for one that must be dropped.
type jobTaker interface {
	take(samples int) *job
	submit(*job)
}

const never = math.MaxInt64

func newAcquisition(r *Receiver, w *width, pool jobTaker) *acquisition {
	a := &acquisition{
		width: w, r: r, pool: pool, head: w.profile.p.Head,
		stoppedAt: never, clock: sourceClock{ratio: r.info.Rate / w.profile.Rate()},
	}
	if w.plan.ratio > 0 {
		a.lookout = newLookout(w.profile, w.plan)
	} else {
		a.addLane().open(0)
	}
	return a
}

func (a *acquisition) consume(samples []complex64, lost int64) {
	a.take(samples, int64(len(samples)/a.r.info.Channels), lost)
	a.search()
	a.report()
}

// take puts so many samples of each channel through the front end. They follow a gap, unless lost is 0.
func (a *acquisition) take(samples []complex64, count, lost int64) {
	a.clock.advance(count, lost)
	a.forget()
	a.front.process(a.input(), samples)
}

// input is where the front end's samples go.
func (a *acquisition) input() [][]complex64 {
	if a.lookout != nil {
		return a.lookout.band
	}
	return a.lanes[0].history
}

// now is the index that the source has reached.
func (a *acquisition) now() int64 { return int64(math.Ceil(float64(a.clock.taken) / a.clock.ratio)) }

// finish pads the stream with zeros, so that a frame at its very end comes out.
// A frame that a stop has cut short is no loss; one that the input's end has cut is.
func (a *acquisition) finish(stopped bool) {
	a.front.flush(a.input())
	if stopped {
		a.stoppedAt = a.now()
	}
	for padding := true; padding; padding = a.inFrame() {
		appendZeros(a.input(), (a.head.Lookahead()+frontend.ExciseLag(a.head.PreambleLen()/2))*max(a.plan.ratio, 1))
		a.search()
	}
}

// inFrame tells whether a burst has begun and has yet to be dispatched.
func (a *acquisition) inFrame() bool {
	return slices.ContainsFunc(a.lanes, func(l *lane) bool { return len(l.pending) > 0 || l.finder.Reading() })
}

func (a *acquisition) report() {
	a.r.count(func(s *ReceiverStats) {
		s.Samples = a.clock.taken
		a.describeInput(s)
	})
	a.r.setBusy(a.inFrame())
}

func (a *acquisition) describeInput(s *ReceiverStats) {
	a.front.report(s)
	a.reportInterference(s)
}

// forget drops what nothing will ask for again.
func (a *acquisition) forget() {
	oldest := a.now() - int64(2*readSize/a.clock.ratio)
	for _, l := range a.lanes {
		l.forget()
		l.reserve()
		oldest = min(oldest, l.first)
	}
	oldest -= int64(a.head.Lookahead())
	a.clock.forget(oldest)
	a.recent.forget(oldest)
}

// search works through the samples that the front end has added.
func (a *acquisition) search() {
	if a.lookout != nil {
		a.lookout.scan(a.followSightings)
		return
	}
	a.searchLane(a.lanes[0])
	a.dispatchComplete(a.lanes[0])
}

func (a *acquisition) searchLane(l *lane) {
	l.excise()
	for sync, found := l.next(); found; sync, found = l.next() {
		if heard := l.hear(sync); a.isNews(sync, &heard) {
			a.admit(l, sync, heard)
		}
	}
}

// isNews remembers a burst with its end, and tells whether it is one to count: no copy of another, and within the search.
func (a *acquisition) isNews(sync acquire.Sync, heard *heardBurst) bool {
	// A carrier at the very limit must not be lost to the error of its estimate, or to a little drift.
	const slack = 0.01
	sought := math.Abs(heard.frequency) <= a.plan.limit/a.profile.Rate()+slack
	if errors.Is(sync.Err, framing.ErrHeaderDamaged) {
		// A header that a stop has cut says nothing about the link.
		return sought && a.stoppedAt == never && !a.recent.explains(*heard, int64(a.head.PreambleLen()))
	}
	if a.recent.repeats(*heard) || a.recent.ghost(*heard) {
		return false
	}
	heard.end += int64(a.head.Len(sync.Header.MCS))
	if a.ours(sync) {
		heard.end += int64(a.sender(sync.Header).p.PayloadLen(sync.Header))
	}
	a.recent = append(a.recent, *heard)
	return sought
}

func (a *acquisition) ours(sync acquire.Sync) bool {
	return sync.Err == nil && a.sender(sync.Header) != nil
}

// admit counts a burst, and queues it if it is one of ours.
func (a *acquisition) admit(l *lane, sync acquire.Sync, heard heardBurst) {
	damaged, ours := errors.Is(sync.Err, framing.ErrHeaderDamaged), a.ours(sync)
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
		a.queue(l, sync, heard)
	}
}

func (a *acquisition) queue(l *lane, sync acquire.Sync, heard heardBurst) {
	start := sync.Start + int64(a.head.Len(sync.Header.MCS))
	p := pendingFrame{sync: sync, heard: heard, from: start - scheme.Margin, to: heard.end + int64(scheme.EndMargin(int(heard.end-start)))}
	l.pending = append(l.pending, p)
	if a.announce != nil {
		a.announce(heard)
	}
}

func (a *acquisition) dispatchComplete(l *lane) {
	done := 0
	for ; done < len(l.pending) && l.pending[done].to <= l.window(0).End(); done++ {
		a.dispatch(l, &l.pending[done])
	}
	l.pending = l.pending[:copy(l.pending, l.pending[done:])]
}

func (a *acquisition) dispatch(l *lane, p *pendingFrame) {
	// The margin allows for a fast clock, which ends a frame early.
	if cutByStop := p.heard.end-scheme.Margin > a.stoppedAt; cutByStop || a.recent.ghost(p.heard) {
		return
	}
	n := int(p.to - p.from)
	j := a.pool.take(n)
	if j == nil {
		return
	}
	j.profile = a.sender(p.sync.Header)
	j.sync, j.burst.Wander = p.sync, drift.CheapWander(a.profile.Rate())
	if j.sync.CFO = p.heard.frequency; p.sync.Inverted {
		j.sync.CFO = -p.heard.frequency
	}
	j.burst.Header, j.burst.Spread = p.sync.Header, p.sync.Spread
	for i := range j.burst.Samples {
		j.burst.Samples[i] = scratch.Resize(j.burst.Samples[i], n)
		p.sync.Extract(j.burst.Samples[i], l.window(i), p.from, float64(p.from))
	}
	if j.burst.Head = j.burst.Head[:0]; j.profile.p.Short(p.sync.Header) {
		j.burst.Head = scratch.Resize(j.burst.Head, a.head.Len(p.sync.Header.MCS))
		p.sync.Extract(j.burst.Head, l.window(0), p.sync.Start, float64(p.from))
	}
	j.preamble = scratch.Resize(j.preamble, a.head.PreambleLen()+2*acquire.NoiseMargin)
	p.sync.Extract(j.preamble, l.window(0), p.sync.Start-acquire.NoiseMargin, float64(p.from))
	j.frame.Sample = max(a.clock.sourceIndex(p.sync.Start)-int64(ramp*a.clock.ratio), 0)
	j.frame.Samples = int64(math.Round(float64(burstLen(j.profile.p, p.sync.Header)) * a.clock.ratio))
	a.noteInterference(j, l, p)
	a.pool.submit(j)
}
