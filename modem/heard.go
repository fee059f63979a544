package modem

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/framing"
)

// heardBurst is where and how strongly a burst arrived. Its units are the waveform's samples.
type heardBurst struct {
	header     framing.Header
	start, end int64
	frequency  float64 // above the expected one
	inverted   bool
	level      float32 // the preamble's energy
}

// recentBursts has the bursts with a header that may overlap those still to be found.
// A search can come upon one burst several times, and this tells which to pass over.
type recentBursts []heardBurst

// These are how much weaker than a burst its copies are at least, as ratios of power.
const (
	// mirrorImage comes from a receiver's IQ imbalance.
	mirrorImage = 30
	// spur comes from a resampler or a converter.
	spur = 20_000
)

// overlaps tells whether two bursts share most of their band.
func (b heardBurst) overlaps(o heardBurst) bool { return math.Abs(b.frequency-o.frequency) < 0.4 }

// twin tells whether two bursts have the same header at the same time.
func (b heardBurst) twin(o heardBurst) bool {
	const longestEcho = 128
	return b.header == o.header && max(b.start-o.start, o.start-b.start) <= longestEcho
}

// repeats tells whether a burst has been found already.
func (r recentBursts) repeats(b heardBurst) bool {
	return slices.ContainsFunc(r, func(o heardBurst) bool { return b.twin(o) && b.overlaps(o) && b.inverted == o.inverted })
}

// ghost tells whether a burst is the faint copy of another.
func (r recentBursts) ghost(b heardBurst) bool {
	return slices.ContainsFunc(r, func(o heardBurst) bool {
		return b.twin(o) && (o.level > spur*b.level || b.inverted != o.inverted && o.level > mirrorImage*b.level)
	})
}

// explains tells whether a preamble without a header lies within a burst or its copies.
// A payload now and then resembles a preamble, which says nothing about the link.
func (r recentBursts) explains(b heardBurst, early int64) bool {
	return slices.ContainsFunc(r, func(o heardBurst) bool {
		return b.start < o.end && b.start >= o.start-early && (math.Abs(b.frequency-o.frequency) < 1 || o.level > mirrorImage*b.level)
	})
}

// forget drops the bursts that ended before an index.
func (r *recentBursts) forget(index int64) {
	*r = slices.DeleteFunc(*r, func(b heardBurst) bool { return b.end < index })
}
