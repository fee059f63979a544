package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
)

const (
	// bandStep is the distance between the sub-bands. It leaves every frequency within acquire.MaxOffset of one.
	bandStep = 3.0 / 16
	// The rising chirp, the falling one, and both together must correlate this many
	// times more strongly than their surroundings. Noise gets through a few times a minute.
	risingThreshold  = 9
	fallingThreshold = 8
	pairThreshold    = 22
	// whiteningFloor keeps the whitening from raising rounding errors to the level of signals.
	whiteningFloor = 1e-8
	// spurs is the power, relative to a burst's, at which resamplers leave copies of it.
	spurs = 1e-5
)

// A Sighting is a likely preamble.
type Sighting struct {
	Start     int64
	Frequency float64
	// Level is the power in the middle of its channel, on a scale of the Scanner's own.
	Level    float32
	strength float32 // of the weaker chirp, over its surroundings
}

// A Scanner looks for preambles in overlapping sub-bands. A carrier offset only
// moves a chirp's correlation peak, so a few sub-bands per channel are enough.
type Scanner struct {
	splitter *Splitter
	chirp    int
	// The sub-bands lie step bins apart, from the bin lowest on.
	bands, lowest, step int

	white           []complex64 // the bins of all sub-bands
	levels          []float32   // of white's chunks
	rising, falling matchedFilter
	peaks           []float32
	powers          []float32
	found           []Sighting
}

// matchedFilter holds a sub-band's correlation with one chirp.
type matchedFilter struct {
	template, lags []complex64
	energy         []float32 // of lags' chunks
}

// NewScanner searches the first antenna of a Splitter's stream within ±reach.
func NewScanner(splitter *Splitter, head *acquire.Head, reach float64) *Scanner {
	size := splitter.size
	s := &Scanner{splitter: splitter, chirp: head.PreambleLen() / 2, step: int(bandStep * float64(size))}
	s.bands = max(int(math.Ceil(2*reach/bandStep)), 1)
	s.lowest = -(s.bands - 1) * s.step / 2
	s.white = make([]complex64, (s.bands-1)*s.step+size)
	s.levels, s.peaks = make([]float32, len(s.white)/fused.Chunk), make([]float32, splitter.hop/fused.Chunk)
	s.powers = make([]float32, 2*s.maxShift()+1)
	rising, falling := head.Chirps()
	s.rising, s.falling = s.newFilter(rising), s.newFilter(falling)
	return s
}

func (s *Scanner) newFilter(chirp []complex64) matchedFilter {
	size := s.splitter.size
	f := matchedFilter{lags: make([]complex64, size), energy: make([]float32, size/fused.Chunk)}
	copy(f.lags, chirp)
	s.splitter.inverse.Forward(f.lags, f.lags)
	f.template = slices.Concat(f.lags[size/2:], f.lags[:size/2])
	return f
}

// maxShift is how far acquire.MaxOffset moves the chirps' peaks apart.
func (s *Scanner) maxShift() int { return s.chirp / 4 }

// Scan returns the sightings in the Splitter's latest block, the loudest first.
// They are valid until the next call.
func (s *Scanner) Scan() []Sighting {
	s.found = s.found[:0]
	if !s.whiten() {
		return nil
	}
	for band := range s.bands {
		s.scanBand(band)
	}
	slices.SortStableFunc(s.found, func(a, b Sighting) int { return cmp.Compare(b.strength, a.strength) })
	kept := s.found[:0]
	for _, weaker := range s.found {
		if !slices.ContainsFunc(kept, func(k Sighting) bool { return s.explains(k, weaker) }) {
			kept = append(kept, weaker)
		}
	}
	slices.SortStableFunc(kept, func(a, b Sighting) int { return cmp.Compare(b.Level, a.Level) })
	for len(kept) > 0 && kept[len(kept)-1].Level < spurs*kept[0].Level {
		kept = kept[:len(kept)-1]
	}
	return kept
}

