package modem

import (
	"math"
	"slices"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/phy/search"
)

const (
	// rotaStep is the time by which all widths move on at once. It is fixed, so
	// that how the samples arrive makes no difference.
	rotaStep = 8 * time.Millisecond
	// rotaPatience is how long a width's last samples may wait for more to push them through it.
	rotaPatience = 20 * time.Millisecond
)

// rota searches one stream for several widths. Each gets it with the stretches
// cut out in which it can rest. Indices count the samples taken from the ring.
type rota struct {
	r      *Receiver
	shifts []*shift
	// leader is the width that was heard last. The others lag behind it, to know of its bursts in time.
	leader *shift
	merger merger
	// sentry may be nil. It has come as far as patrolled, and passes over what is explained.
	sentry    *search.Sentry
	patrolled int64
	explained spans

	line           delayLine
	head           int64 // the first sample that no width may have yet
	step, patience int64
}

// shift is one width's place in the stream.
type shift struct {
	*acquisition
	next    int64
	skipped int64 // just before next
	// The width rests while it is crowded out, and while its post finds the stream quiet,
	// but not before the last alert and its own last burst are long enough ago.
	crowded, quiet         spans
	post                   *search.Post
	awakeUntil, heardUntil int64
	// preamble is the length of one, and depth the most by which a frame comes late.
	preamble, depth int64
	// owed is the number of samples that will push out those from outside the rests, which ended at lastOpen.
	owed, lastOpen int64
}

func newRota(r *Receiver, pool *pool) *rota {
	samples := func(d time.Duration) int64 { return int64(math.Ceil(d.Seconds() * r.info.Rate)) }
	o := &rota{r: r, merger: newMerger(pool), step: samples(rotaStep), patience: samples(rotaPatience)}
	for _, w := range *r.widths {
		s := &shift{acquisition: newAcquisition(r, w, &o.merger)}
		preamble := float64(s.head.PreambleLen()) * s.clock.ratio
		s.preamble, s.depth = int64(preamble), int64(10*preamble)
		s.announce = func(b heardBurst) { o.makeWay(s, b) }
		o.shifts = append(o.shifts, s)
	}
	o.leader = o.shifts[0]
	o.postSentry()
	narrowest := o.shifts[len(o.shifts)-1]
	o.line.samples = make([]complex64, narrowest.depth+o.notice(narrowest)+2*o.step+readSize)
	return o
}

func (o *rota) consume(samples []complex64, lost int64) {
	channels := o.r.info.Channels
	o.merger.clock.advance(int64(len(samples)/channels), lost)
	o.line.add(samples, channels)
	for o.head+o.step <= o.merger.clock.taken {
		o.head += o.step
		o.advance()
	}
	o.report()
}

// advance brings the widths up to head, and passes on the frames that none can precede any more.
func (o *rota) advance() {
	leader := o.leader
	o.feed(leader, o.head)
	known, settled := o.head-leader.depth, int64(never)
	if o.sentry != nil {
		o.patrol(known)
		known = min(known, o.patrolled)
	}
	for _, s := range o.shifts {
		if s != leader {
			o.feed(s, known-o.notice(s))
		}
		settled = min(settled, s.settled())
	}
	o.merger.release(settled)
}

// feed gives a width the samples before an index, except those in which it can rest.
func (o *rota) feed(s *shift, until int64) {
	for s.next < until {
		end, resting := s.stretch(min(until, s.next+o.step, o.line.wrap(s.next)))
		switch {
		case !resting:
			s.owed, s.lastOpen = s.depth+end-s.next, end
		case s.receiving():
		case s.owed > 0 && s.next-s.lastOpen > o.patience:
			end = min(end, s.next+s.owed)
		default:
			s.skipped, s.next = s.skipped+end-s.next, end
			continue
		}
		s.take(o.line.between(s.next, end), end-s.next, s.skipped)
		s.search()
		s.owed, s.skipped, s.next = max(s.owed-(end-s.next), 0), 0, end
	}
}

// receiving tells whether the width is in the middle of something that must not be cut.
func (s *shift) receiving() bool { return s.inFrame() || s.lookout != nil && len(s.lanes) > 0 }

// settled is the index before which none of the width's frames that are still to come can end.
func (s *shift) settled() int64 {
	if s.owed == 0 && !s.receiving() {
		return s.next
	}
	return s.clock.sourceIndex(s.now() - int64(float64(s.depth)/s.clock.ratio))
}

func (o *rota) report() {
	o.r.count(func(s *ReceiverStats) {
		s.Samples = o.merger.clock.taken
		invalid := s.InvalidSamples
		s.Interference, s.InterferenceOffset = 0, 0 // the widest takes narrower bursts for it
		o.leader.describeInput(s)
		s.InvalidSamples = max(s.InvalidSamples, invalid)
	})
	o.r.setBusy(slices.ContainsFunc(o.shifts, (*shift).inFrame))
}

func (o *rota) finish(stopped bool) {
	end := o.merger.clock.taken
	o.feed(o.leader, end)
	for _, s := range o.shifts {
		o.feed(s, end)
		s.finish(stopped)
	}
	o.report()
	o.merger.release(never)
}

// delayLine has the latest samples of a stream's first channel, in a circle.
type delayLine struct {
	samples []complex64
	end     int64
}

func (d *delayLine) add(samples []complex64, channels int) {
	for len(samples) > 0 {
		room := d.between(d.end, min(d.end+int64(len(samples)/channels), d.wrap(d.end)))
		if channels == 1 {
			copy(room, samples)
		} else {
			for i := range room {
				room[i] = samples[i*channels]
			}
		}
		samples, d.end = samples[len(room)*channels:], d.end+int64(len(room))
	}
}

// wrap is the first index after one at which the circle begins again.
func (d *delayLine) wrap(index int64) int64 {
	size := int64(len(d.samples))
	return index - index%size + size
}

// between returns the samples between two indices that no wrap lies between.
func (d *delayLine) between(from, to int64) []complex64 {
	return d.samples[from%int64(len(d.samples)):][:to-from]
}
