package modem

import (
	"context"
	"errors"
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/modem/internal/body"
	"github.com/ofdmlink/ofdmlink/radio"
)

// ReceiverConfig is how to receive. The zero value suits the default profile.
type ReceiverConfig struct {
	// Profile may be AutoProfile.
	Profile *Profile
	// Workers is the number of frames that are decoded at once, up to 64. Zero
	// means one for each core, up to 4. If the source is not live, the workers also
	// read and search it, and there are no more of them than cores.
	Workers int
	// Search is how far from the expected frequency to look, in Hz, or SearchAll. Bursts
	// beyond it are ignored. Zero means 100 kHz, or a tenth of the profile's rate if that is more.
	Search float64
	// Key, if not nil, rejects every frame that was not sent with it, or was heard before.
	Key *Key
}

// Receiver turns a source's samples into frames:
//
//	source → ring, if live → front end → acquisition → workers → frames in order
//
// A live source is never held below real time. When time is short, frames first
// get fewer iterations, and are then dropped whole and counted. Any other source
// waits, loses nothing, and gives the same frames however its reads are cut.
type Receiver struct {
	profile *Profile
	workers int
	source  radio.Source
	info    radio.Info
	backlog *backlog // nil unless the source is live
	// What holds a slice or a map is behind a pointer, so that a Receiver stays comparable.
	widths *[]*width
	sealer *body.Sealer

	started, detail, impulse, inFrame atomic.Bool

	mu       sync.Mutex
	stats    ReceiverStats
	stations *stations
}

const (
	maxWorkers     = 64
	defaultWorkers = 4
)

// NewReceiver prepares to receive from source. If that has more channels than
// the profile has antennas, the first ones are used.
func NewReceiver(source radio.Source, config ReceiverConfig) (*Receiver, error) {
	p, err := config.Profile.orDefault()
	if err != nil {
		return nil, err
	}
	r := &Receiver{profile: p, workers: config.Workers, source: source, info: source.Info(), sealer: new(body.Sealer), stations: new(stations)}
	if r.workers < 0 || r.workers > maxWorkers {
		return nil, errkind.Errorf(ErrConfig, "%d workers are out of range: use 1 to %d, or 0 for one on each core", r.workers, maxWorkers)
	}
	if r.workers == 0 {
		r.workers = min(runtime.GOMAXPROCS(0), defaultWorkers)
	}
	if *r.sealer, err = config.Key.sealer(); err != nil {
		return nil, err
	}
	widths, err := planWidths(p, r.info, config.Search)
	if err != nil {
		return nil, err
	}
	r.widths = &widths
	if r.info.Live {
		r.backlog = newBacklog(r.info)
	}
	r.stats.Level = silenceLevel
	return r, nil
}

// Run receives until the source ends, ctx ends or handle fails, and then closes
// the source. The first two are no error, and the frames that had arrived whole
// are still handled.
//
// handle gets the frames one at a time, in the order of their arrival. The Frame
// and its slices are valid only during the call: see Frame.Clone. A Receiver runs once.
func (r *Receiver) Run(ctx context.Context, handle func(*Frame) error) error {
	if r.started.Swap(true) {
		return ErrAlreadyRun
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	pool, reading := newPool(r), make(chan error, 1)
	go func() {
		var s searcher
		if widths := *r.widths; len(widths) == 1 {
			s = newAcquisition(r, widths[0], pool)
		} else {
			s = newRota(r, pool)
		}
		if r.info.Live {
			r.searchLive(ctx, s, reading)
		} else {
			r.searchPatiently(ctx, pool, s, reading)
		}
		s.report()
		pool.close()
	}()
	err := pool.deliver(handle, cancel)
	cancel()
	return errors.Join(err, r.source.Close(), awaitReader(reading))
}

// Frames is Run as an iterator. Leaving the loop stops the receiver. An error comes
// last, with no frame. A Frame is valid for one turn of the loop: see Frame.Clone.
func (r *Receiver) Frames(ctx context.Context) iter.Seq2[*Frame, error] {
	return func(yield func(*Frame, error) bool) {
		left := false
		err := r.Run(ctx, func(f *Frame) error {
			if left = !yield(f, nil); left {
				return context.Canceled
			}
			return nil
		})
		if err != nil && !left {
			yield(nil, err)
		}
	}
}

// awaitReader does not wait for ever, because closing cannot interrupt every
// kind of read, such as one from a terminal.
func awaitReader(reading <-chan error) error {
	select {
	case err := <-reading:
		return err
	case <-time.After(250 * time.Millisecond):
		return nil
	}
}

func (r *Receiver) count(update func(*ReceiverStats)) {
	r.mu.Lock()
	update(&r.stats)
	r.mu.Unlock()
}

// Stats returns the counts so far. It is safe to call at any time.
func (r *Receiver) Stats() ReceiverStats {
	r.mu.Lock()
	s := r.stats
	r.mu.Unlock()
	if r.backlog != nil {
		s.RingFill = r.backlog.ring.Fill()
	}
	return s
}

// Busy reports whether the latest samples lie within a burst, so that a station
// that shares the channel should wait. It is safe to call at any time.
func (r *Receiver) Busy() bool { return r.inFrame.Load() }

// setBusy also keeps an automatic gain from stepping within a burst.
func (r *Receiver) setBusy(busy bool) {
	if gain, automatic := r.source.(radio.GainHolder); r.inFrame.Swap(busy) != busy && automatic {
		gain.HoldGain(busy)
	}
}

// SetDetail turns Frame's Constellation and Response on or off, and with them all that
// SetImpulse does. They are off at first, and cost nothing then. It is safe to call at any time.
func (r *Receiver) SetDetail(on bool) { r.detail.Store(on) }
