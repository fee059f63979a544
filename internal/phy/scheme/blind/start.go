package blind

import (
	"math"
	"math/cmplx"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// starter makes a first estimate of the channel from the carriers of one or more blocks.
type starter interface{ guess(h, y []complex64) }

var starters = scheme.Methods[func(Config, *Code) starter]{
	"random": newRandomStart,
	"square": newSquareStart,
}

// randomStart is the paper's: arbitrary taps, here with the power of the signal.
type randomStart struct {
	transform *cp.Transform
	rng       *random.Rand
	taps      []complex64
}

func newRandomStart(c Config, _ *Code) starter {
	return &randomStart{cp.NewTransform(c.Waveform.Waveform), random.New(), make([]complex64, c.Taps)}
}

func (s *randomStart) guess(h, y []complex64) {
	// Seeding from the samples makes the outcome the same on any worker.
	s.rng.Seed(uint64(math.Float32bits(real(y[0]))), uint64(math.Float32bits(imag(y[0]))))
	clear(s.taps)
	s.rng.AddNoise(s.taps, float64(vec.Energy(y))/float64(len(y)*len(s.taps)))
	s.transform.Response(h, s.taps)
}

// root finds a channel up to the sign of each carrier. Squaring BPSK leaves H²,
// which has 2L−1 taps.
type root struct{ constraint *cp.Constraint }

func newRoot(c Config) root { return root{cp.NewConstraint(c.Waveform.Waveform, 2*c.Taps-1)} }

// take stores the square root that changes least from carrier to carrier.
func (r root) take(h, y []complex64) {
	clear(h)
	for block := y; len(block) > 0; block = block[len(h):] {
		for k, x := range block[:len(h)] {
			h[k] += x * x
		}
	}
	r.constraint.Truncate(h, h)
	scale := complex(float64(len(h))/float64(len(y)), 0)
	for k, square := range h {
		h[k] = complex64(cmplx.Sqrt(complex128(square) * scale))
		if k > 0 && inPhase(h[k], h[k-1]) < 0 {
			h[k] = -h[k]
		}
	}
}

// quadratureNoise is the variance of the noise in y, from its part at right
// angles to h, which holds no BPSK whatever the signs of h.
func quadratureNoise(h, y []complex64) (variance float32) {
	for block := y; len(block) > 0; block = block[len(h):] {
		for k, gain := range h {
			across := imag(block[k])*real(gain) - real(block[k])*imag(gain)
			variance += 2 * across * across / (stat.Power(gain) + 1e-12)
		}
	}
	return variance / float32(len(y))
}

// squareStart takes the root of Y². Its sign can slip only in a fade, and the
// code tells which of the stretches between the fades are the wrong way up.
type squareStart struct {
	root
	signs signSolver
}

func newSquareStart(c Config, code *Code) starter {
	return &squareStart{newRoot(c), signSolver{code: code}}
}

func (s *squareStart) guess(h, y []complex64) {
	s.take(h, y)
	s.signs.mend(h, y)
}
