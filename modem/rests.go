package modem

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/search"
)

// A search costs about as much as a whole receiver. So the widths of a rota rest when they
// can: during a burst of another that leaves them no room, and while the stream is only noise.

const (
	// wakeful is for how many seconds after a burst its width rests for no silence.
	wakeful = 30
	// A width that the sentry alerts is searched from wakeBefore preambles earlier until wakeAfter later.
	wakeBefore, wakeAfter = 6, 8
)

type span struct{ from, to int64 }

// spans are in order. The last stays when it has passed, so that the next can join it.
type spans []span

// add joins a span to the one before if less than a gap lies between them.
func (s *spans) add(next span, gap int64) {
	if next.to <= next.from {
		return
	}
	if last := len(*s) - 1; last >= 0 && next.from-(*s)[last].to < gap {
		(*s)[last].to = max((*s)[last].to, next.to)
	} else {
		*s = append(*s, next)
	}
}

// stretch tells whether an index is in a span, and up to which one that stays so. It forgets the earlier spans.
func (s *spans) stretch(at, limit int64) (end int64, inside bool) {
	for len(*s) > 1 && (*s)[0].to <= at {
		*s = slices.Delete(*s, 0, 1)
	}
	if len(*s) == 0 || (*s)[0].to <= at {
		return limit, false
	}
	first := (*s)[0]
	if first.from > at {
		return min(limit, first.from), false
	}
	return min(limit, first.to), true
}

// stretch tells whether the width may rest at its next sample, and up to which index that stays so.
func (s *shift) stretch(limit int64) (end int64, resting bool) {
	crowdedTo, crowded := s.crowded.stretch(s.next, limit)
	quietTo, quiet := s.quiet.stretch(s.next, limit)
	return min(crowdedTo, quietTo), crowded || quiet
}

// makeWay lets the other widths rest during a burst, if it would overlap any that they look for.
// The sentry is blind during it, so the widths that have not been heard of late rest in any case.
func (o *rota) makeWay(from *shift, b heardBurst) {
	burst := span{from.clock.sourceIndex(b.start), from.clock.sourceIndex(b.end)}
	o.leader, from.heardUntil = from, burst.to+int64(wakeful*o.r.info.Rate)
	frequency := o.r.info.Offset + b.frequency*from.profile.Rate()
	for _, s := range o.shifts {
		farthest := math.Abs(frequency-s.plan.centre) + s.plan.reach
		overlaps := farthest < (from.profile.Bandwidth()+s.profile.Bandwidth())/2
		if s != from && (overlaps || o.sentry != nil && s.heardUntil <= burst.from) {
			s.crowded.add(burst, s.preamble*5/2) // no burst is shorter
		}
	}
	if o.sentry != nil {
		// Echoes and the filters' pulse make a burst a little longer.
		o.explained.add(span{burst.from - from.preamble/8, burst.to + from.preamble/8}, 0)
	}
}

// postSentry guards all widths but the widest, whose signal would leave no noise to compare it with.
// Whoever says how far to search wants all that is there, also side by side, and gets no sentry.
func (o *rota) postSentry() {
	if !math.IsInf(o.shifts[0].plan.limit, 1) {
		return
	}
	o.sentry = search.NewSentry(o.r.info.Rate)
	for _, s := range o.shifts[1:] {
		reach := max(s.plan.reach, acquire.MaxOffset*s.profile.Rate())
		s.post = o.sentry.Post(s.plan.centre, reach, s.profile.Bandwidth(), float64(s.preamble)/o.r.info.Rate)
	}
}

// patrol takes the sentry up to an index, past the bursts that are known.
func (o *rota) patrol(until int64) {
	needs := int64(o.sentry.Needs())
	for o.patrolled+needs <= until {
		end, known := o.explained.stretch(o.patrolled, min(until, o.line.wrap(o.patrolled)))
		if known || end < o.patrolled+needs {
			o.patrolled = end
			continue
		}
		news := o.sentry.Add(o.line.between(o.patrolled, o.patrolled+needs))
		if o.patrolled += needs; news {
			o.noteQuiet()
		}
	}
	o.noteQuiet()
}

// noteQuiet lets each width rest up to where an alert could still make it begin.
func (o *rota) noteQuiet() {
	for _, s := range o.shifts[1:] {
		if s.post.Alert {
			s.awakeUntil = o.patrolled + wakeAfter*s.preamble
		} else {
			s.quiet.add(span{max(s.awakeUntil, s.heardUntil), o.patrolled - o.notice(s)}, 1)
		}
	}
}

// notice is how long before a width's search the news must come that lets it rest.
func (o *rota) notice(s *shift) int64 {
	if o.sentry == nil {
		return wakeBefore * s.preamble
	}
	return wakeBefore*s.preamble + int64(o.sentry.Delay())
}
