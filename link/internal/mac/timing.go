// Package mac decides when a station may send. Two peers pass a turn back and forth
// while either has something to say, and fall silent when neither has. Random waits
// serve only to begin, to recover and to share the channel with other stations.
package mac

import (
	"math"
	"time"
)

// Never is a time that does not come.
const Never = time.Duration(math.MaxInt64 / 2)

// Timing is what all waits scale with.
type Timing struct {
	// Short is how long the sturdiest short burst lasts.
	Short time.Duration

	turnaround, scatter time.Duration
	measured            bool
}

const (
	guessedTurnaround = 100 * time.Millisecond
	// Programs are not scheduled finely enough for the waits to be scaled down further.
	leastTurnaround = 40 * time.Millisecond
)

// Turnaround is the time from the end of our turn to the start of a prompt reply, as the program sees both.
func (t *Timing) Turnaround() time.Duration {
	if !t.measured {
		return guessedTurnaround
	}
	return t.turnaround
}

// Measure takes a sample of the turnaround, and smooths it as TCP does (RFC 6298),
// except that it falls faster: a reply can be late by chance, but not early.
func (t *Timing) Measure(sample time.Duration) {
	sample = max(sample, 0)
	if !t.measured {
		t.turnaround, t.scatter, t.measured = sample, sample/8, true
		return
	}
	// One stall of a program must not stretch every wait for long.
	sample = min(sample, 3*t.trip())
	t.scatter += ((sample - t.turnaround).Abs() - t.scatter) / 4
	if sample < t.turnaround {
		t.turnaround += (sample - t.turnaround) / 2
	} else {
		t.turnaround += (sample - t.turnaround) / 8
	}
}

func (t *Timing) trip() time.Duration { return max(t.Turnaround(), leastTurnaround) }

// Round is how long the sturdiest acknowledgement takes to come back.
func (t *Timing) Round() time.Duration { return t.trip() + t.Short }

// quiet is the silence after which a turn is taken to be over. A burst is sensed only once its header is in.
func (t *Timing) quiet() time.Duration { return t.trip()/2 + t.Short }

// timeout allows for a peer that has missed our last burst, and so waits for quiet before it replies.
func (t *Timing) timeout() time.Duration { return t.Round() + t.quiet() + 3*t.scatter }
