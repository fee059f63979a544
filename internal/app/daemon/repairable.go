package daemon

import "github.com/ofdmlink/ofdmlink/modem"

// repairable counts the missing packets that belong to a file of which some have
// arrived. That file's outcome tells whether they mattered.
type repairable struct {
	count int64

	// The file that is on the air. A transmitter sends one, numbered from 0, in packets of one length.
	length  int
	seq     uint32
	heard   bool
	pending int64
}

func (r *repairable) follow(f *modem.Frame) {
	if f.Kind == modem.KindIdentification { // its number shows what the file's end lost
		if r.heard {
			r.count += int64(f.Skipped)
		}
		return
	}
	// In format 2 the length of a damaged packet is only a guess.
	sure := f.OK || f.AirFormat < 2
	if f.Kind != modem.KindFile || sure && r.length != 0 && f.Length != r.length || f.Seq <= r.seq {
		*r = repairable{count: r.count}
	}
	if f.Kind != modem.KindFile {
		return
	}
	if r.seq = f.Seq; sure {
		r.length = f.Length
	}
	r.pending += int64(f.Skipped)
	if !f.OK {
		r.pending++
	}
	if r.heard = r.heard || f.OK; r.heard {
		r.count, r.pending = r.count+r.pending, 0
	}
}
