// Package frontend removes a cheap receiver's DC offset and IQ imbalance, and
// samples that are not numbers or are lone pulses.
package frontend

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
)

// Block is the number of samples that share one correction, at the waveform's own rate.
const Block = 256

const (
	// maxSample keeps every later sum of squares inside float32.
	maxSample = 1e12
	// rail is where a sample of an 8-bit converter counts as clipped.
	rail = 0.99
	// No converter gives more than beyondRail, so such samples are floats that nothing has clipped.
	beyondRail = 1.02

	// A pulse holds this share of its block's energy in one sample, and has
	// pulseRise times the peak of the block before.
	pulseShare = 1.0 / 16
	pulseRise  = 4
	// pulseRounds bounds how often the next strongest samples are tested in turn.
	pulseRounds = 3

	// imageBlocks is the memory of the imbalance estimate.
	imageBlocks = 2048
	// imagePrior is the weight, in blocks, of the assumption that there is no imbalance.
	imagePrior = 3
	// maxImproper leaves a block out: real imbalances are small, and more
	// than this comes from a signal that is not circular.
	maxImproper = 0.35
)

// Corrector cleans one antenna's samples. The zero value is ready for use.
type Corrector struct {
	// Oversampling is how many times the stream's rate exceeds the waveform's, if it does.
	Oversampling float64

	lastPeak float32
	dc       dcTracker

	improper        complex128 // the weighted sum of the blocks' E[z²]/E|z|²
	weight, loudest float64
}

// Report is what Correct saw in one block.
type Report struct {
	Power   float64 // mean, without DC
	Clipped float64 // the share of the runs of Block samples whose peak lies at full scale
	Invalid int     // samples that were not finite, or too large, and were blanked
}

// moments describe a run of samples.
type moments struct {
	mean, squares complex128 // E[z] and E[z²]
	variance      float64
	meanVariance  float64 // that of mean, if the samples are signal
	energy, peak  float32
}

func (m *moments) measure(x []complex64, oversampling float64) {
	sum, squares, energy, peak := fused.Moments(x)
	share := 1 / float64(len(x))
	m.mean, m.squares = complex128(sum)*complex(share, 0), complex128(squares)*complex(share, 0)
	m.energy, m.peak = energy, peak
	// Rounding leaves about 1e-7 of a large DC's power in the difference.
	total := float64(energy) * share
	m.variance = max(total-power(m.mean), 1e-7*total)
	m.meanVariance = m.variance * min(share*max(oversampling, 1), 1)
}

// BlockLen is the number of samples that share one correction. They last about as long
// as a Block of the waveform: in less time a narrow signal near the centre would pass for DC.
func (c *Corrector) BlockLen() int { return Block * max(int(c.Oversampling), 1) }

// Correct cleans BlockLen samples, or fewer at the end, from src into dst.
func (c *Corrector) Correct(dst, src []complex64) (r Report) {
	var m moments
	m.measure(src, c.Oversampling)
	if math.IsNaN(float64(m.energy)) || m.peak > maxSample {
		r.Invalid = c.blank(dst, src, maxSample)
		src = dst
		m.measure(src, c.Oversampling)
	}
	if r.Power = m.variance; m.peak >= rail {
		r.Clipped = clippedShare(src)
	}
	for round := 0; round < pulseRounds && m.peak > pulseRise*c.lastPeak && m.peak*m.peak > pulseShare*m.energy; round++ {
		c.blank(dst, src, m.peak/pulseRise)
		src = dst
		m.measure(src, c.Oversampling)
	}
	c.lastPeak = m.peak
	if m.energy == 0 {
		clear(dst)
		return r
	}
	improper := (m.squares - m.mean*m.mean) * complex(1/m.variance, 0)
	image := complex64(c.trackImage(improper, math.Sqrt(m.variance)))
	before := c.dc.level
	step := c.dc.follow(src, &m, c.Oversampling)
	if step > 0 {
		fused.Balance(dst[:step], src, complex64(before), image)
	}
	fused.Balance(dst[step:], src[step:], complex64(c.dc.level), image)
	return r
}

func clippedShare(x []complex64) float64 {
	var runs, clipped float64
	for run := range slices.Chunk(x, Block) {
		if _, _, _, peak := fused.Moments(run); peak >= rail && peak < beyondRail {
			clipped++
		}
		runs++
	}
	return clipped / runs
}

// trackImage returns the image's gain, which is half of E[z²]/E|z|². Loud blocks
// count for more, because silence that hardly moves a converter is not circular.
func (c *Corrector) trackImage(improper complex128, amplitude float64) complex128 {
	const keep = 1 - 1.0/imageBlocks
	if power(improper) < maxImproper*maxImproper {
		c.improper = c.improper*keep + improper*complex(amplitude, 0)
		c.weight = c.weight*keep + amplitude
		c.loudest = max(c.loudest*keep, amplitude)
	}
	return c.improper * complex(0.5/(c.weight+imagePrior*c.loudest+1e-300), 0)
}

// blank copies src with DC in place of the samples that are not within limit, and counts those.
func (c *Corrector) blank(dst, src []complex64, limit float32) (blanked int) {
	for i, x := range src {
		if within := max(real(x), -real(x), imag(x), -imag(x)) <= limit; !within {
			x = complex64(c.dc.level)
			blanked++
		}
		dst[i] = x
	}
	return blanked
}

func power(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }
