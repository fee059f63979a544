package modem

import (
	"sync"
	"time"
)

const (
	// A batch is handed over when it has fullBatch jobs, or its first has waited for batchWait.
	fullBatch = 4
	batchWait = 2 * time.Millisecond
)

// batch hands jobs to the workers a few at a time. On a recording, waking a worker
// for each would cost a good part of what it takes to find the frame.
type batch struct {
	size     int
	handOver func(*job) // never blocks
	timer    *time.Timer

	mu   sync.Mutex
	jobs []*job
}

func (b *batch) start(size int, handOver func(*job)) {
	b.size, b.handOver, b.timer = size, handOver, time.AfterFunc(batchWait, b.flush)
}

func (b *batch) add(j *job) {
	b.mu.Lock()
	b.jobs = append(b.jobs, j)
	waiting := len(b.jobs)
	b.mu.Unlock()
	switch waiting {
	case b.size:
		b.flush()
	case 1:
		b.timer.Reset(batchWait)
	}
}

func (b *batch) flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, j := range b.jobs {
		b.handOver(j)
	}
	b.jobs = b.jobs[:0]
}
