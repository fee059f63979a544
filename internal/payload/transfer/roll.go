package transfer

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
)

var errUnheard = errors.New("no packet was heard")

// countLabel takes the place of a label to tell how many files are sent together.
// No part of a name begins with a zero and goes on.
func countLabel(files int) (label [labelSize]byte) {
	binary.BigEndian.PutUint32(label[:], uint32(files))
	return label
}

// count returns what countLabel has put into the label, or 0.
func (p *packet) count() int {
	if p.label[0] != 0 {
		return 0
	}
	return int(binary.BigEndian.Uint32(p.label[:]))
}

// roll compares the files that a station has announced with those heard of it,
// so that one which is lost whole does not go unnoticed.
type roll struct{ announced, heard int }

// rollOf needs mu. Past a limit it keeps no further stations.
func (r *Receiver) rollOf(station string) *roll {
	s := r.rolls[station]
	if s == nil {
		if s = new(roll); len(r.rolls) < maxRemembered {
			r.rolls[station] = s
		}
	}
	return s
}

func (r *Receiver) reportUnheard() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, station := range slices.Sorted(maps.Keys(r.rolls)) {
		if s := r.rolls[station]; s.announced > s.heard {
			r.report(Outcome{Status: Incomplete, Station: station, Unheard: s.announced - s.heard, Err: errUnheard})
		}
	}
}
