package service

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"time"
)

const (
	// stallLimit is how long samples may stand still before the health fails.
	stallLimit   = 2 * time.Second
	pollInterval = 250 * time.Millisecond
)

// Pulse is the state of a radio's stream.
type Pulse struct {
	Samples int64
	// Idle is true if there is nothing to move, as for a transmitter without input.
	Idle bool
	// Lost is true while the device is being reopened.
	Lost bool
}

// Health fails when samples stop. It is the handler of /healthz.
type Health struct {
	pulse func() Pulse

	mu      sync.Mutex
	samples int64
	moved   time.Time
}

// NewHealth follows a pulse, which is read from several goroutines.
func NewHealth(pulse func() Pulse) *Health { return &Health{pulse: pulse, moved: time.Now()} }

// Watch keeps track until ctx ends, so that the first question after a stall gets the right answer.
func (h *Health) Watch(ctx context.Context) {
	every(ctx, pollInterval, func() { h.Fault() })
}

// Fault says what is wrong, or is empty.
func (h *Health) Fault() string {
	h.mu.Lock()
	defer h.mu.Unlock()
	p := h.pulse()
	if p.Samples != h.samples || p.Idle {
		h.samples, h.moved = p.Samples, time.Now()
	}
	if p.Lost {
		return "the radio is not connected"
	}
	if still := time.Since(h.moved); still > stallLimit {
		return fmt.Sprintf("no samples have moved for %v", still.Truncate(time.Second))
	}
	return ""
}

func (h *Health) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	if fault := h.Fault(); fault != "" {
		http.Error(w, fault, http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

func every(ctx context.Context, interval time.Duration, do func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			do()
		}
	}
}
