package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"
)

const (
	// maxSilence is how long an unfinished file waits for its next packet.
	maxSilence = 10 * time.Minute
	// One station may have maxUnfinished transfers, and all together maxAtOnce.
	maxUnfinished = 16
	maxAtOnce     = 64
	maxRemembered = 1024
)

var (
	errStopped = errors.New("reception ended")
	errCrowded = errors.New("newer transfers took its place")
)

// ReceiverConfig is where and how to save files.
type ReceiverConfig struct {
	// Dir is the folder. It is created if need be.
	Dir string
	// MaxSize is the largest file in bytes, or 0 for MaxFileSize. The unfinished
	// files together may be twice as large.
	MaxSize int64
	// Patience, if not nil, ends when a file that is being rebuilt has to be given up.
	Patience context.Context
	// Report, if not nil, gets each outcome, one at a time and from any
	// goroutine. Of the Receiver's methods it may call only Stats.
	Report func(Outcome)
	// Begun, if not nil, is called like Report when the name of an unfinished file has been heard.
	Begun func(Progress)
}

// Receiver rebuilds files from their packets. Add does one small write for each;
// decoding, hashing and syncing happen on a goroutine of the Receiver's own.
type Receiver struct {
	config ReceiverConfig
	folder folder
	whole  chan *job
	done   chan struct{}
	close  sync.Once

	mu          sync.Mutex
	unfinished  map[layout]*assembly
	ended       map[fileID]*ending
	endedOrder  []fileID
	rolls       map[string]*roll
	lastVersion versionError

	statsMu sync.Mutex // apart from mu, so that a slow disk never holds up Stats
	stats   Stats
	latest  Progress
}

// job is a file that has all its shards.
type job struct {
	*assembly
	ending *ending
}

// NewReceiver checks that the folder takes files, and removes the temporary
// files that a killed receiver left there.
func NewReceiver(config ReceiverConfig) (*Receiver, error) {
	if config.MaxSize < 0 || config.MaxSize > MaxFileSize {
		return nil, fmt.Errorf("the limit on a file's size must be 0 to %d bytes, not %d", MaxFileSize, config.MaxSize)
	}
	config.MaxSize = cmp.Or(config.MaxSize, MaxFileSize)
	config.Patience = cmp.Or(config.Patience, context.Background())
	folder := folder(config.Dir)
	if err := folder.prepare(); err != nil {
		return nil, fmt.Errorf("cannot save files in %q: %w", config.Dir, err)
	}
	r := &Receiver{
		config:      config,
		folder:      folder,
		whole:       make(chan *job, maxUnfinished),
		done:        make(chan struct{}),
		unfinished:  map[layout]*assembly{},
		ended:       map[fileID]*ending{},
		rolls:       map[string]*roll{},
		lastVersion: version,
	}
	go r.work()
	return r, nil
}

// Add takes a packet, and does not keep data. Whatever goes wrong is an outcome
// or a count. It must not be called during or after Close.
func (r *Receiver) Add(data []byte) { r.AddFrom("", data) }

// AddFrom is Add for a named station, whose transfers are kept apart from all others.
func (r *Receiver) AddFrom(station string, data []byte) {
	p, err := parsePacket(data)
	if err != nil {
		r.reject(err)
		return
	}
	p.id.station = station
	if j := r.store(&p); j != nil {
		r.whole <- j
	}
}

func (r *Receiver) reject(err error) {
	r.update(func(s *Stats) { s.Malformed++ })
	r.mu.Lock()
	defer r.mu.Unlock()
	if v, ok := errors.AsType[versionError](err); ok && v != r.lastVersion {
		r.lastVersion = v
		r.report(Outcome{Status: Refused, Err: err})
	}
}

// store returns a job if p was the last packet that its file needed.
func (r *Receiver) store(p *packet) *job {
	r.mu.Lock()
	defer r.mu.Unlock()
	if n := p.count(); n > 0 {
		s := r.rollOf(p.id.station)
		s.announced = max(s.announced, n)
	}
	a := r.unfinished[p.layout]
	if a == nil {
		if r.needless(p) {
			return nil
		}
		r.rollOf(p.id.station).heard++
		if a = r.begin(p); a == nil {
			return nil
		}
	}
	a.heard = time.Now()
	if err := a.add(p); err != nil {
		r.abandon(a, Failed, err)
		r.remember(p)
		return nil
	}
	if a.missing > 0 {
		r.show(a)
		return nil
	}
	r.release(a)
	e := r.remember(p)
	e.busy = true
	return &job{a, e}
}

