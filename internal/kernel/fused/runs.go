package fused

import "github.com/ofdmlink/ofdmlink/internal/kernel/scratch"

// Runs is a list of copies that are each too short to be worth a call. The zero value is an empty list.
type Runs struct {
	list           [][3]int // to, from and count
	dstLen, srcLen int
}

// Add appends the copy of count samples from one index to another.
func (r *Runs) Add(to, from, count int) {
	if min(to, from, count) < 0 {
		panic("fused: a run with a negative index or count")
	}
	r.list = append(r.list, [3]int{to, from, count})
	r.dstLen, r.srcLen = max(r.dstLen, to+count), max(r.srcLen, from+count)
}

// Copy makes all the copies. dst must not overlap src.
func (r *Runs) Copy(dst, src []complex64) {
	copyRuns(scratch.Need(dst, r.dstLen), scratch.Need(src, r.srcLen), r.list)
}

func copyRunsGo(dst, src []complex64, runs [][3]int) {
	for _, run := range runs {
		copy(dst[run[0]:], src[run[1]:][:run[2]])
	}
}
