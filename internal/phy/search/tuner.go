package search

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// passEdge and stopEdge bound the slope of a channel's filter. The next channel begins beyond stopEdge.
	passEdge = 0.432
	stopEdge = 0.464
)

// tuning is what all Tuners of a Splitter share.
type tuning struct {
	inverse *fft.Plan
	filter  []float32 // for a band's bins
	work    []complex64
}

func newTuning(size, ratio int) tuning {
	t := tuning{inverse: fft.Must(size), filter: make([]float32, size), work: make([]complex64, size)}
	for k := range t.filter {
		f := math.Abs(float64(k)/float64(size) - 0.5)
		t.filter[k] = float32(ease((stopEdge-f)/(stopEdge-passEdge)) / float64(size*ratio))
	}
	return t
}

// A Tuner gives one channel of a Splitter's stream at the waveform's rate.
type Tuner struct {
	splitter *Splitter
	bin      int
	next     int64 // block
}

// Tune begins a channel around a frequency, early enough for whatever was sighted in the latest block.
func (s *Splitter) Tune(frequency float64) Tuner {
	return Tuner{splitter: s, bin: int(math.Round(frequency * float64(s.size))), next: s.blocks - 2}
}

// Centre is the channel's exact frequency.
func (t *Tuner) Centre() float64 { return float64(t.bin) / float64(t.splitter.size) }

// Next is the time of the next sample to come.
func (t *Tuner) Next() int64 { return t.next * int64(t.splitter.hop) }

// Read appends each antenna's new samples. It must be called after every Split.
func (t *Tuner) Read(dst [][]complex64) {
	s := t.splitter
	for half := s.size / 2; t.next < s.blocks; t.next++ {
		// Each block's mixer starts at a phase of zero, and must go on from the one before.
		turns := float64(s.start(t.next)%int64(s.size)) * t.Centre()
		for a, x := range dst {
			band := s.band(a, t.next, t.bin)
			vec.MulReal(s.work[:half], band[half:], s.filter[half:])
			vec.MulReal(s.work[half:], band, s.filter)
			s.inverse.Inverse(s.work, s.work)
			dst[a] = slices.Grow(x, s.hop)[:len(x)+s.hop]
			vec.Scale(dst[a][len(x):], s.work[s.margin():], stat.Phasor(-2*math.Pi*turns))
		}
	}
}
