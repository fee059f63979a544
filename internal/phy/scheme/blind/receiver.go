package blind

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// Receiver runs the paper's iterations on one block at a time. It is for one goroutine.
//
// The order is SetNoise, Start, and then Converge or Iterate, on the same block
// or on others with nearly the same channel. Info then gives the bits.
type Receiver struct {
	*Decoder
	// H is the present estimate of the channel.
	H []complex64

	limit      int
	start      starter
	constraint *cp.Constraint
	weights    []float32
	decodedBy  []complex64 // the H of the last Decode
	stop       stopRule
}

// NewReceiver checks a Config against the limits of the model.
func NewReceiver(c Config) (*Receiver, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	newStarter, err := starters.Pick("start", c.Start)
	if err != nil {
		return nil, err
	}
	code := NewCode(c.Used, c.Interleave, c.Terminate)
	return &Receiver{
		Decoder: code.NewDecoder(), H: make([]complex64, c.Used),
		limit: c.Iterations, start: newStarter(c, code), constraint: cp.NewConstraint(c.Waveform.Waveform, c.Taps),
		weights: make([]float32, c.Used), decodedBy: make([]complex64, c.Used),
	}, nil
}

// SetNoise gives the variance of a carrier's noise.
func (r *Receiver) SetNoise(variance float32) { scratch.Fill(r.weights, 1/variance) }

// Start makes the first estimate from one block's carriers, or from those of several in a row.
func (r *Receiver) Start(y []complex64) { r.start.guess(r.H, y) }

// Iterate decodes a block with H, and estimates H again (steps 1 to 3). It
// returns the mean magnitude of the a posteriori values (27).
func (r *Receiver) Iterate(y []complex64) (confidence float32) {
	copy(r.decodedBy, r.H)
	r.Decode(y, r.H, r.weights)
	for k, posterior := range r.posterior {
		t := likeliestShare(posterior-r.channel[k], stat.Power(y[k])*r.weights[k])
		r.H[k] = complex(real(y[k])*t, imag(y[k])*t)
		confidence += abs(posterior)
	}
	r.constraint.Truncate(r.H, r.H)
	return confidence / float32(len(r.H))
}

// Converge iterates until the stopping rule is met, and leaves H and the
// decisions at the state that the rule picks.
func (r *Receiver) Converge(y []complex64) (iterations int) {
	r.stop.reset()
	for iterations = 1; ; iterations++ {
		verdict := r.stop.judge(r.Iterate(y), r.decodedBy)
		if verdict == settled {
			return iterations
		}
		if verdict == cycling || iterations >= r.limit {
			break
		}
	}
	if best := r.stop.best(); best != nil {
		copy(r.H, best)
		r.Iterate(y)
	}
	return iterations
}

// likeliestShare returns the t for which H = t·Y maximises (22), given a
// carrier's extrinsic value and |Y|² over the noise variance. The paper searches
// a grid. The derivative is zero at t = tanh(extrinsic/2 + 2·snr·t), and the
// maximum is the solution nearest to ±1, on the side of the extrinsic value.
func likeliestShare(extrinsic, snr float32) float32 {
	const steps, saturated = 4, 3
	t, prior := float32(1), abs(extrinsic)/2
	for i := 0; i < steps && prior+2*snr*t < saturated; i++ {
		// This Padé form of tanh is within 0.025, and reaches 1 at 3.
		x := prior + 2*snr*t
		t = x * (27 + x*x) / (27 + 9*x*x)
	}
	return withSign(t, extrinsic)
}

const signBit = 1 << 31

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ signBit) }

// withSign returns x, negated if sign is negative.
func withSign(x, sign float32) float32 {
	return math.Float32frombits(math.Float32bits(x) ^ math.Float32bits(sign)&signBit)
}
