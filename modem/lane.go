package modem

import (
	"errors"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/frontend"
	"github.com/ofdmlink/ofdmlink/internal/phy/search"
)

// lane is one channel at the waveform's rate, with the frames in it that have yet
// to arrive whole. A receiver that does not search has one for ever. One that does
// opens a lane for each preamble that it sights, and closes it after that burst.
type lane struct {
	head   *acquire.Head
	finder *acquire.Finder

	opened   int64         // the index at which the excisors began
	first    int64         // the index of history's first sample
	history  [][]complex64 // for each antenna
	excisors []*frontend.Excisor
	clean    int // how much of history the excisors are done with
	pending  []pendingFrame

	tuner search.Tuner
	// centre is how far the channel lies above the expected frequency, in cycles per sample.
	centre float64
	level  float32 // of its sighting
	// The lane is for the bursts that start between these. It searches no further.
	from, until int64
	failedUntil int64 // the end of the last preamble whose header was damaged
}

// pendingFrame waits for the samples from..to, which are its payload and margins.
type pendingFrame struct {
	sync     acquire.Sync
	heard    heardBurst
	from, to int64
}

func newLane(head *acquire.Head, antennas int) *lane {
	l := &lane{head: head, finder: head.NewFinder(), history: make([][]complex64, antennas)}
	for range antennas {
		l.excisors = append(l.excisors, frontend.NewExcisor(head.PreambleLen()/2))
	}
	return l
}

// open empties the lane. The samples that are then appended begin at an index.
func (l *lane) open(index int64) {
	zeros := l.head.Lookback() + frontend.ExciseLag(l.head.PreambleLen()/2)
	l.first, l.clean, l.pending = index-int64(zeros), 0, l.pending[:0]
	l.opened, l.failedUntil, l.from, l.until = l.first, l.first, math.MinInt64, never
	for a := range l.history {
		l.history[a] = l.history[a][:0]
		l.excisors[a].Reset()
	}
	l.finder.Restart(index)
	appendZeros(l.history, zeros)
	l.excise()
}

// watch opens the lane on the channel of a sighting. The Splitter's centre lies so far above the expected frequency.
func (l *lane) watch(splitter *search.Splitter, s search.Sighting, centre float64) {
	l.tuner = splitter.Tune(s.Frequency)
	l.open(l.tuner.Next())
	slack := int64(l.head.PreambleLen() / 8)
	l.centre, l.from, l.until = centre+l.tuner.Centre(), s.Start-slack, s.Start+slack
	l.level = s.Level
	l.finder.Restart(l.from)
}

// searching tells whether a burst that the lane is for may still be found.
func (l *lane) searching() bool {
	return l.until >= l.from && (l.finder.Reading() || l.finder.Oldest() <= l.until)
}

// busy tells whether the lane may yet give a frame.
func (l *lane) busy() bool { return l.searching() || len(l.pending) > 0 }

// precedes tells whether the lane may yet give a frame that a station sent before that of another lane.
func (l *lane) precedes(other *lane) bool {
	const sameStation = 0.05
	return l.from < other.from && math.Abs(l.centre-other.centre) < sameStation && l.busy()
}

// next returns the next burst that the lane is for, or false if it needs more samples.
func (l *lane) next() (acquire.Sync, bool) {
	for l.searching() {
		sync, found := l.finder.Next(l.window(0))
		if !found {
			break
		}
		if sync.Start >= l.from && sync.Start <= l.until && !l.failsAgain(sync) {
			if sync.Err == nil && l.until != never {
				l.until = l.from - 1
			}
			return sync, true
		}
	}
	return acquire.Sync{}, false
}

// failsAgain tells a damaged header whose preamble overlaps the last such one: that is one detection.
func (l *lane) failsAgain(sync acquire.Sync) bool {
	if !errors.Is(sync.Err, framing.ErrHeaderDamaged) {
		return false
	}
	again := sync.Start < l.failedUntil
	l.failedUntil = sync.Start + int64(l.head.PreambleLen())
	return again
}

// hear describes a burst of the lane, as far as its preamble tells.
func (l *lane) hear(sync acquire.Sync) heardBurst {
	b := heardBurst{header: sync.Header, start: sync.Start, end: sync.Start, inverted: sync.Inverted, frequency: l.centre + sync.CFO}
	if sync.Inverted {
		b.frequency = l.centre - sync.CFO
	}
	b.level = vec.Energy(l.window(0).From(sync.Start)[:l.head.PreambleLen()])
	return b
}

func (l *lane) window(antenna int) acquire.Window {
	return acquire.Window{First: l.first, Samples: l.history[antenna][:l.clean]}
}

func (l *lane) excise() {
	var done int
	for a, h := range l.history {
		done = l.excisors[a].Clean(h[l.clean:])
	}
	l.clean += done
}

// forget drops the samples that nothing will read again, once they are the greater part.
func (l *lane) forget() {
	oldest := min(l.finder.Oldest(), l.window(0).End())
	for _, p := range l.pending {
		oldest = min(oldest, p.sync.Start-acquire.NoiseMargin)
	}
	spent := int(oldest - l.first)
	if spent < len(l.history[0])/2 {
		return
	}
	for a, h := range l.history {
		l.history[a] = h[:copy(h, h[spent:])]
	}
	l.first, l.clean = oldest, l.clean-spent
}

// reserve makes room for all of the next frame at once. Growing by steps would leave several times as much garbage.
func (l *lane) reserve() {
	if len(l.pending) == 0 {
		return
	}
	for a, h := range l.history {
		l.history[a] = slices.Grow(h, max(int(l.pending[0].to-l.first)+4*readSize-len(h), 0))
	}
}
