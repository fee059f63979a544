package modem

import (
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/modem/internal/ring"
	"github.com/ofdmlink/ofdmlink/radio"
)

const (
	// A live receiver hurries from this overload on, and drops frames from the next.
	hurryAt, dropAt = 0.25, 0.6
	// backlogPoll is how often a wait for room or for a worker looks at the overload.
	backlogPoll = 200 * time.Microsecond
)

// backlog tells overload from samples that came late and all at once. Both fill
// the ring, but only under overload is it emptied more slowly than real time.
type backlog struct {
	ring     *ring.Ring
	perValue float64 // nanoseconds of signal in each value of the ring
	capacity float64 // and in all of it
	epoch    time.Time
	// due is when, after epoch, work at real time would reach the ring's first sample.
	due atomic.Int64
}

func newBacklog(info radio.Info) *backlog {
	// The ring rides out a stall of so many seconds.
	const seconds, least, most = 0.25, 8 * readSize, 2 << 20
	size := min(max(int(seconds*info.Rate), least), most/info.Channels) * info.Channels
	perValue := float64(time.Second) / (info.Rate * float64(info.Channels))
	return &backlog{ring: ring.New(size), perValue: perValue, capacity: perValue * float64(size), epoch: time.Now()}
}

func (b *backlog) now() int64 { return int64(time.Since(b.epoch)) }

// commit is the ring's Commit.
func (b *backlog) commit(n int) {
	if b.ring.Fill() == 0 {
		b.due.Store(b.now())
	}
	b.ring.Commit(n)
}

// release is the ring's Release.
func (b *backlog) release(n int) {
	b.due.Store(min(b.due.Load()+int64(float64(n)*b.perValue), b.now()))
	b.ring.Release(n)
}

// overload is the share of the ring that is full because the receiver is slow.
func (b *backlog) overload() float64 {
	return min(b.ring.Fill(), float64(b.now()-b.due.Load())/b.capacity)
}

// awaitRoom returns room for up to limit values, or none once overload has filled
// the ring. A source that fills it sooner has been holding samples, and can go on to.
func (b *backlog) awaitRoom(limit int) []complex64 {
	for {
		full := b.ring.Fill() == 1
		if space := b.ring.Reserve(limit); len(space) > 0 || !full || b.overload() == 1 {
			return space
		}
		time.Sleep(backlogPoll)
	}
}
