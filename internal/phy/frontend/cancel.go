package frontend

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// dominant is how many times as strong as all else a neighbour must be for the samples to have its phase.
	dominant = 3
	// ripple bounds the variance of its envelope, in floors. More than that is not our signal's doing.
	ripple = 4
	// shortestMean is the least mean length of the pieces. Each takes about two samples' worth of our signal with it.
	shortestMean = 8
	// The errors of the fit add these shares, over the neighbour's relative power and its square. The second is fitted to lost packets.
	noiseLoss, slipLoss = 0.4, 8
	// floorMemory is the share of recentFloor that each hop keeps: at 2 MS/s it falls by 1 dB in 2 ms.
	floorMemory = 0.97
)

// canceller subtracts one dominant neighbour of constant envelope, as pieces of
// steady or sweeping carrier. The jumps between the pieces spread such a neighbour
// over more of the band than can be cut out, but they cost a fit very little.
type canceller struct {
	ownRate  float64 // of our chirps, in radians per sample squared
	fitter   sweepFitter
	spectrum stft

	envelope, phases, scratch []float32
	residual                  []complex64

	// power is that of the neighbour that is being followed, or 0. For steady calls in a row, cutting would have done as well.
	power  float32
	steady int
	// recentFloor is the highest level of all else, slowly forgotten.
	recentFloor float32
}

func newCanceller(size, chirpLen int) canceller {
	const chirpBand = 0.84
	return canceller{
		ownRate: 2 * math.Pi * chirpBand / float64(chirpLen), fitter: sweepFitter{steps: make([]fitStep, 0, size)},
		spectrum: newSTFT(size), envelope: make([]float32, size), phases: make([]float32, size), scratch: make([]float32, 0, size), residual: make([]complex64, size),
	}
}

// cancel leaves x as it is unless it holds such a neighbour, with a power from least to most.
func (c *canceller) cancel(x []complex64, floor, least, most float32, found *Interference) bool {
	amplitude, rest := c.measure(x)
	power := amplitude * amplitude
	// The choice is that for our bursts, also between them: each change of method spoils a preamble.
	usual := max(rest, c.recentFloor)
	if power <= max(least, dominant*usual) || power > most || rest > ripple*floor {
		return false
	}
	c.fitter.start(float64(rest / (2 * power)))
	copy(c.residual, x)
	var fitted Interference
	pieces, covered := 0, 0
	for from, to := c.nextOn(0, amplitude/2); from < to; from, to = c.nextOn(to, amplitude/2) {
		pieces += c.subtractPieces(from, to, &fitted)
		covered += to - from
		// An edge between two samples leaves a part of the neighbour in one.
		for _, edge := range [...]int{max(from-1, 0), from, to - 1, min(to, len(x)-1)} {
			vec.Limit(c.residual[edge:][:1], c.residual[edge:], 2*stat.Sqrt(max(rest, floor)))
		}
	}
	if float32(covered) < shortestMean*float32(pieces) || vec.Energy(c.residual) > vec.Energy(x)/3 {
		return false
	}
	weakness := usual / power
	loss := 2*float32(pieces) + weakness*(noiseLoss+slipLoss*weakness)*float32(covered)
	if !c.worthwhile(loss/float32(len(x)), c.cutLoss(x, usual)) {
		return false
	}
	copy(x, c.residual)
	found.merge(fitted, 1)
	c.power = power
	return true
}

// cutLoss is the harm in cutting the neighbour out of the spectrum instead. A code
// bears a few lost carriers better than the same loss spread over all.
func (c *canceller) cutLoss(x []complex64, rest float32) float32 {
	c.spectrum.analyse(x)
	var share float32
	for _, power := range c.spectrum.power {
		if power > echoRise*rest {
			share += 1 / float32(len(x))
		}
	}
	return share * (0.3 + 6*share)
}

// worthwhile compares the shares of our signal that are lost. To stop makes an edge, so a small loss is borne for a while.
func (c *canceller) worthwhile(loss, cutLoss float32) bool {
	const small = 0.03
	if c.steady++; loss < cutLoss {
		c.steady = 0
	} else if c.steady > patience || loss > max(small, 1.5*cutLoss) {
		c.power = 0
	}
	return c.steady == 0 || c.power > 0
}

// measure returns the amplitude of the strongest samples, and the power of what makes it vary.
func (c *canceller) measure(x []complex64) (amplitude, rest float32) {
	vec.Power(c.envelope, x)
	for i, power := range c.envelope {
		c.envelope[i] = stat.Sqrt(power)
	}
	amplitude = c.envelope[stat.ArgMax(c.envelope)]
	if amplitude == 0 {
		return 0, 0
	}
	for range 2 {
		amplitude = stat.Mean(c.above(amplitude / 2))
	}
	on := c.above(amplitude / 2)
	for i, r := range on {
		on[i] = 2 * (r - amplitude) * (r - amplitude)
	}
	// Our own burst may fill only a part of the samples.
	const parts, leastPart = 4, 64
	n := max(min(parts, len(on)/leastPart), 1)
	for i := range n {
		rest = max(rest, stat.Typical(on[i*len(on)/n:(i+1)*len(on)/n], 9))
	}
	return amplitude, max(rest, 1e-9*amplitude*amplitude)
}

func (c *canceller) above(threshold float32) []float32 {
	on := c.scratch[:0]
	for _, r := range c.envelope {
		if r > threshold {
			on = append(on, r)
		}
	}
	return on
}

// nextOn returns the next run of samples in which the neighbour is on. One sample alone neither begins nor ends it.
func (c *canceller) nextOn(from int, threshold float32) (int, int) {
	last := len(c.envelope) - 1
	for from <= last && min(c.envelope[from], c.envelope[min(from+1, last)]) <= threshold {
		from++
	}
	to := from
	for to <= last && max(c.envelope[to], c.envelope[min(to+1, last)]) > threshold {
		to++
	}
	return from, to
}

func (c *canceller) subtractPieces(from, to int, found *Interference) (pieces int) {
	for i := from; i < to; i++ {
		c.phases[i] = float32(stat.Angle(c.residual[i]))
	}
	for ; from < to; pieces++ {
		n, s := c.fitter.fit(c.phases[from:to])
		if ours := n >= 24 && math.Abs(math.Abs(s.rate)/c.ownRate-1) < 0.15; !ours {
			amplitude := stat.Mean(c.envelope[from:][:n])
			s.subtract(c.residual[from:][:n], float64(amplitude))
			middle := (s.frequency - s.rate*float64(n)/2) / (2 * math.Pi)
			found.add(amplitude*amplitude*float32(n)/float32(len(c.residual)), float32(middle-math.Floor(middle)))
		}
		from += n
	}
	return pieces
}

// subtract takes a carrier out of x. The sweep is that at x's last sample.
func (s sweep) subtract(x []complex64, amplitude float64) {
	carrier, step, bend := cmplx.Rect(amplitude, s.phase), cmplx.Rect(1, s.rate/2-s.frequency), cmplx.Rect(1, s.rate)
	for i := range slices.Backward(x) {
		x[i] -= complex64(carrier)
		carrier *= step
		step *= bend
	}
}
