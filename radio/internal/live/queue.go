package live

import (
	"io"
	"sync"

	"github.com/ofdmlink/ofdmlink/radio"
)

// queue carries raw samples from a device, which cannot wait, to one reader.
type queue struct {
	mu         sync.Mutex
	changed    sync.Cond
	ring       []byte
	width      int   // bytes in one sample of all channels
	head, tail int64 // bytes read and written since the queue was last empty
	gaps       []gap
	closed     bool
}

type gap struct {
	at      int64
	samples int64 // 0 if unknown
}

func newQueue(samples, width int) *queue {
	q := &queue{ring: make([]byte, samples*width), width: width}
	q.changed.L = &q.mu
	return q
}

// push adds whole samples, or drops them if they do not fit. It reports whether
// that began a new gap.
func (q *queue) push(raw []byte) (overrun bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	defer q.changed.Signal()
	if q.closed {
		return false
	}
	if len(raw) > q.room() {
		return q.addGap(int64(len(raw) / q.width))
	}
	if q.head == q.tail && len(q.gaps) == 0 {
		q.head, q.tail = 0, 0 // a reader that keeps up then needs only the ring's start, which stays in the cache
	}
	n := copy(q.ring[q.tail%int64(len(q.ring)):], raw)
	copy(q.ring, raw[n:])
	q.tail += int64(len(raw))
	return false
}

// crowded reports whether n bytes would begin a new gap.
func (q *queue) crowded(n int) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return !q.closed && n > q.room() && !q.inGap()
}

func (q *queue) room() int { return len(q.ring) - int(q.tail-q.head) }

func (q *queue) inGap() bool { return len(q.gaps) > 0 && q.gaps[len(q.gaps)-1].at == q.tail }

// interrupt marks a gap of unknown length.
func (q *queue) interrupt() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.addGap(0)
	q.changed.Signal()
}

func (q *queue) addGap(samples int64) (isNew bool) {
	if !q.inGap() {
		q.gaps = append(q.gaps, gap{q.tail, samples})
		return true
	}
	if last := &q.gaps[len(q.gaps)-1]; samples == 0 || last.samples == 0 {
		last.samples = 0
	} else {
		last.samples += samples
	}
	return false
}

// peek waits for up to limit samples, which stay in place until discard.
func (q *queue) peek(limit int) ([]byte, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.head == q.tail && len(q.gaps) == 0 && !q.closed {
		q.changed.Wait()
	}
	if q.closed {
		return nil, io.EOF
	}
	end := q.tail
	if len(q.gaps) > 0 {
		next := q.gaps[0]
		if next.at == q.head {
			q.gaps = q.gaps[1:]
			return nil, &radio.GapError{Samples: next.samples}
		}
		end = next.at
	}
	raw := q.ring[q.head%int64(len(q.ring)):]
	return raw[:min(len(raw), int(end-q.head), limit*q.width)], nil
}

// discard frees what peek returned, and reports whether the reader has caught up.
func (q *queue) discard(raw []byte) (empty bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.head += int64(len(raw))
	return q.head == q.tail
}

func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.changed.Broadcast()
}

func (q *queue) isOpen() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return !q.closed
}