// explains tells whether a sighting is the same preamble as a clearer one, seen in another sub-band.
func (s *Scanner) explains(clearer, other Sighting) bool {
	const same, overlapping = 0.05, 0.88
	apart := math.Abs(clearer.Frequency - other.Frequency)
	return max(clearer.Start-other.Start, other.Start-clearer.Start) < int64(2*s.chirp) &&
		(apart < same || apart < overlapping && clearer.strength > 2*other.strength)
}

// whiten gives all parts of the spectrum the same power, so that a strong neighbour
// or a tone weighs no more than the noise whose place it takes. It reports whether there is anything but silence.
func (s *Scanner) whiten() bool {
	from := s.splitter
	for at := 0; at < len(s.white); at += from.size {
		copy(s.white[at:], from.band(0, from.blocks-1, s.lowest+at))
	}
	// The loudest input would overflow a sum of squares without this.
	vec.Scale(s.white, s.white, complex(1/float32(from.Needs()), 0))
	fused.ChunkEnergy(s.levels, s.white)
	floor := whiteningFloor * s.levels[stat.ArgMax(s.levels)]
	if floor == 0 {
		return false
	}
	for c, level := range s.levels {
		bins := s.white[c*fused.Chunk:][:fused.Chunk]
		vec.Scale(bins, bins, complex(1/stat.Sqrt(level+floor), 0))
	}
	return true
}

func (s *Scanner) scanBand(band int) {
	first, confirming := s.chirp+s.maxShift(), false
	s.correlate(&s.rising, band)
	fused.ChunkPeak(s.peaks, s.rising.lags[first:])
	for c, peak := range s.peaks {
		at := first + c*fused.Chunk
		around := s.around(&s.rising, at)
		if peak <= risingThreshold*around {
			continue
		}
		if !confirming {
			s.correlate(&s.falling, band)
			confirming = true
		}
		vec.Power(s.powers[:fused.Chunk], s.rising.lags[at:])
		s.confirm(band, at+stat.ArgMax(s.powers[:fused.Chunk]), peak/around)
	}
}

func (s *Scanner) correlate(f *matchedFilter, band int) {
	vec.MulConj(f.lags, s.white[band*s.step:], f.template)
	s.splitter.inverse.Inverse(f.lags, f.lags)
	fused.ChunkEnergy(f.energy, f.lags)
}

// around is the mean power of a correlation over a chirp's length around a lag.
func (s *Scanner) around(f *matchedFilter, lag int) float32 {
	middle, reach := lag/fused.Chunk, s.chirp/(2*fused.Chunk)
	chunks := f.energy[max(middle-reach, 0) : middle+reach+1]
	var sum float32
	for _, e := range chunks {
		sum += e
	}
	return sum/float32(len(chunks)*fused.Chunk) + 1e-20
}

// confirm looks for the falling chirp after a rising one, or before it as in a mirrored spectrum.
func (s *Scanner) confirm(band, rising int, strength float32) {
	for _, falling := range [...]int{rising + s.chirp, rising - s.chirp} {
		vec.Power(s.powers, s.falling.lags[falling-s.maxShift():])
		top := stat.ArgMax(s.powers)
		shift := top - s.maxShift()
		second := s.powers[top] / s.around(&s.falling, falling+shift)
		if second <= fallingThreshold || strength+second <= pairThreshold {
			continue
		}
		size := float64(s.splitter.size)
		offset := acquire.MaxOffset * float64(shift) / float64(s.maxShift())
		middle, quarter := (band*s.step+int((0.5+offset)*size))/fused.Chunk, s.splitter.size/(4*fused.Chunk)
		s.found = append(s.found, Sighting{
			Start:     s.splitter.start(s.splitter.blocks-1) + int64(min(rising, falling)+shift/2),
			Frequency: float64(s.lowest+band*s.step)/size + offset,
			Level:     stat.Mean(s.levels[middle-quarter : middle+quarter]),
			strength:  min(strength, second),
		})
	}
}
