package search

import (
	"math"
	"math/bits"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/window"
)

const (
	// A slot is the sum of slotSpectra spectra whose bins are up to binWidth Hz wide: about a millisecond.
	binWidth, slotSpectra = 8e3, 8
	// The floor is the mean of floorSlots, and counts as known after the first learnSlots.
	floorSlots, learnSlots = 2048, 128
	// alarm is the change of a channel's power that counts, in standard deviations of the noise's.
	alarm = 4.2
	// occupied is how far over the quiet part of the spectrum a channel's floor lies if it holds a steady signal.
	occupied = 1.4
)

// A Sentry tells from a stream's power alone whether a signal of some width may be there. That costs
// a fraction of a Scanner. It errs on the safe side: whatever is not steady noise alerts it.
// Its frequencies are in Hz from the stream's centre.
type Sentry struct {
	rate          float64
	plan          *fft.Plan
	window, work  []complex64
	dc, windowSum complex64

	spectra, slots int
	// These have a value for each bin, the lowest first. sums is for running totals.
	power, floor, sums []float32
	posts              []*Post
}

// A Post watches the channels of one width.
type Post struct {
	// Alert tells whether any of them has changed of late, or holds a steady signal.
	Alert bool

	bins, step, lowest int // of a channel, between two, and the first one's first
	// The quick mean spans a few preambles. The slow one is for the faintest frames, which are long.
	quick, slow recentMeans
	steady      bool
}

// recentMeans has each channel's power over its floor, less 1.
type recentMeans struct {
	weight, limit float32
	means         []float32
}

// NewSentry is for a stream of so many samples per second.
func NewSentry(rate float64) *Sentry {
	size := max(1<<bits.Len(uint(rate/binWidth)), 16)
	s := &Sentry{
		rate: rate, plan: fft.Must(size), window: make([]complex64, size), work: make([]complex64, size),
		power: make([]float32, size), floor: make([]float32, size), sums: make([]float32, size+1),
	}
	for n := range s.window {
		s.window[n] = complex(float32(window.Cosine(float64(n)-float64(size-1)/2, float64(size)/2)), 0)
		s.windowSum += s.window[n]
	}
	return s
}

// Post adds one for signals of a bandwidth whose centres lie within reach of a frequency, and whose preambles last so many seconds.
func (s *Sentry) Post(centre, reach, bandwidth, preamble float64) *Post {
	size := len(s.power)
	bin := func(hz float64) int { return min(max(int(math.Round(hz/s.rate*float64(size)))+size/2, 0), size) }
	low, high := bin(centre-reach-bandwidth/2), bin(centre+reach+bandwidth/2)
	p := &Post{Alert: true, lowest: low, bins: min(max(int(math.Round(bandwidth/s.rate*float64(size))), 1), high-low)}
	p.step = max(p.bins/4, 1)
	means := func(preambles float64) recentMeans {
		// The window makes neighbouring bins alike.
		const alike = 1.5
		weight := min(float64(slotSpectra*size)/s.rate/(preambles*preamble), 1)
		variance := alike / float64(slotSpectra*p.bins) * weight / (2 - weight)
		// A radio's gain is never steadier than this.
		const least = 0.02
		return recentMeans{float32(weight), float32(max(alarm*math.Sqrt(variance), least)), make([]float32, (high-low-p.bins)/p.step+1)}
	}
	p.quick, p.slow = means(2), means(24)
	s.posts = append(s.posts, p)
	return p
}

// Needs is the number of samples that Add takes.
func (s *Sentry) Needs() int { return len(s.work) }

// Delay is the most samples that Add takes before the posts know of the first.
func (s *Sentry) Delay() int { return slotSpectra * len(s.work) }

// Add takes the next samples, which need not follow the last. It reports whether the posts are up to date.
func (s *Sentry) Add(samples []complex64) bool {
	half := len(s.work) / 2
	vec.Mul(s.work, samples, s.window)
	vec.AddScaled(s.work, s.window, -s.dc)
	s.plan.Forward(s.work, s.work)
	vec.AddPower(s.power[:half], s.work[half:])
	vec.AddPower(s.power[half:], s.work)
	if s.spectra++; s.spectra < slotSpectra {
		return false
	}
	if total := vec.Energy(s.work); total < math.MaxFloat32 {
		s.dc += s.work[0] / s.windowSum * complex(1/float32(min(s.slots+1, learnSlots)), 0)
	}
	s.endSlot()
	s.spectra = 0
	clear(s.power)
	return true
}

func (s *Sentry) endSlot() {
	// Without a cap, a loud burst would raise the floor, and leave the sentry deaf.
	const loudest, huge = 4, 1e30
	s.slots++
	weight := 1 / float32(min(s.slots, floorSlots))
	for k, p := range s.power {
		if !(p < huge) {
			p = 0
		}
		ratio := p / (s.floor[k] + 1/huge)
		if ratio > loudest {
			if ratio = loudest; s.slots > learnSlots {
				p = loudest * (s.floor[k] + 1/huge)
			}
		}
		s.sums[k+1] = s.sums[k] + ratio - 1
		s.floor[k] += weight * (p - s.floor[k])
	}
	if s.slots < learnSlots {
		return
	}
	for _, p := range s.posts {
		quick, slow := p.follow(&p.quick, s.sums), p.follow(&p.slow, s.sums)
		p.Alert = quick || slow || p.steady
	}
	if s.slots%learnSlots == 0 {
		s.findSteady()
	}
}

// follow reports whether a channel has risen out of the noise, or has fallen so far that its floor must be too high.
func (p *Post) follow(r *recentMeans, sums []float32) (changed bool) {
	for c := range r.means {
		from := p.lowest + c*p.step
		r.means[c] += r.weight * ((sums[from+p.bins]-sums[from])/float32(p.bins) - r.means[c])
		changed = changed || r.means[c] > r.limit || r.means[c] < -2*r.limit
	}
	return changed
}

// findSteady looks for signals that have become part of the floor. The stream's edges are left out, where filters fall off.
func (s *Sentry) findSteady() {
	edge := len(s.floor) / 10
	sorted := append(s.power[:0], s.floor[edge:len(s.floor)-edge]...)
	slices.Sort(sorted)
	quiet := sorted[len(sorted)/5]
	for _, p := range s.posts {
		p.steady = false
		for c := range p.quick.means {
			var sum float32
			for _, level := range s.floor[p.lowest+c*p.step:][:p.bins] {
				sum += level
			}
			p.steady = p.steady || sum > occupied*quiet*float32(p.bins)
		}
		p.Alert = p.Alert || p.steady
	}
}
