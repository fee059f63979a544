package arq

import "github.com/ofdmlink/ofdmlink/link/internal/wire"

// BurstWindow is how many burst numbers a Window remembers.
const BurstWindow = 8 * wire.MaxBitmap

// Window remembers which of the peer's bursts have come, both to acknowledge them
// and to refuse replays. Numbers begin at 1. The zero value has seen none.
type Window struct {
	latest int64
	seen   [BurstWindow]bool
	// settled is the latest burst whose fate the peer is known to have learnt.
	settled int64
}

// Latest is the highest number so far.
func (w *Window) Latest() int64 { return w.latest }

// Fresh reports whether a burst is neither a repeat nor too old to tell.
func (w *Window) Fresh(number int64) bool {
	return number > w.latest || number > max(w.latest-BurstWindow, 0) && !w.seen[number%BurstWindow]
}

// Add notes a fresh burst.
func (w *Window) Add(number int64) {
	for n := max(w.latest+1, number-BurstWindow); n < number; n++ {
		w.seen[n%BurstWindow] = false
	}
	w.latest, w.seen[number%BurstWindow] = max(w.latest, number), true
}

// Settle leaves the bursts up to number out of later bitmaps.
func (w *Window) Settle(number int64) { w.settled = max(w.settled, number) }

// Bitmap makes a report's bitmap in the memory of dst.
func (w *Window) Bitmap(dst []byte) []byte {
	dst = dst[:0]
	for n := w.latest - 1; n > max(w.settled, w.latest-BurstWindow); n-- {
		if i := int(w.latest - 1 - n); w.seen[n%BurstWindow] {
			for len(dst) <= i/8 {
				dst = append(dst, 0)
			}
			dst[i/8] |= 1 << (i % 8)
		}
	}
	return dst
}

// Reported tells whether a report that goes up to latest acknowledges a burst.
func Reported(number, latest int64, bitmap []byte) bool {
	i := latest - 1 - number
	return number == latest || i >= 0 && i/8 < int64(len(bitmap)) && bitmap[i/8]>>(i%8)&1 == 1
}
