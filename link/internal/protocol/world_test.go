package protocol

import (
	"bytes"
	"container/heap"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/rate"
	"github.com/ofdmlink/ofdmlink/modem"
)

const (
	ms     = time.Millisecond
	second = time.Second
)

// world is stations on one channel, burst by burst, with a HackRF's delays, deafness and collisions.
type world struct {
	now      time.Duration
	agenda   agenda
	random   *rand.Rand
	seed     uint64
	stations []*station
	recent   []*transmission

	profile             string
	latency, turnaround time.Duration
	// snr is that of an unboosted burst. The MCSs need bias dB more than the stations' table says.
	snr, bias float64
	// The chances that a burst vanishes, comes twice, or is up to a second late.
	loss, duplication, delay float64
	// drop, if not nil, sees each burst that would arrive, and may make it vanish.
	drop func(from *station, data []byte) bool
}

type transmission struct {
	from       *station
	start, end time.Duration
}

func newWorld(seed uint64) *world {
	return &world{random: rand.New(rand.NewPCG(seed, 1)), seed: seed, profile: "ksp", latency: 16 * ms, turnaround: 8 * ms, snr: 25}
}

type appointment struct {
	at time.Duration
	do func()
}

type agenda []appointment

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, j int) bool { return a[i].at < a[j].at }
func (a agenda) Swap(i, j int)      { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(x any)        { *a = append(*a, x.(appointment)) }
func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}

func (w *world) after(d time.Duration, do func()) { heap.Push(&w.agenda, appointment{w.now + d, do}) }

func (w *world) every(d time.Duration, do func()) {
	w.after(d, func() { do(); w.every(d, do) })
}

// until runs the world until done is true or limit has passed, and returns done.
func (w *world) until(limit time.Duration, done func() bool) bool {
	end := w.now + limit
	for !done() {
		if len(w.agenda) == 0 || w.agenda[0].at > end {
			w.now = end
			return false
		}
		next := heap.Pop(&w.agenda).(appointment)
		w.now = next.at
		next.do()
	}
	return true
}

func (w *world) run(d time.Duration) { w.until(d, func() bool { return false }) }

// cut silences the channel for a while.
func (w *world) cut(d time.Duration) {
	w.snr -= 1000
	w.run(d)
	w.snr += 1000
}

// station is a Machine with its radio and its program.
type station struct {
	*Machine // nil while it is switched off
	w        *world
	config   Config
	epoch    time.Duration
	events   []Event
	// program runs whenever the machine has taken a step.
	program func()

	sending           bool
	busyUntil, wakeAt time.Duration // the sending goroutine is in Drain; it has a timer
	airEnd            time.Duration
	deaf              [][2]time.Duration
}

var modeTables sync.Map

