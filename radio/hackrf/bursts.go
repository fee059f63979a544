package hackrf

import (
	"slices"
	"sync"
	"time"
)

const (
	// The library keeps this many transfers in flight.
	transfers = 4
	usbPacket = 512
	// flushBytes of zeros push the last samples through the device, whose newer
	// firmware holds 64 KiB and stops without sending them.
	flushBytes = (64 + 8) << 10
	// leastTransfer is the buffer of older firmware.
	leastTransfer = 32 << 10
	// idleTransfer is the length of a transfer of zeros. A new burst waits behind
	// four of them, while full transfers give a running burst the most slack.
	idleTransfer = 4 * time.Millisecond
	// flushTransfers of zeros have been asked for once the first, of flushBytes,
	// is through. This needs no flush call, which old libraries lack and which may
	// never answer.
	flushTransfers = transfers + 1
	// queueBytes is how much may wait before a write has to.
	queueBytes = 2 * 2 * transferSamples
)

// burstQueue carries bursts to the library's callback. Each is added whole, so
// a slow writer can only lengthen the silence between two of them.
type burstQueue struct {
	rate      float64
	idleBytes int

	mu             sync.Mutex
	changed        sync.Cond
	pending, spare [][]byte
	sent           int  // bytes of pending[0]
	queued         int  // bytes not yet handed over
	idle           int  // transfers since the last one with samples, up to flushTransfers
	active         bool // whether samples were in flight since wasActive
	cut            bool // whether the latest samples were in flight when the device was lost
	closed         bool

	resting  bool // whether the transmitter is to be off: from a drain until the next burst
	paused   bool // whether the link has been told so; fill then takes no samples
	keyed    bool // whether the transmitter is on
	draining bool
	lastSent time.Time // when fill last had samples
}

func newBurstQueue(rate float64) *burstQueue {
	q := &burstQueue{rate: rate, idleBytes: max(2*int(rate*idleTransfer.Seconds()), leastTransfer), idle: flushTransfers}
	q.changed.L = &q.mu
	return q
}

// buffer returns space for a burst.
func (q *burstQueue) buffer(size int) []byte {
	var b []byte
	q.mu.Lock()
	if last := len(q.spare) - 1; last >= 0 {
		b, q.spare = q.spare[last], q.spare[:last]
	}
	q.mu.Unlock()
	return slices.Grow(b[:0], size)[:size]
}

// add waits for room, and returns false if the queue is closed.
func (q *burstQueue) add(burst []byte) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.queued >= queueBytes && !q.closed {
		q.changed.Wait()
	}
	if !q.closed && len(burst) > 0 {
		q.pending, q.queued = append(q.pending, burst), q.queued+len(burst)
		q.resting = false
	}
	return !q.closed
}

// fill fills a transfer's buffer and returns how much of it to send. It clears
// the rest, because old libraries send it all.
func (q *burstQueue) fill(buffer []byte) int {
	q.mu.Lock()
	defer q.mu.Unlock()
	defer q.changed.Broadcast()
	n := 0
	for n < len(buffer) && len(q.pending) > 0 && !q.paused {
		copied := copy(buffer[n:], q.pending[0][q.sent:])
		n += copied
		q.advance(copied)
	}
	clear(buffer[n:])
	if n > 0 {
		q.idle, q.cut, q.lastSent = 0, false, time.Now()
	} else {
		q.idle = min(q.idle+1, flushTransfers)
	}
	q.active = q.active || q.idle < flushTransfers
	return min((max(n, q.leastLength())+usbPacket-1)/usbPacket*usbPacket, len(buffer))
}

func (q *burstQueue) leastLength() int {
	switch {
	case q.idle == 1:
		return max(flushBytes, q.idleBytes)
	case q.idle > 1 && q.draining:
		// These are cancelled, but the library then receives in transfers of their
		// length: half the delay of full ones, with slack enough.
		return 2 * q.idleBytes
	}
	return q.idleBytes
}

// wantsTransmitter tells the link whether to send. With patience, a turn
// that has been silent for so long ends without a drain.
func (q *burstQueue) wantsTransmitter(patience time.Duration) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if patience > 0 && q.isOut() && time.Since(q.lastSent) > patience {
		q.resting = true
	}
	q.paused, q.keyed = q.resting, q.keyed || !q.resting
	return !q.resting
}

// unkeyed is how the link says that the transmitter is off.
func (q *burstQueue) unkeyed() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.keyed = false
	q.changed.Broadcast()
}

func (q *burstQueue) isPaused() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.paused
}

// isOut reports whether every sample has left the antenna, or was lost.
func (q *burstQueue) isOut() bool { return q.queued == 0 && q.idle == flushTransfers }

func (q *burstQueue) advance(n int) {
	q.sent, q.queued = q.sent+n, q.queued-n
	if q.sent == len(q.pending[0]) {
		q.spare = append(q.spare, q.pending[0])
		q.pending, q.sent = slices.Delete(q.pending, 0, 1), 0
	}
}

// interrupt drops the rest of a burst that has begun. Whole ones wait for the device.
func (q *burstQueue) interrupt() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.sent > 0 {
		q.advance(len(q.pending[0]) - q.sent)
	}
	q.cut, q.idle = q.cut || q.idle < flushTransfers, flushTransfers
	q.keyed = false
	q.changed.Broadcast()
}

func (q *burstQueue) wasActive() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	active := q.active
	q.active = false
	return active
}

// shut refuses further bursts.
func (q *burstQueue) shut() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.changed.Broadcast()
}

// drain reports whether the last samples went out within their air time plus margin, and
// drops them if not. It then has the link, which wake alerts, turn the transmitter off.
func (q *burstQueue) drain(margin time.Duration, wake func()) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	airTime := float64(q.queued/2+transfers*transferSamples) / q.rate
	q.draining = true
	whole := q.await(margin+time.Duration(airTime*float64(time.Second)), q.isOut) && !q.cut
	for len(q.pending) > 0 {
		q.advance(len(q.pending[0]) - q.sent)
	}
	q.draining, q.resting, q.cut, q.idle = false, true, false, flushTransfers
	q.changed.Broadcast()
	wake()
	q.await(awayMargin, func() bool { return !q.keyed || !q.resting })
	return whole
}

// await waits, with the lock held, for a condition or the limit.
func (q *burstQueue) await(limit time.Duration, condition func() bool) bool {
	late := false
	defer time.AfterFunc(limit, func() {
		q.mu.Lock()
		defer q.mu.Unlock()
		late = true
		q.changed.Broadcast()
	}).Stop()
	for !condition() && !late {
		q.changed.Wait()
	}
	return condition()
}
