// Package search finds narrow bursts anywhere in a wider stream, and cuts their
// channels out of it.
//
// It is a fast-convolution filter bank (Borgerding, "Turning Overlap-Save into a
// Multiband Mixing, Downsampling Filter Bank"). One long FFT of the stream serves
// every channel, and a short inverse FFT of some of its bins mixes, filters and
// decimates one. Times count samples at the waveform's rate, and frequencies cycles per such sample.
package search

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
)

// MaxRatio is the most times that a stream's rate may exceed the waveform's.
func MaxRatio(head *acquire.Head) int {
	const longestFFT = 1 << 19
	return longestFFT / blockSize(head)
}

func blockSize(head *acquire.Head) int { return 4 * head.PreambleLen() }

// A Splitter turns a stream into the spectra of overlapping blocks.
type Splitter struct {
	// A block lasts size samples, and the next begins hop later. It is that long so
	// that it holds a chirp on either side of any rising chirp within the hop.
	size, hop int
	ratio     int
	plan      *fft.Plan
	rise      []float32
	fall      []float32

	blocks   int64      // so far
	antennas [][2]block // the latest two, by the parity of their number
	tuning
}

// block is a spectrum, continued in a circle for half a band at each end.
type block []complex64

// NewSplitter is for a stream at ratio times the waveform's rate, where ratio is a power of two up to MaxRatio.
func NewSplitter(head *acquire.Head, ratio, antennas int) *Splitter {
	chirp := head.PreambleLen() / 2
	s := &Splitter{size: blockSize(head), hop: 9 * chirp / 2, ratio: ratio, antennas: make([][2]block, antennas)}
	s.plan, s.tuning = fft.Must(s.size*ratio), newTuning(s.size, ratio)
	for a := range s.antennas {
		s.antennas[a] = [2]block{make(block, s.size*(ratio+1)), make(block, s.size*(ratio+1))}
	}
	// Without a taper, a strong neighbour would leak into every bin.
	taper := chirp / 4 * ratio
	s.rise, s.fall = make([]float32, taper), make([]float32, taper)
	for n := range taper {
		s.rise[n] = float32(ease((float64(n) + 0.5) / float64(taper)))
		s.fall[n] = 1 - s.rise[n]
	}
	return s
}

// ease rises smoothly from 0 at 0 to 1 at 1.
func ease(x float64) float64 { return (1 - math.Cos(math.Pi*min(max(x, 0), 1))) / 2 }

// margin is the part at each end of a block that only feeds the filters.
func (s *Splitter) margin() int { return (s.size - s.hop) / 2 }

// Lead is the number of zeros that must precede the stream's first sample.
func (s *Splitter) Lead() int { return s.margin() * s.ratio }

// Needs is the number of the stream's samples in a block.
func (s *Splitter) Needs() int { return s.plan.Len() }

// Split takes the next block from the start of each antenna's samples, and
// returns how many of them the block after it does not need.
func (s *Splitter) Split(antennas [][]complex64) (used int) {
	n, half, taper := s.plan.Len(), s.size/2, len(s.rise)
	for a, x := range antennas {
		b := s.antennas[a][s.blocks&1]
		bins := b[half:][:n]
		vec.MulReal(bins[:taper], x, s.rise)
		copy(bins[taper:n-taper], x[taper:])
		vec.MulReal(bins[n-taper:], x[n-taper:], s.fall)
		s.plan.Forward(bins, bins)
		copy(b, bins[n-half:])
		copy(b[half+n:], bins)
	}
	s.blocks++
	return s.hop * s.ratio
}

// start is the time at which a block begins.
func (s *Splitter) start(number int64) int64 { return number*int64(s.hop) - int64(s.margin()) }

// band returns the size bins around one, lowest first, of either of the latest two blocks.
func (s *Splitter) band(antenna int, number int64, bin int) []complex64 {
	return s.antennas[antenna][number&1][bin&(s.plan.Len()-1):][:s.size]
}