func modesOf(profile, mcs string) []rate.Mode {
	if modes, ok := modeTables.Load(profile + mcs); ok {
		return modes.([]rate.Mode)
	}
	modes := must(rate.Modes(modem.TransmitterConfig{Profile: must(modem.LoadProfile(profile)), MCS: mcs, Boost: modem.BoostAuto, Station: "N0CALL"}))
	modeTables.Store(profile+mcs, modes)
	return modes
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (w *world) add(c Config) *station {
	if c.Modes == nil {
		c.Modes = modesOf(w.profile, "")
	}
	s := &station{w: w, config: c}
	s.config.Random = rand.NewChaCha8([32]byte{byte(len(w.stations)), byte(w.seed), byte(w.seed >> 8), byte(w.seed >> 16)})
	s.config.Notify = func(e Event) { s.events = append(s.events, e) }
	w.stations = append(w.stations, s)
	s.restart()
	return s
}

// pair adds the stations A and B.
func (w *world) pair(c Config) (a, b *station) {
	c.Station = "A"
	a = w.add(c)
	c.Station = "B"
	return a, w.add(c)
}

func (s *station) restart() {
	s.Machine, s.epoch, s.sending = must(New(s.config)), s.w.now, false
	s.poke()
}

func (s *station) clock() time.Duration { return s.w.now - s.epoch }

func (s *station) up() bool { return s.Machine != nil && s.state == Up }

func (s *station) poke() { s.wake(s.w.now) }

func (s *station) wake(at time.Duration) {
	at = max(at, s.busyUntil)
	if s.wakeAt > s.w.now && s.wakeAt <= at {
		return
	}
	s.wakeAt = at
	s.w.after(at-s.w.now, func() {
		if s.wakeAt == at && s.Machine != nil {
			s.wakeAt = -1
			s.poll()
		}
	})
}

func (s *station) poll() {
	w := s.w
	for w.now >= s.busyUntil {
		if s.program != nil {
			s.program()
		}
		if s.Machine == nil {
			return
		}
		if s.senses() {
			s.Sense(s.clock())
		}
		b, wakeAt, err := s.Poll(s.clock())
		if err != nil || b.Data == nil && wakeAt <= s.clock() {
			panic("the machine fails or spins")
		}
		if b.Data == nil {
			s.wake(s.epoch + wakeAt)
			return
		}
		s.transmit(b)
	}
	s.poke()
}

func (s *station) senses() bool {
	at := s.w.now - s.w.latency
	return s.w.snr > -25 && slices.ContainsFunc(s.w.recent, func(t *transmission) bool {
		return t.from != s && t.start+s.access.Short/2 < at && at < t.end && !s.wasDeaf(t.start, at)
	})
}

func (s *station) wasDeaf(from, to time.Duration) bool {
	return !s.config.Duplex && slices.ContainsFunc(s.deaf, func(d [2]time.Duration) bool { return d[0] < to && from < d[1] })
}

func (s *station) transmit(b Burst) {
	w, mode := s.w, &s.config.Modes[b.Mode]
	start := w.now + w.latency
	if !s.sending {
		s.deaf = append(s.deaf[max(len(s.deaf)-3, 0):], [2]time.Duration{start, start})
		start += w.turnaround
	}
	t := &transmission{from: s, start: max(start, s.airEnd)}
	t.end = t.start + mode.Air(len(b.Data))
	s.airEnd, s.deaf[len(s.deaf)-1][1], s.sending = t.end, t.end+w.turnaround, !b.Last
	if b.Last {
		s.busyUntil = t.end
	}
	w.recent = append(slices.DeleteFunc(w.recent, func(old *transmission) bool { return old.end < w.now-w.latency-20*s.access.Short-100*ms }), t)
	b.Data = bytes.Clone(b.Data)
	const decoding = 2 * ms
	w.after(t.end+w.latency+decoding-w.now, func() {
		for _, to := range w.stations {
			if to != s {
				w.arrive(t, to, b, mode)
			}
		}
	})
}

func (w *world) arrive(t *transmission, to *station, b Burst, mode *rate.Mode) {
	collided := slices.ContainsFunc(w.recent, func(o *transmission) bool {
		return o.from != t.from && o.from != to && o.start < t.end && t.start < o.end
	})
	if collided || to.wasDeaf(t.start, t.end) || w.snr+b.Boost < -15 || w.random.Float64() < w.loss || w.drop != nil && w.drop(t.from, b.Data) {
		return
	}
	h := Heard{
		Data: b.Data, Link: true, Intact: w.random.Float64() < w.chance(mode, b.Boost),
		Station: t.from.config.Station, MCS: mode.Name, SNR: w.snr + b.Boost + 0.4*w.random.NormFloat64(), Air: t.end - t.start,
	}
	late := func() { w.after(time.Duration(w.random.Int64N(int64(second))), func() { to.hear(h) }) }
	if w.random.Float64() < w.duplication {
		late()
	}
	if w.random.Float64() < w.delay {
		late()
		return
	}
	to.hear(h)
}

func (w *world) chance(mode *rate.Mode, boost float64) float64 {
	margin := w.snr + boost - mode.Boost - mode.Need - w.bias
	return 1 / (1 + math.Exp(-margin/mode.Width))
}

func (s *station) hear(h Heard) {
	if s.Machine != nil {
		s.Receive(s.clock(), h)
		if s.program != nil {
			s.program()
		}
		s.poke()
	}
}
