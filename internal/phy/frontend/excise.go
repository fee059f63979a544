package frontend

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

const (
	// The spectrum is looked at when the power has risen this much, or else this rarely.
	louder    = 1.4
	lookEvery = 32
	// patience is the number of hops for which a neighbour that has gone is expected back.
	patience = 8
)

// Excisor cuts other people's signals out of a stream, where they stand out in
// time and frequency. Long windows take the lines, and short ones then take what
// moves or is wide. Without a neighbour it changes nothing and costs next to nothing.
type Excisor struct {
	canceller canceller
	lines     lineCutter
	movers    moverCutter
	record    record
	excisorState
}

type excisorState struct {
	hops  int64
	quiet float32 // the lowest energy of a hop since the last look
	// wait is the number of hops until the next look. For watch hops each has
	// one, and for chase hops the short windows run too.
	wait, watch, chase int
	// behind is the number of samples that the long windows are done with, and the short ones not.
	behind     int
	moverPower float32 // of the neighbour that they chase
	// cancelled is the last hop that the canceller has changed.
	cancelled int64
}

// NewExcisor returns an Excisor at the start of a stream. The windows follow the length of
// the chirps in our own preambles, which fill the band in a long one and a broad part in a short one.
func NewExcisor(chirpLen int) *Excisor {
	return &Excisor{canceller: newCanceller(2*chirpLen, chirpLen), lines: newLineCutter(4 * chirpLen), movers: moverCutter{stft: newSTFT(chirpLen / 2)}}
}

// ExciseLag bounds the samples by which an Excisor falls behind.
func ExciseLag(chirpLen int) int { return 6 * chirpLen }

// trail is how far the short windows stay behind the long ones.
func (e *Excisor) trail() int { return e.lines.hop/2 + e.movers.hop }

// Reset begins another stream.
func (e *Excisor) Reset() {
	e.excisorState = excisorState{}
	e.canceller.power, e.canceller.steady, e.canceller.recentFloor = 0, 0, 0
	e.lines.forget()
	e.movers.reset()
	e.record.reset()
}

// Between returns what was cut out between two of the stream's latest samples, which count from 0.
func (e *Excisor) Between(from, to int64) Interference {
	hop := int64(e.lines.hop)
	return e.record.mean(from/hop, to/hop)
}

// Clean works in place, and returns how many of the samples are now final. The
// next call's x must begin with the others.
func (e *Excisor) Clean(x []complex64) (done int) {
	for ; done+e.behind+e.lines.size <= len(x); e.hops++ {
		var found Interference
		e.canceller.recentFloor *= floorMemory
		if window := x[done+e.behind:][:e.lines.size]; e.worthALook(window[e.lines.hop:]) {
			e.cutLines(window, &found)
		}
		e.behind += e.lines.hop
		final := e.cutMovers(x[done:][:e.behind], &found)
		done, e.behind = done+final, e.behind-final
		e.record.note(e.hops, found)
	}
	return done
}

func (e *Excisor) worthALook(newest []complex64) bool {
	energy := vec.Energy(newest)
	look, risen := e.watch > 0 || e.wait == 0, energy > louder*e.quiet
	if e.wait--; look {
		e.quiet, e.wait = energy, lookEvery
	}
	// What has only just begun shows better in the next window.
	if e.quiet = min(e.quiet, energy); risen {
		e.quiet, e.wait = energy, 0
	}
	return look
}

func (e *Excisor) cutLines(window []complex64, found *Interference) {
	var cut Interference
	if e.watch == 0 {
		e.lines.skip()
	}
	before := e.lines.floor
	wider := e.lines.look(window, &cut)
	changed := (wider || e.lines.uneven || e.chase > 0) && e.cancel(window, max(before, e.lines.floor), found)
	if missed := e.watch == 0 && e.lines.marked; changed || missed {
		began := !changed && e.lines.catchUp(window)
		cut = Interference{}
		wider = e.lines.look(window, &cut) || began
	}
	found.merge(cut, 1)
	if e.watch = max(e.watch-1, 0); changed || e.lines.marked || e.lines.steady {
		e.watch = patience
	}
	e.lines.remember()
	e.canceller.recentFloor = max(e.canceller.recentFloor, e.lines.floor)
	e.lines.subtract(window)
	if wider || e.chase == 0 && e.movers.senses(window[:e.lines.hop]) {
		e.chase = max(e.chase, 2)
	}
	if e.chase > 0 {
		e.watch = patience
		e.movers.follow(window, &e.lines)
	}
}

// cancel reports whether it has changed the window. In the newer half, our own preamble may
// have begun without yet raising the floor, so only a neighbour that is known by its power goes.
func (e *Excisor) cancel(window []complex64, floor float32, found *Interference) (changed bool) {
	c, older, newer := &e.canceller, window[:e.lines.hop], window[e.lines.hop:]
	if e.hops-e.cancelled > patience {
		c.power = 0
	}
	if e.cancelled != e.hops && c.cancel(older, floor, dominant*floor, math.MaxFloat32, found) {
		e.lines.reset()
		e.cancelled, changed = e.hops, true
	}
	if c.power == 0 || !c.cancel(newer, floor, max(c.power/2, dominant*floor), 2*c.power, found) {
		return changed
	}
	e.cancelled = e.hops + 1
	return true
}

// cutMovers takes what the long windows are done with, and returns how much of that is final.
func (e *Excisor) cutMovers(x []complex64, found *Interference) (final int) {
	if e.chase == 0 {
		return len(x)
	}
	var moving Interference
	hits := 0
	for ; len(x)-final > e.trail(); final += e.movers.hop {
		if e.movers.look(x[final:], &moving); e.movers.marked {
			hits++
		}
		e.movers.subtract(x[final:])
	}
	share := float32(e.movers.hop) / float32(e.lines.hop)
	found.merge(moving, share)
	if e.keepChasing(hits, moving.Power*share) {
		return final
	}
	e.movers.subtract(x[final:])
	e.movers.reset()
	return len(x)
}

// keepChasing judges by a hop's windows with marks, and the power in those. The short
// windows now and then cut a chance peak of our own, so they run only while it pays.
func (e *Excisor) keepChasing(hits int, power float32) bool {
	const oftenHit, negligible = 3, 0.05
	if e.chase--; hits >= oftenHit || power > e.lines.mean()/2 {
		e.chase, e.moverPower = patience, power
	}
	if e.chase > 1 && e.moverPower < negligible*e.lines.mean() {
		e.chase = 1
	}
	return e.chase > 0
}
