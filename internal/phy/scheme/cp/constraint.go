package cp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/phy/tapfit"
)

// Constraint makes a frequency response that of a few taps, which removes most
// of its noise. It is for one goroutine.
type Constraint struct {
	transform *Transform
	lags      []complex64
	flat      *linalg.Cholesky // for Truncate, when edge carriers are empty

	fitter        tapfit.Fitter
	matched, gram linalg.Matrix
	channel       tapfit.Channel
	weights       []complex64
}

// NewConstraint takes a waveform that has passed Check, and taps that have passed CheckTaps.
func NewConstraint(w Waveform, taps int) *Constraint {
	return &Constraint{transform: NewTransform(w), lags: make([]complex64, taps), weights: make([]complex64, w.Used)}
}

// Truncate stores the nearest response that the taps can give. With every
// carrier used, this is the papers' IDFT, truncation and DFT. dst may be response.
func (c *Constraint) Truncate(dst, response []complex64) {
	t := c.transform
	if t.Used == t.Carriers {
		t.Match(c.lags, response)
		vec.Scale(c.lags, c.lags, complex(1/float32(t.Carriers), 0))
	} else {
		factor := c.flatFactor()
		t.Match(c.lags, response)
		factor.Solve(c.lags)
	}
	t.Response(dst, c.lags)
}

// flatFactor factors the normal equations for equally good carriers. Empty edges
// make them nearly singular, hence the ridge.
func (c *Constraint) flatFactor() *linalg.Cholesky {
	const ridge = 1e-4
	if c.flat == nil {
		scratch.Fill(c.weights, 1)
		c.setGram()
		c.flat = new(linalg.Cholesky)
		c.flat.Factor(&c.gram, ridge*float32(c.transform.Used))
	}
	return c.flat
}

func (c *Constraint) setGram() {
	c.transform.Match(c.lags, c.weights)
	c.gram.Toeplitz(c.lags)
}

// Fit is the regularised form: a Wiener fit that drops empty taps and follows a
// moving channel. For y = h·x + noise, each row of matched is a block's
// y·conj(x), zero where nothing is known, and power is each carrier's |x|²,
// averaged over the blocks. The noise's variance must be positive. h gets one
// row for all blocks or, if the channel moves, one for each.
func (c *Constraint) Fit(h, matched *linalg.Matrix, power []float32, noise float32) {
	for k, p := range power {
		c.weights[k] = complex(p, 0)
	}
	c.setGram()
	c.matched.Resize(matched.Rows, len(c.lags))
	for i := range matched.Rows {
		c.transform.Match(c.matched.Row(i), matched.Row(i))
	}
	c.fitter.Wiener(&c.channel, &c.matched, &c.gram, noise)
	h.Resize(c.channel.Rows, c.transform.Used)
	for i := range h.Rows {
		c.transform.Response(h.Row(i), c.channel.Row(i))
	}
}

// Channel is the taps behind the last Fit.
func (c *Constraint) Channel() *tapfit.Channel { return &c.channel }
