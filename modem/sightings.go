package modem

import (
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/phy/search"
)

// maxLanes is the most bursts that a search follows at once.
const maxLanes = 16

func (a *acquisition) addLane() (l *lane) {
	if last := len(a.spare) - 1; last >= 0 {
		l, a.spare = a.spare[last], a.spare[:last]
	} else {
		l = newLane(a.head, a.profile.Antennas())
	}
	a.lanes = append(a.lanes, l)
	return l
}

// followSightings opens a lane for each, and moves all lanes on by the lookout's latest block.
func (a *acquisition) followSightings(sightings []search.Sighting) {
	for _, s := range sightings {
		if l := a.laneFor(s); l != nil {
			l.watch(a.lookout.splitter, s, (a.plan.centre-a.r.info.Offset)/a.profile.Rate())
		}
	}
	for _, l := range a.lanes {
		l.tuner.Read(l.history)
		a.searchLane(l)
	}
	// A station's frames stay in order, unless waiting for one that was cut short would use up the lanes.
	for _, l := range a.lanes {
		if len(a.lanes) > maxLanes/2 || !slices.ContainsFunc(a.lanes, func(o *lane) bool { return o.precedes(l) }) {
			a.dispatchComplete(l)
		}
	}
	a.closeLanes()
}

// closeLanes puts aside those that have nothing more to give.
func (a *acquisition) closeLanes() {
	open := a.lanes[:0]
	for _, l := range a.lanes {
		if l.busy() {
			open = append(open, l)
		} else {
			a.spare = append(a.spare, l)
		}
	}
	a.lanes = open
}

// laneFor returns a new lane, or else that of the faintest sighting that is fainter and has no header yet, or nil.
func (a *acquisition) laneFor(s search.Sighting) (faintest *lane) {
	if len(a.lanes) < maxLanes {
		return a.addLane()
	}
	level := s.Level
	for _, l := range a.lanes {
		if len(l.pending) == 0 && l.level < level {
			faintest, level = l, l.level
		}
	}
	return faintest
}
