package sim

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/frontend"
)

// keyUp is what a transmitter does wrong at the start of each burst.
type keyUp struct {
	deaf   int64   // samples that the amplifier swallows
	turn   float64 // the phase that pulling adds in all, in radians
	settle float64 // its time constant, in samples
	since  int64   // samples from the burst's start
}

func newKeyUp(cfg Config) keyUp {
	return keyUp{deaf: int64(math.Round(cfg.SwitchOn * cfg.Rate)), turn: 2 * math.Pi * cfg.Pull * cfg.Settle, settle: cfg.Settle * cfg.Rate}
}

func (k *keyUp) process(r run, antennas int) {
	const settled = 16 // time constants
	if r.first {
		k.since = 0
	}
	instants := len(r.samples) / antennas
	clear(r.samples[:int(min(max(k.deaf-k.since, 0), int64(instants)))*antennas])
	for i := 0; i < instants && k.turn != 0 && float64(k.since)+float64(i) < settled*k.settle; i++ {
		phasor := stat.Phasor(-k.turn * math.Exp(-(float64(k.since)+float64(i))/k.settle))
		for a := range antennas {
			r.samples[i*antennas+a] *= phasor
		}
	}
	k.since += int64(instants)
}

// timer counts the samples to events that come at a fixed interval.
type timer struct{ every, left int64 }

func newTimer(seconds, rate float64) timer {
	every := int64(math.Ceil(seconds * rate))
	return timer{every, every}
}

// take returns how many of n samples come before the next event, and whether that follows them.
func (t *timer) take(n int) (taken int, due bool) {
	taken = int(min(int64(n), t.left))
	if t.left -= int64(taken); t.left == 0 {
		t.left = t.every
		return taken, true
	}
	return taken, false
}

// retuning moves the carrier a step away and back again, in turn, without a jump in its phase.
type retuning struct {
	timer
	step, phase float64 // radians per sample, and radians
	away        bool
}

func (r *retuning) process(lanes [][]complex64) {
	for at := 0; r.step != 0 && at < len(lanes[0]); {
		n, due := r.take(len(lanes[0]) - at)
		var step float64
		if r.away {
			step = r.step
		}
		for _, lane := range lanes {
			vec.Rotate(lane[at:at+n], lane[at:], r.phase, step)
		}
		r.phase, r.away, at = math.Remainder(r.phase+step*float64(n), 2*math.Pi), r.away != due, at+n
	}
}

// slipping gains and loses, in turn, one part of a sample, as a byte stream can.
type slipping struct {
	timer
	slipped bool
	lastQ   float32
}

func (s *slipping) process(x []complex64) {
	for s.every > 0 && len(x) > 0 {
		n, due := s.take(len(x))
		lastQ := imag(x[n-1])
		if s.slipped {
			frontend.PairOtherwise(x[:n], x, s.lastQ)
		}
		s.lastQ, s.slipped, x = lastQ, s.slipped != due, x[n:]
	}
}
