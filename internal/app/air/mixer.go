package air

import (
	"math"
	"slices"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/sim"
)

const (
	// blockTime is how much a source delivers at once. A block ends early at tailSamples after
	// a burst, which let a receiver finish it, so the blocks add little to the latency.
	blockTime   = 5 * time.Millisecond
	tailSamples = 2048
	// memory is how long unread samples are kept.
	memory = time.Second
	// patience is how long the stream waits for the rest of a burst.
	patience = memory / 2
	never    = math.MaxInt64
)

// mixer sums the bursts that reach one station. Its positions count the station's
// samples from the start of the air, and its times are those at the antenna.
type mixer struct {
	stream Tuning
	// front adds the noise, the neighbours and the rest of the receiver's faults.
	front *sim.Channel

	position int64 // of the next sample to deliver
	sounds   []sound
	spare    [][]complex64
	voices   map[uint16]voice
	deaf     []span // in order; the last may end never
	overrun  int64  // samples that were forgotten unread
}

// sound is a piece in its place.
type sound struct {
	at      int64
	samples []complex64
}

// voice is the latest burst of one sender.
type voice struct {
	next, end int64 // of the piece to come, and of the whole burst
	open      bool
}

type span struct{ from, to int64 }

func newMixer(stream Tuning, front sim.Config, now time.Duration) (*mixer, error) {
	channel, err := sim.New(front)
	return &mixer{stream: stream, front: channel, position: stream.samples(now), voices: map[uint16]voice{}}, err
}

// add places a piece. A burst whose time has passed is moved, with those that follow it closely.
func (m *mixer) add(head piece, samples []complex64, now time.Duration) {
	m.forget(now)
	v := m.voices[head.Sender]
	if head.First {
		v.next = max(m.stream.samples(head.Start), m.position, min(v.end, v.next))
		v.end = v.next + m.stream.samples(head.End-head.Start)
	}
	var buffer []complex64
	if n := len(m.spare); n > 0 {
		buffer, m.spare = m.spare[n-1], m.spare[:n-1]
	}
	m.sounds = append(m.sounds, sound{v.next, append(buffer[:0], samples...)})
	v.next, v.open = v.next+int64(len(samples)), !head.Last
	m.voices[head.Sender] = v
}

func (m *mixer) deafen(at time.Duration) {
	from := m.stream.samples(at)
	if n := len(m.deaf); n > 0 && m.deaf[n-1].to >= from {
		m.deaf[n-1].to = never
		return
	}
	m.forget(at - memory)
	m.deaf = append(m.deaf, span{from, never})
}

func (m *mixer) hearAgain(at time.Duration) { m.deaf[len(m.deaf)-1].to = m.stream.samples(at) }

// forget skips to the present if samples have lain unread for too long, so that a reader can catch up. A deaf station has nothing to read.
func (m *mixer) forget(now time.Duration) {
	oldest := m.stream.samples(now - memory)
	if len(m.deaf) > 0 && m.deaf[0].from <= m.position && m.deaf[0].to > oldest {
		m.discard(oldest)
	} else if oldest > m.position {
		present := m.stream.samples(now)
		m.overrun += present - m.position
		m.advance(present)
	}
}

func (m *mixer) advance(to int64) {
	m.position = to
	m.discard(to)
	m.deaf = slices.DeleteFunc(m.deaf, func(s span) bool { return s.to <= to })
}

// discard drops the sounds that are over by some position.
func (m *mixer) discard(by int64) {
	m.sounds = slices.DeleteFunc(m.sounds, func(s sound) bool {
		over := s.at+int64(len(s.samples)) <= by
		if over {
			m.spare = append(m.spare, s.samples)
		}
		return over
	})
}

// skip passes the samples that were forgotten, or else a time of deafness that is over, and counts them.
func (m *mixer) skip(now time.Duration) (lost int64, overrun bool) {
	if m.forget(now); m.overrun > 0 {
		lost, m.overrun = m.overrun, 0
		return lost, true
	}
	if len(m.deaf) == 0 || m.deaf[0].from > m.position || m.deaf[0].to > m.stream.samples(now) {
		return 0, false
	}
	lost = m.deaf[0].to - m.position
	m.advance(m.deaf[0].to)
	return lost, false
}

// mix returns the next block in dst if it is due, and otherwise how long to wait.
func (m *mixer) mix(dst []complex64, now time.Duration) (block []complex64, wait time.Duration) {
	end := m.blockEnd(m.stream.samples(now - patience))
	if end <= m.position {
		return dst, blockTime / 2
	}
	if early := m.stream.duration(end) - now; early > 0 {
		return dst, min(early, blockTime)
	}
	block = scratch.Resize(dst, int(end-m.position))
	clear(block)
	for _, s := range m.sounds {
		from, to := max(s.at, m.position), min(s.at+int64(len(s.samples)), end)
		if from < to {
			part := block[from-m.position : to-m.position]
			vec.Add(part, part, s.samples[from-s.at:])
		}
	}
	m.advance(end)
	return block, 0
}

// blockEnd stops at deafness, and at the missing rest of a burst unless that was due before overdue.
func (m *mixer) blockEnd(overdue int64) int64 {
	end := m.position + m.stream.samples(blockTime)
	if len(m.deaf) > 0 {
		end = min(end, m.deaf[0].from)
	}
	for _, v := range m.voices {
		switch tail := v.end + tailSamples; {
		case v.open && v.next > overdue:
			end = min(end, v.next)
		case !v.open && tail > m.position:
			end = min(end, tail)
		}
	}
	return end
}
