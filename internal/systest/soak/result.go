package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"time"
)

// use is what the process holds after a round.
type use struct {
	heap                    uint64
	goroutines, descriptors int
}

// measure takes the least of several looks, because connections take a moment to close.
func measure() (least use) {
	for i := range 5 {
		time.Sleep(50 * time.Millisecond)
		runtime.GC()
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		open, _ := os.ReadDir("/dev/fd") // none where the system does not list them
		now := use{memory.HeapAlloc, runtime.NumGoroutine(), len(open)}
		if i == 0 {
			least = now
		}
		least = use{min(least.heap, now.heap), min(least.goroutines, now.goroutines), min(least.descriptors, now.descriptors)}
	}
	return least
}

func (u use) String() string {
	return fmt.Sprintf("heap %.1f MB, %d goroutines, %d descriptors", float64(u.heap)/1e6, u.goroutines, u.descriptors)
}

// result sets what was sent and what came out beside the receiver's own account.
type result struct {
	sent, right, wrong int64
	gaps, disconnects  int64
	counted            summary
	uses               []use
	took               time.Duration
}

func (r result) String() string {
	c := r.counted
	return fmt.Sprintf("%d samples in %v, with %d gaps and %d disconnections\n"+
		"%d packets sent: %d delivered, %d counted as missing, %d counted as dropped at the output, %d wrong",
		c.Samples, r.took.Round(time.Second), r.gaps, r.disconnects, r.sent, r.right, c.Missing, c.OutputDropped, r.wrong)
}

// The room for what comes and goes. Queues keep the size of their fullest moment.
const (
	heapSlack   = 3 << 20
	handleSlack = 2
)

func (r result) verdict() (err error) {
	expect := func(ok bool, format string, args ...any) {
		if !ok {
			err = errors.Join(err, fmt.Errorf(format, args...))
		}
	}
	c := r.counted
	expect(r.wrong == 0, "%d packets were wrong, torn or out of order", r.wrong)
	expect(c.Packets+c.Missing == r.sent, "%d packets were sent, but %d decoded and %d missing", r.sent, c.Packets, c.Missing)
	expect(r.right+c.OutputDropped == c.Packets, "%d packets decoded, but %d came out and %d were dropped", c.Packets, r.right, c.OutputDropped)
	expect(c.Restarts == 0, "%d restarts were counted, and there were none", c.Restarts)
	expect(c.Reconnects > 0 && c.Missing > 0 && c.OutputDropped > 0, "a fault had no effect: %+v", c)
	expect(c.Packets > r.sent/10*9, "only %d of %d packets decoded", c.Packets, r.sent)
	first, last := r.uses[0], r.uses[len(r.uses)-1]
	expect(last.heap <= first.heap+heapSlack && last.goroutines <= first.goroutines+handleSlack && last.descriptors <= first.descriptors+handleSlack,
		"the process grew from %v to %v", first, last)
	return err
}
