package ksp

import (
	"cmp"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/tapfit"
)

// Receiver holds the stages of the thesis, each chosen by name, and the blocks
// that they work on. It is for one goroutine.
//
// The order is Load, EstimateNoise or SetNoise, Estimate, and then Detect, Demap
// and Refine as often as wanted.
type Receiver struct {
	*Layout
	methods Methods
	folder  *folder
	model   *pilotModel

	timer     timer
	cfo       cfoEstimator
	estimator estimator
	refiner   refiner
	detector  detector

	z      []complex64   // the loaded blocks, a Period each
	power  float32       // their mean
	pilots linalg.Matrix // their pilot carriers, a row each
	noise  float32       // N0: the variance of one sample's noise
	uneven bool          // some pilots have far more

	fitter  tapfit.Fitter
	matched linalg.Matrix
	channel tapfit.Channel

	data   Carriers
	powers []float32
	halves []complex64
	turns  []complex64
	spare  []complex64 // a value for each carrier, which no method keeps beyond its own call
}

// NewReceiver checks that the chosen methods can work on the layout.
func NewReceiver(l *Layout, m Methods) (*Receiver, error) {
	if err := scheme.CheckTaps(m.Taps, maxTaps, "guard", l.Guard); err != nil {
		return nil, err
	}
	r := &Receiver{Layout: l, methods: m, folder: newFolder(l), spare: make([]complex64, l.Carriers)}
	return r, cmp.Or(
		build(r, &r.estimator, estimators, "estimator", m.Estimator),
		build(r, &r.timer, timers, "timing", m.Timing),
		build(r, &r.cfo, cfoEstimators, "cfo", m.CFO),
		build(r, &r.refiner, refiners, "refine", m.Refine),
		build(r, &r.detector, detectors, "detector", m.Detector),
	)
}

// stages is a table of the ways to do one stage, each made for one Receiver.
type stages[T any] = scheme.Methods[func(*Receiver) (T, error)]

func build[T any](r *Receiver, stage *T, table stages[T], key, name string) error {
	construct, err := table.Pick(key, name)
	if err != nil {
		return err
	}
	*stage, err = construct(r)
	return err
}

// Load takes whole blocks, each with the guard after it, which must stay
// unchanged until the next Load. The channel's first tap is at z[0].
func (r *Receiver) Load(z []complex64) { r.load(z, func(int, []complex64) {}) }

func (r *Receiver) load(z []complex64, use func(block int, spectrum []complex64)) {
	r.z, r.power = z, 0
	r.pilots.Resize(len(z)/r.Period(), r.Pilots)
	for i := range r.Blocks() {
		spectrum := r.folder.transform(r.block(i))
		r.gatherPilots(r.pilots.Row(i), spectrum)
		r.power += vec.Energy(r.block(i)) / float32(len(z))
		use(i, spectrum)
	}
	if r.methods.Regularise {
		r.blankJammedPilots()
	}
}

// Blocks is the number of loaded blocks.
func (r *Receiver) Blocks() int { return r.pilots.Rows }

func (r *Receiver) block(i int) []complex64 { return scratch.Row(r.z, i, r.Period()) }

// SetNoise gives the variance of the noise in one sample.
func (r *Receiver) SetNoise(variance float32) { r.noise = variance }

// Channel is the present estimate. An experiment may overwrite it with the truth.
func (r *Receiver) Channel() *tapfit.Channel { return &r.channel }

// Estimate finds the channel from the known symbols alone.
func (r *Receiver) Estimate() {
	r.matched.Resize(r.Blocks(), r.methods.Taps)
	r.fit(r.estimator.match(&r.matched))
}

// Refine finds the channel again, from what is believed about the data: the
// mean and the mean energy of every data symbol (6.85, 6.86).
func (r *Receiver) Refine(belief Belief) {
	r.matched.Resize(r.Blocks(), r.methods.Taps)
	r.fit(r.refiner.match(&r.matched, belief))
}

func (r *Receiver) fit(gram *linalg.Matrix) {
	if r.methods.Regularise {
		r.fitter.Wiener(&r.channel, &r.matched, gram, r.noise)
	} else {
		r.fitter.LeastSquares(&r.channel, &r.matched, gram)
	}
}

// Detect separates the data carriers with the present channel estimate.
func (r *Receiver) Detect() *Carriers {
	r.detector.detect(&r.data)
	if r.methods.Regularise {
		r.discountInterference()
	}
	return &r.data
}

// Carriers is the data carriers of all blocks, as y = h·x + noise.
type Carriers struct {
	y linalg.Matrix
	// h and weight, which is 1 over the noise variance, have one row for all
	// blocks, or one for each.
	h      linalg.Matrix
	weight []float32
}

// Block returns the carriers of one block.
func (c *Carriers) Block(i int) (y, h []complex64, weight []float32) {
	width := c.y.Cols
	return c.y.Row(i), c.h.Row(min(i, c.h.Rows-1)), scratch.Row(c.weight, min(i, len(c.weight)/width-1), width)
}

// Demap stores the soft bits of all blocks, plane by plane.
func (c *Carriers) Demap(soft []int16, constellation *qam.Constellation) {
	stride := len(soft) / constellation.Planes()
	for i := range c.y.Rows {
		y, h, weight := c.Block(i)
		constellation.Demap(soft[i*stride/c.y.Rows:], stride, y, h, weight)
	}
}
