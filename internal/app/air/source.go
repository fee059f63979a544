package air

import (
	"io"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
)

type source struct {
	*Station
	closed atomic.Bool
	// last is the session of the latest samples.
	last              *session
	clean, noisy, out []complex64
}

func (r *source) Info() radio.Info { return r.config.Receive.Info() }

func (r *source) Read(dst []complex64) (int, error) {
	for !r.closed.Load() {
		if len(r.out) > 0 {
			n := copy(dst, r.out)
			r.out = r.out[n:]
			return n, nil
		}
		wait, err := r.hear()
		if err != nil {
			return 0, err
		}
		if len(r.clean) == 0 {
			time.Sleep(wait)
			continue
		}
		r.noisy = r.last.mixer.front.Process(r.noisy[:0], r.clean)
		r.out = r.noisy
	}
	return 0, io.EOF
}

// hear fills clean with the next signals that are due, or says how long to wait for them.
func (r *source) hear() (wait time.Duration, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.clean = r.clean[:0]
	current, previous := r.session, r.last
	if current == nil {
		return absentPoll, nil
	}
	if r.last = current; previous != nil && previous != current {
		return 0, &radio.GapError{}
	}
	now := current.now() - current.Latency
	if lost, overrun := current.mixer.skip(now); lost > 0 {
		if overrun {
			r.status.Overruns++
		}
		return 0, &radio.GapError{Samples: lost}
	}
	r.clean, wait = current.mixer.mix(r.clean, now)
	return wait, nil
}

func (r *source) Close() error {
	r.closed.Store(true)
	r.release()
	return nil
}