// begin returns nil after it has reported why not.
func (r *Receiver) begin(p *packet) *assembly {
	decline := func(status Status, err error) *assembly {
		r.report(Outcome{Status: status, Station: p.id.station, Size: p.size, Needed: p.dataShards(), Missing: p.dataShards(), Err: err})
		r.remember(p)
		return nil
	}
	if p.size > r.config.MaxSize {
		return decline(Refused, fmt.Errorf("it is over the limit of %d bytes", r.config.MaxSize))
	}
	r.makeRoom(p.id.station, p.size)
	part, err := r.folder.create()
	if err != nil {
		return decline(Failed, err)
	}
	a := newAssembly(p.layout, part)
	r.unfinished[p.layout] = a
	r.update(func(s *Stats) { s.Unfinished++ })
	return a
}

// makeRoom keeps the transfers last heard of that fit beside a new one.
func (r *Receiver) makeRoom(station string, size int64) {
	own := 0
	for i, a := range slices.Backward(r.oldestFirst()) {
		size += a.size
		if a.id.station == station {
			own++
		}
		if size > 2*r.config.MaxSize || a.id.station == station && own == maxUnfinished || i == 0 && len(r.unfinished) == maxAtOnce {
			r.abandon(a, Incomplete, errCrowded)
		}
	}
}

func (r *Receiver) oldestFirst() []*assembly {
	return slices.SortedFunc(maps.Values(r.unfinished), func(a, b *assembly) int { return a.heard.Compare(b.heard) })
}

func (r *Receiver) show(a *assembly) {
	r.update(func(*Stats) { r.latest = a.progress() })
	if !a.announced && r.config.Begun != nil && !slices.Contains(a.spelt, false) {
		a.announced = true
		r.config.Begun(a.progress())
	}
}

func (r *Receiver) release(a *assembly) {
	delete(r.unfinished, a.layout)
	r.update(func(s *Stats) {
		s.Unfinished--
		if r.latest.Name == a.name || s.Unfinished == 0 {
			r.latest = Progress{}
		}
	})
}

func (r *Receiver) abandon(a *assembly, status Status, reason error) {
	r.release(a)
	a.part.discard()
	r.report(a.outcome(status, reason))
}

func (r *Receiver) work() {
	defer close(r.done)
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for {
		select {
		case j, ok := <-r.whole:
			if !ok {
				return
			}
			r.finish(j)
		case <-tick.C:
			r.expire(maxSilence, fmt.Errorf("none had come for %v", maxSilence))
		}
	}
}

func (r *Receiver) finish(j *job) {
	var saved placedFile
	err := j.rebuild(r.config.Patience)
	if err == nil {
		saved, err = j.part.publish(j.name, func(path string) bool { return r.savedByAnother(j.id, path) })
	}
	j.part.discard()

	r.mu.Lock()
	defer r.mu.Unlock()
	j.ending.busy = false
	outcome := j.outcome(Failed, err)
	switch {
	case errors.Is(err, errDigest):
		outcome.Status = Refused
	case errors.Is(err, errStopped):
		outcome.Status = Incomplete
	case err == nil:
		outcome.Status, outcome.Name = Saved, saved.Name()
		if saved.earlier {
			outcome.Status = Repeated
		}
		j.ending.saved = saved
		r.retire(j.id)
	}
	r.report(outcome)
}

// retire drops what is held of a saved file from passes with another packet size or repair.
func (r *Receiver) retire(id fileID) {
	for _, a := range r.unfinished {
		if a.id == id {
			r.release(a)
			a.part.discard()
		}
	}
}

func (r *Receiver) expire(age time.Duration, reason error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, a := range r.oldestFirst() {
		if time.Since(a.heard) >= age {
			r.abandon(a, Incomplete, reason)
		}
	}
}

// report needs mu, which keeps the calls apart.
func (r *Receiver) report(o Outcome) {
	r.update(func(s *Stats) { s.count(o) })
	if r.config.Report != nil {
		r.config.Report(o)
	}
}

func (r *Receiver) update(change func(*Stats)) {
	r.statsMu.Lock()
	defer r.statsMu.Unlock()
	change(&r.stats)
}

// Stats returns the counts so far. It is safe to call at any time.
func (r *Receiver) Stats() Stats {
	r.statsMu.Lock()
	defer r.statsMu.Unlock()
	return r.stats
}

// Progress describes the unfinished file that was last heard. It is safe to call at any time.
func (r *Receiver) Progress() Progress {
	r.statsMu.Lock()
	defer r.statsMu.Unlock()
	return r.latest
}

// Close saves the files that have all their packets, and reports the others as
// incomplete. Every outcome is in when it returns. It is safe to repeat.
func (r *Receiver) Close() {
	r.close.Do(func() {
		close(r.whole)
		<-r.done
		r.expire(0, errStopped)
		r.reportUnheard()
	})
}
