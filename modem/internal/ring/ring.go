// Package ring is the sample buffer between a radio and the receiver.
package ring

import "sync"

// Ring passes samples from one writer to one reader without copying them, and
// remembers where samples are missing.
type Ring struct {
	mu      sync.Mutex
	changed sync.Cond
	buf     []complex64
	read    int64
	written int64
	gaps    []gap
	closed  bool
}

type gap struct{ at, lost int64 }

// New returns a ring that holds size samples. If writes come in whole groups
// and size is a multiple of the group, reads do too.
func New(size int) *Ring {
	r := &Ring{buf: make([]complex64, size), gaps: make([]gap, 0, 16)}
	r.changed.L = &r.mu
	return r
}

// Reserve returns free space for up to limit samples. It returns nothing if the ring is full or closed.
func (r *Ring) Reserve(limit int) []complex64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	size := int64(len(r.buf))
	if r.closed {
		return nil
	}
	return r.run(r.written, min(size-(r.written-r.read), int64(limit)))
}

// run returns n samples from position on, or those before the buffer wraps.
func (r *Ring) run(position, n int64) []complex64 {
	rest := r.buf[position%int64(len(r.buf)):]
	return rest[:min(n, int64(len(rest)))]
}

// Commit hands the first n reserved samples to the reader.
func (r *Ring) Commit(n int) {
	r.mu.Lock()
	r.written += int64(n)
	r.mu.Unlock()
	r.changed.Broadcast()
}

// MarkGap notes that lost samples are missing before the next one committed.
func (r *Ring) MarkGap(lost int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if n := len(r.gaps); n > 0 && r.gaps[n-1].at == r.written {
		r.gaps[n-1].lost += lost
		return
	}
	r.gaps = append(r.gaps, gap{r.written, lost})
}

// Peek waits for samples and returns up to limit of them, with the number
// missing just before them. It returns none once the ring is closed and empty.
func (r *Ring) Peek(limit int) (samples []complex64, lost int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for !r.closed && r.written == r.read {
		r.changed.Wait()
	}
	if len(r.gaps) > 0 && r.gaps[0].at == r.read {
		lost = r.gaps[0].lost
		r.gaps = r.gaps[:copy(r.gaps, r.gaps[1:])]
	}
	end := r.written
	if len(r.gaps) > 0 {
		end = r.gaps[0].at
	}
	return r.run(r.read, min(end-r.read, int64(limit))), lost
}

// Release frees the first n samples that Peek returned.
func (r *Ring) Release(n int) {
	r.mu.Lock()
	r.read += int64(n)
	r.mu.Unlock()
}

// Fill is the share of the ring that waits to be read.
func (r *Ring) Fill() float64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return float64(r.written-r.read) / float64(len(r.buf))
}

// Close ends writing. The reader still gets what was committed.
func (r *Ring) Close() {
	r.mu.Lock()
	r.closed = true
	r.mu.Unlock()
	r.changed.Broadcast()
}
