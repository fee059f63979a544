// Package arq is selective repeat. Bursts are numbered and acknowledged, and never
// sent twice; the bytes of a lost one go into new bursts, cut to suit the MCS of the moment.
package arq

import (
	"slices"
	"sort"
)

// Span is the bytes of a lane from From up to, but without, To.
type Span struct{ From, To int64 }

// Len is the number of bytes.
func (s Span) Len() int { return int(s.To - s.From) }

// spans is a set of bytes, as spans that are sorted and do not touch.
type spans []Span

func (set *spans) add(s Span) {
	if s.Len() <= 0 {
		return
	}
	all := *set
	first := sort.Search(len(all), func(i int) bool { return all[i].To >= s.From })
	end := first
	for ; end < len(all) && all[end].From <= s.To; end++ {
		s = Span{min(s.From, all[end].From), max(s.To, all[end].To)}
	}
	*set = slices.Replace(all, first, end, s)
}

// removeBelow takes out every byte before offset.
func (set *spans) removeBelow(offset int64) {
	all := *set
	all = slices.Delete(all, 0, sort.Search(len(all), func(i int) bool { return all[i].To > offset }))
	if len(all) > 0 {
		all[0].From = max(all[0].From, offset)
	}
	*set = all
}

// advance takes out the bytes before offset and those that follow it without a gap, and returns their end.
func (set *spans) advance(offset int64) int64 {
	set.removeBelow(offset)
	if len(*set) > 0 && (*set)[0].From == offset {
		offset = (*set)[0].To
		set.removeBelow(offset)
	}
	return offset
}
