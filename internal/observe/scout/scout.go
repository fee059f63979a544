// Package scout finds out why a receiver hears nothing. It keeps a clip of the stream,
// and looks in all of it for a signal of any width.
package scout

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

const (
	// A clip lasts up to clipSeconds, and has at most clipSamples.
	clipSeconds, clipSamples = 2, 1 << 20
	firstPart                = 1 << 17
	// The time between looks doubles from the first to the longest.
	firstWait, longestWait = time.Second, time.Minute
)

// Config describes the receiver.
type Config struct {
	Receiver modem.ReceiverConfig
	Info     radio.Info
	// Tuned is true for a radio that --freq tunes, and RateAssumed for a file that may have another rate than Info's.
	Tuned, RateAssumed bool
	// InFrame, if not nil, tells that the receiver is in the middle of a frame of its own, which can last many seconds.
	InFrame func() bool
}

// Scout is safe for concurrent use.
type Scout struct {
	config Config
	// heard tells of a frame since the last look, and listening that a clip is wanted.
	heard, listening atomic.Bool
	hint             atomic.Pointer[string]

	mu      sync.Mutex
	clip    []complex64 // of the first channel
	loudest float64     // the power of the strongest read since the last look
	// judged tells that a live clip's first part has been looked at, and plain that it is noise which has not changed since.
	judged, plain bool
}

// New returns a Scout that listens to a file from its start, and to a live radio once that has been quiet for a while.
func New(config Config) *Scout {
	s := &Scout{config: config}
	s.listening.Store(!config.Info.Live)
	return s
}

// Heard says that the receiver has found a frame by itself. The scout then costs nothing.
func (s *Scout) Heard() {
	s.heard.Store(true)
	s.hint.Store(nil)
	if s.listening.Swap(false) {
		s.takeClip()
	}
}

func (s *Scout) takeClip() (clip []complex64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	clip, s.clip, s.loudest, s.judged, s.plain = s.clip, nil, 0, false, false
	return clip
}

// Hint says what was found and what to do about it, or is empty.
func (s *Scout) Hint() string {
	if hint := s.hint.Load(); hint != nil {
		return *hint
	}
	return ""
}

// take sees the stream's samples. A full clip begins anew where they get stronger than they have been.
func (s *Scout) take(samples []complex64) {
	if !s.listening.Load() || len(samples) == 0 {
		return
	}
	if s.config.InFrame != nil && s.config.InFrame() {
		s.Heard()
		return
	}
	power, chance := float64(vec.Energy(samples))/float64(len(samples)), 1+6/math.Sqrt(float64(len(samples)))
	size := min(int(clipSeconds*s.config.Info.Rate), clipSamples)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.staysPlain(power, chance) {
		return
	}
	// A link that works is heard within the first short part, so only that is paid for.
	if len(s.clip)+len(samples) > cap(s.clip) && cap(s.clip) < size {
		room := size
		if s.clip == nil {
			room = min(size, firstPart)
		}
		s.clip = append(make([]complex64, 0, room), s.clip...)
	}
	if len(s.clip) == size && power > chance*s.loudest {
		s.clip = s.clip[:0]
	}
	if power > s.loudest {
		s.loudest = power
	}
	if s.config.Info.Channels == 1 {
		s.clip = append(s.clip, samples[:min(len(samples), size-len(s.clip))]...)
		return
	}
	for i := 0; i < len(samples) && len(s.clip) < size; i += s.config.Info.Channels {
		s.clip = append(s.clip, samples[i])
	}
}

// staysPlain saves a quiet band the cost of a long clip. Once the power has changed, a clip begins anew.
func (s *Scout) staysPlain(power, chance float64) bool {
	if s.config.Info.Live && !s.judged && len(s.clip) >= firstPart/2 {
		s.judged, s.plain = true, !uneven(s.clip)
	}
	if s.plain && (power > chance*s.loudest || chance*chance*power < s.loudest) {
		s.clip, s.plain = s.clip[:0], false
	}
	return s.plain
}

// Watch looks now and then while no frame is heard, until ctx ends.
func (s *Scout) Watch(ctx context.Context) {
	for wait := firstWait; ; wait = min(2*wait, longestWait) {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		if s.heard.Swap(false) {
			wait = firstWait
		} else if s.listening.Swap(true) {
			s.Look(ctx)
		}
	}
}

// Look searches the clip, unless a frame has been heard since it began.
func (s *Scout) Look(ctx context.Context) {
	if !s.listening.Swap(false) {
		return
	}
	clip := s.takeClip()
	hint := s.config.explain(ctx, clip)
	if s.heard.Load() {
		return
	}
	if hint != "" {
		s.hint.Store(&hint)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.clip = clip; ctx.Err() == nil { // else a last look may want it
		s.clip = clip[:0]
	}
	s.listening.Store(true)
}

// Tap returns source with its samples seen by the scout.
func (s *Scout) Tap(source radio.Source) radio.Source { return tap{source, s} }

type tap struct {
	radio.Source
	scout *Scout
}

func (t tap) Read(dst []complex64) (int, error) {
	n, err := t.Source.Read(dst)
	t.scout.take(dst[:n])
	return n, err
}

// HoldGain passes on what the embedded interface would hide.
func (t tap) HoldGain(hold bool) {
	if gain, ok := t.Source.(radio.GainHolder); ok {
		gain.HoldGain(hold)
	}
}
