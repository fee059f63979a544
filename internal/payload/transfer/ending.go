package transfer

import (
	"io/fs"
	"slices"
)

// ending remembers a transfer that needs no more packets, so that the rest of
// its pass does not start it anew.
type ending struct {
	layout   layout // of the latest packet
	position int
	busy     bool
	saved    fs.FileInfo // nil unless it was
}

// needless reports whether p belongs to a transfer that has ended. Packets come
// in order, so a step back or another layout is a new pass. That gets a new try,
// unless the file is in the folder or on its way there.
func (r *Receiver) needless(p *packet) bool {
	e := r.ended[p.id]
	if e == nil {
		return false
	}
	samePass := p.layout == e.layout && p.position() > e.position
	e.layout, e.position = p.layout, p.position()
	if samePass || e.busy {
		return true
	}
	if e.saved != nil && r.folder.holds(e.saved) {
		r.report(Outcome{Status: Repeated, Station: p.id.station, Name: e.saved.Name(), Size: p.size, Needed: p.dataShards()})
		return true
	}
	r.forget(p.id)
	return false
}

func (r *Receiver) remember(p *packet) *ending {
	r.forget(p.id)
	if len(r.endedOrder) == maxRemembered {
		r.forget(r.endedOrder[0])
	}
	e := &ending{layout: p.layout, position: p.position()}
	r.ended[p.id] = e
	r.endedOrder = append(r.endedOrder, p.id)
	return e
}

func (r *Receiver) forget(id fileID) {
	delete(r.ended, id)
	r.endedOrder = slices.DeleteFunc(r.endedOrder, func(other fileID) bool { return other == id })
}

// savedByAnother reports whether path is another station's copy of a file.
func (r *Receiver) savedByAnother(id fileID, path string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for other, e := range r.ended {
		if other.station != id.station && e.saved != nil && e.saved.Name() == path {
			return true
		}
	}
	return false
}
