package frontend

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// bands is the number of equal parts of a spectrum by which its floor is judged.
	bands = 32
	// A neighbour reaches as far as the cells are edgeRise times the floor. Within it, those under keepRise times stay whole.
	edgeRise = 3.1
	keepRise = 2.5
)

// stft is a short-time Fourier transform, with windows that overlap by half,
// that subtracts chosen cells from a stream.
type stft struct {
	size, hop           int
	plan                *fft.Plan
	analysis, synthesis []float32

	spectrum []complex64
	// power is scaled so that white noise has its variance in every cell.
	power []float32
	// share is how much of each cell is to go. It is all zero unless marked is set.
	share  []float32
	marked bool

	// owed is the part of the last window's interference that the next window overlaps.
	owed          []complex64
	owing         bool
	before, after []float32
}

func newSTFT(size int) stft {
	s := stft{
		size: size, hop: size / 2, plan: fft.Must(size), analysis: make([]float32, size), synthesis: make([]float32, size),
		spectrum: make([]complex64, size), power: make([]float32, size), share: make([]float32, size), owed: make([]complex64, size/2),
		before: make([]float32, size/2/fused.Chunk), after: make([]float32, size/2/fused.Chunk),
	}
	// Hann's window, and its least-squares inverse (Griffin and Lim, "Signal Estimation from Modified Short-Time Fourier Transform").
	scale := math.Sqrt(3 * float64(size) / 8)
	for n := range size {
		w := (1 - math.Cos(2*math.Pi*(float64(n)+0.5)/float64(size))) / 2
		s.analysis[n] = float32(w / scale)
		s.synthesis[n] = float32(w / (w*w + (1-w)*(1-w)) * scale / float64(size))
	}
	return s
}

// analyse takes the window at the start of x.
func (s *stft) analyse(x []complex64) {
	vec.MulReal(s.spectrum, x, s.analysis)
	s.plan.Forward(s.spectrum, s.spectrum)
	vec.Power(s.power, s.spectrum)
}

// at is the power of a cell, counted round the circle.
func (s *stft) at(k int) float32 { return s.power[k&(s.size-1)] }

// sides returns the mean powers below and above a cell, from near to just under far cells away.
func (s *stft) sides(k, near, far int) (below, above float32) {
	for d := near; d < far; d++ {
		below, above = below+s.at(k-d), above+s.at(k+d)
	}
	return below / float32(far-near), above / float32(far-near)
}

func lower(a, b float32) float32  { return min(a, b) }
func higher(a, b float32) float32 { return max(a, b) }

// localFloor raises a floor to a level nearby, as far as multipath commonly explains that.
func localFloor(floor, nearby float32) float32 { return min(max(nearby, floor), echoRise*floor) }

// levels sets the mean power of each band, and returns the floor: a level that
// neither the empty edges nor a neighbour in half of the band move far.
func (s *stft) levels(level *[bands]float32) (floor float32) {
	width := s.size / bands
	if width == fused.Chunk {
		fused.ChunkEnergy(level[:], s.spectrum)
		for b := range level {
			level[b] /= fused.Chunk
		}
	} else {
		for b := range level {
			level[b] = stat.Mean(s.power[b*width:][:width])
		}
	}
	// Far enough under the strongest band there are only rounding errors.
	return max(ranked(level, bands/2-2), 1e-11*slices.Max(level[:]), 1e-36)
}

// ranked returns what would stand at an index if the levels were sorted. Sorting takes
// longer, in branches that cannot be foreseen. The bits of floats that are not negative sort as they do.
func ranked(level *[bands]float32, index int) float32 {
	var low, high uint32 = 0, math.MaxUint32
	for _, candidate := range level {
		bits, below := math.Float32bits(candidate), uint32(0)
		if bits < low || bits >= high {
			continue
		}
		for _, other := range level {
			below += (math.Float32bits(other) - bits) >> 31
		}
		if int(below) <= index {
			low = bits
		} else {
			high = bits
		}
	}
	return math.Float32frombits(low)
}

// run returns the cells from..to-1 around k, counted round the circle, that stand above a floor.
func (s *stft) run(k int, floor float32) (from, to int) {
	edge := 2 * edgeRise * floor
	from, to = k, k+1
	for to-from < s.size && s.at(to)+s.at(to+1) > edge {
		to++
	}
	for to-from < s.size && s.at(from-1)+s.at(from-2) > edge {
		from--
	}
	return from, to
}

// mark weights a run of cells by the inverse of their power, as a matched filter
// in coloured noise does. Little is left of a neighbour, and much of a signal that was taken for one.
func (s *stft) mark(from, to int, floor float32, found *Interference) {
	for k := from; k < to; k++ {
		power := max(s.at(k), (s.at(k-1)+2*s.at(k)+s.at(k+1))/4)
		if cell := k & (s.size - 1); s.share[cell] == 0 && power > keepRise*floor {
			s.share[cell], s.marked = 1-keepRise*floor/power, true
			found.add((s.power[cell]-floor)/float32(s.size), float32(cell)/float32(s.size))
		}
	}
}

// subtract takes what is marked, and what is owed, out of the window's first half, which is then final.
func (s *stft) subtract(x []complex64) {
	if s.marked {
		vec.MulReal(s.spectrum, s.spectrum, s.share)
		s.plan.Inverse(s.spectrum, s.spectrum)
		vec.MulReal(s.spectrum, s.spectrum, s.synthesis)
		vec.Add(s.owed, s.owed, s.spectrum)
		clear(s.share)
	}
	if s.marked || s.owing {
		s.subtractOwed(x[:s.hop])
		clear(s.owed)
	}
	if s.marked {
		copy(s.owed, s.spectrum[s.hop:])
	}
	s.owing, s.marked = s.marked, false
}

// subtractOwed leaves alone what it would make much stronger: cutting the spectrum
// smears a short and very strong interferer over its quiet neighbourhood.
func (s *stft) subtractOwed(head []complex64) {
	vec.Sub(s.owed, head, s.owed)
	fused.ChunkEnergy(s.before, head)
	fused.ChunkEnergy(s.after, s.owed)
	for c, before := range s.before {
		if s.after[c] <= 2*before {
			copy(head[c*fused.Chunk:][:fused.Chunk], s.owed[c*fused.Chunk:])
		}
	}
}

func (s *stft) unmark() {
	if s.marked {
		clear(s.share)
		s.marked = false
	}
}

func (s *stft) reset() {
	clear(s.owed)
	s.owing = false
}
