package port

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

const (
	// These bound what waits in an output's queue. As much again may be on its way out.
	queueBytes   = 1 << 20
	queueRecords = 4096
	// linger lets the records of a fast source gather, which saves a wake-up
	// and a system call for each.
	linger = 5 * time.Millisecond
)

// OutputConfig is how an Output treats a destination that is slow or fails.
type OutputConfig struct {
	// Live drops whole records when the queue is full. Otherwise Put waits.
	Live bool
	// Patience ends when nothing is to wait for the destination any longer.
	Patience context.Context
	// Fail is called as soon as there is an error for Close to return.
	Fail func()
	// Log hears of drops.
	Log zerolog.Logger
}

// OutputStats counts records, which are packets or lines.
type OutputStats struct{ Written, Dropped, Queued int64 }

// Output writes records in order from a goroutine of its own.
type Output struct {
	name               string
	config             OutputConfig
	work, room, closed chan struct{}
	finished           chan struct{}

	mu      sync.Mutex
	waiting records
	stats   OutputStats
	err     error
	ended   bool // the counts are final
}

// records lie end to end in data.
type records struct {
	data []byte
	ends []int
}

// destination takes whole records.
type destination interface {
	// write deals with some of the records that end at ends, the first of which
	// begins at from. It returns how many it wrote and how many it had to drop.
	write(data []byte, from int, ends []int) (written, dropped int, err error)
	Close() error
}

// NewOutput writes to a file that the caller has opened, and closes it.
func NewOutput(name string, file io.WriteCloser, config OutputConfig) *Output {
	return newOutput(name, config, func() (destination, error) { return stream{Writer: file, closer: file}, nil })
}

func newOutput(name string, config OutputConfig, open func() (destination, error)) *Output {
	config.Log = spaced(config.Log)
	o := &Output{
		name: name, config: config,
		work: make(chan struct{}, 1), room: make(chan struct{}, 1),
		closed: make(chan struct{}), finished: make(chan struct{}),
	}
	go func() {
		defer close(o.finished)
		to, err := open()
		if err == nil {
			o.fail(o.pump(to))
			err = to.Close()
		}
		o.fail(err)
	}()
	return o
}

// Put queues a copy of a record, or counts it as dropped. One goroutine calls it.
func (o *Output) Put(record []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	w := &o.waiting
	for o.err != nil || len(w.data)+len(record) > queueBytes || len(w.ends) >= queueRecords {
		if o.err != nil || o.config.Live || o.config.Patience.Err() != nil {
			o.drop()
			return
		}
		o.mu.Unlock()
		select {
		case <-o.room:
		case <-o.config.Patience.Done():
		}
		o.mu.Lock()
	}
	w.data = append(w.data, record...)
	w.ends = append(w.ends, len(w.data))
	o.stats.Queued++
	wake(o.work)
}

func (o *Output) drop() {
	if o.stats.Dropped++; o.err == nil {
		o.config.Log.Warn().Int64("dropped", o.stats.Dropped).Msgf("%s is not read fast enough: what does not fit its queue is dropped", o.name)
	}
}

func (o *Output) pump(to destination) error {
	var taken records
	pause := time.NewTimer(0)
	for last := false; !last; {
		select {
		case <-o.work:
		case <-o.closed:
			last = true
		}
		o.mu.Lock()
		taken, o.waiting = o.waiting, records{taken.data[:0], taken.ends[:0]}
		o.mu.Unlock()
		wake(o.room)
		if err := o.flush(to, taken); err != nil {
			return err
		}
		if !o.config.Live && len(taken.data) < queueBytes/4 {
			pause.Reset(linger)
			select {
			case <-pause.C:
			case <-o.closed:
			}
		}
	}
	return nil
}

func (o *Output) flush(to destination, r records) error {
	for from, ends := 0, r.ends; len(ends) > 0; {
		written, dropped, err := to.write(r.data, from, ends)
		o.mu.Lock()
		ended := o.ended
		if !ended {
			o.stats.Written += int64(written)
			o.stats.Dropped += int64(dropped)
			o.stats.Queued -= int64(written + dropped)
		}
		o.mu.Unlock()
		if err != nil || ended {
			return err
		}
		from, ends = ends[written+dropped-1], ends[written+dropped:]
	}
	return nil
}

func (o *Output) fail(err error) {
	o.mu.Lock()
	first := err != nil && o.err == nil
	if first {
		o.err = fmt.Errorf("writing %s: %w", o.name, Explain(err))
	}
	o.mu.Unlock()
	if first {
		wake(o.room)
		o.config.Fail()
	}
}

// Stats returns the counts so far.
func (o *Output) Stats() OutputStats {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.stats
}

// Close writes what is queued while the patience lasts, and counts the rest as dropped.
func (o *Output) Close() error {
	close(o.closed)
	select {
	case <-o.finished:
	case <-o.config.Patience.Done():
		select { // a destination that does read needs only a moment
		case <-o.finished:
		case <-time.After(10 * linger):
		}
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.stats.Dropped += o.stats.Queued
	o.stats.Queued, o.ended = 0, true
	return o.err
}
