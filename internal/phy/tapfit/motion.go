package tapfit

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// motion follows a channel that changes within a frame, without knowing how
// fast. It splits the blocks' whitened observations into cosines over time, and
// keeps of each what stands out of the noise. A gain common to all taps (phase
// noise, flat fading) is judged apart from the rest, because it has only one
// dimension of noise and so can be followed at a much lower SNR.
type motion struct {
	whitened, rows linalg.Matrix
	mode           []complex64
	cosine         []complex64
}

// commonThreshold is the power over its noise that chance gives a common gain once in 3000 times.
const commonThreshold = 8

// follow returns the whitened solution: one row, or one for each block.
func (m *motion) follow(f *Fitter, matched *linalg.Matrix, noise float32) *linalg.Matrix {
	blocks, taps := matched.Rows, len(f.active)
	m.rows.Resize(1, taps)
	copy(m.rows.Data, f.solution)
	m.whitened.Resize(blocks, taps)
	for i := range blocks {
		f.factor.Whiten(f.gather(m.whitened.Row(i)[:0], matched.Row(i)))
	}
	m.mode = scratch.Resize(m.mode, taps)
	for order := 1; order < blocks; order++ {
		m.setCosine(order, blocks)
		fused.Combine(m.mode, m.whitened.Data, m.cosine, taps)
		if !shrink(m.mode, f.solution, noise/float32(blocks)) {
			continue
		}
		if m.rows.Rows == 1 {
			m.rows.Resize(blocks, taps)
			for i := range blocks {
				copy(m.rows.Row(i), f.solution)
			}
		}
		for i, c := range m.cosine {
			vec.AddScaled(m.rows.Row(i), m.mode, complex(real(c)*float32(blocks), 0))
		}
	}
	return &m.rows
}

// setCosine makes a unit vector of the type-II discrete cosine transform.
func (m *motion) setCosine(order, blocks int) {
	m.cosine = scratch.Resize(m.cosine, blocks)
	half := math.Cos(math.Pi * float64(order) / float64(2*blocks))
	twice := 2 * (2*half*half - 1)
	now := half * math.Sqrt(2/float64(blocks))
	before := now
	for i := range m.cosine {
		m.cosine[i] = complex(float32(now), 0)
		before, now = now, twice*now-before
	}
}

// shrink applies Wiener gains to the part of mode along mean and to the rest,
// and reports whether anything is left. noise is the variance of one element.
func shrink(mode, mean []complex64, noise float32) bool {
	meanEnergy := max(vec.Energy(mean), 1e-30)
	along := vec.Dot(mode, mean)
	common := stat.Power(along) / meanEnergy / noise
	rest := vec.Energy(mode)/noise - common
	dimensions := float32(len(mode) - 1)

	var commonGain, restGain float32
	if common > commonThreshold {
		commonGain = 1 - 1/common
	}
	if rest > dimensions+4*stat.Sqrt(dimensions)+4 {
		restGain = 1 - dimensions/rest
		commonGain = max(commonGain, restGain)
	}
	if commonGain == 0 {
		return false
	}
	vec.Scale(mode, mode, complex(restGain, 0))
	vec.AddScaled(mode, mean, along*complex((commonGain-restGain)/meanEnergy, 0))
	return true
}
