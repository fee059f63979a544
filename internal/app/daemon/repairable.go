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
	if f.Kind != modem.KindFile || f.Length != r.length || f.Seq <= r.seq {
		*r = repairable{count: r.count}
	}
	if f.Kind != modem.KindFile {
		return
	}
	r.length, r.seq = f.Length, f.Seq
	r.pending += int64(f.Skipped)
	if !f.OK {
		r.pending++
	}
	if r.heard = r.heard || f.OK; r.heard {
		r.count, r.pending = r.count+r.pending, 0
	}
}
