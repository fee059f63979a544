package blind

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/fec/seal"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// demodulator starts once, and carries the estimate from block to block. If the
// CRC fails, it goes over all blocks again with a fit to the whole frame.
type demodulator struct {
	*Scheme
	content
	rx        *Receiver
	root      root
	transform *cp.Transform
	slide     *drift.Slide
	smoother  *cp.Smoother

	y, h, squares linalg.Matrix
	belief        cp.Belief
	offsets       drift.Offsets
	interfered    bool
}

// NewDemodulator returns a demodulator for one goroutine.
func (s *Scheme) NewDemodulator() scheme.Demodulator {
	shape := s.config.Waveform.Waveform
	return &demodulator{
		Scheme: s, rx: scheme.Checked(NewReceiver(s.config)), root: newRoot(s.config),
		transform: cp.NewTransform(shape), slide: drift.NewSlide(shape.Used), smoother: cp.NewSmoother(shape, s.config.Taps),
	}
}

// opening is where in the frame a start is made, and from how many blocks at most.
type opening struct {
	place  float64
	blocks int
}

// openings are tried in turn. Many blocks beat the noise, and few a moving channel.
var openings = []opening{{0, 8}, {0.5, 2}}

func (d *demodulator) Demodulate(result *scheme.Result, b *scheme.Burst) {
	blocks := d.blocks(b.Header)
	d.resize(blocks * d.code.InfoBits())
	d.h.Resize(blocks, d.config.Used)
	d.belief.Resize(blocks, d.config.Used)
	d.load(b)
	d.interfered = b.Interfered

	stream := &result.Streams[0]
	stream.Data = scratch.Resize(stream.Data, b.Header.Length)
	d.rx.limit = b.Limit(d.config.Iterations)
	for _, o := range openings {
		result.Iterations = d.follow(o)
		if stream.OK = d.settle(stream.Data, b.Header.Salt()); stream.OK || b.Hurry {
			break
		}
	}
	result.CFO, result.Clock, result.SNR = d.offsets.CFO, d.offsets.Clock, d.config.SNR(d.y.Data, d.measureNoise(stream.OK))
	d.show(result, b.Detail)
}

// load splits the burst into carriers, with the offsets taken out. The squares
// of the carriers are free of data, and turn twice as fast.
func (d *demodulator) load(b *scheme.Burst) {
	c, lead := d.config, cp.Lead(d.config.Taps, b.Spread)
	d.transform.Load(&d.y, b.Samples[0], d.h.Rows, lead, drift.Offsets{})
	d.squares.Resize(d.y.Rows, d.y.Cols)
	vec.Mul(d.squares.Data, d.y.Data, d.y.Data)
	widest := scheme.MaxSlope(c.Carriers, 2*c.Period())
	d.offsets = d.slide.Straighten(&d.squares, widest).Offsets(c.Carriers, 2*c.Period())
	d.transform.Load(&d.y, b.Samples[0], d.h.Rows, lead, d.offsets)
}

// follow starts at an opening and works outwards. It returns the mean number of iterations on a block.
func (d *demodulator) follow(o opening) (iterations int) {
	first := int(o.place * float64(d.y.Rows))
	y := d.y.Data[first*d.y.Cols : min(first+o.blocks, d.y.Rows)*d.y.Cols]
	d.root.take(d.rx.H, y)
	noise := max(quadratureNoise(d.rx.H, y), cp.MinCarrierNoise)
	d.smoother.Reset(noise)
	d.rx.SetNoise(noise)
	d.rx.Start(y)
	for i := first; i < d.y.Rows; i++ {
		iterations += d.converge(i)
	}
	copy(d.rx.H, d.h.Row(first))
	for i := first - 1; i >= 0; i-- {
		iterations += d.converge(i)
	}
	return (iterations + d.y.Rows/2) / d.y.Rows
}

func (d *demodulator) converge(block int) (iterations int) {
	iterations = d.rx.Converge(d.y.Row(block))
	copy(d.h.Row(block), d.rx.H)
	d.keepDecisions(block)
	return iterations
}

// keepDecisions takes the decoder's outcome for a block.
func (d *demodulator) keepDecisions(block int) {
	info := scratch.Row(d.bits, block, d.code.InfoBits())
	d.rx.Info(info)
	mean, variance := d.belief.Row(block)
	d.code.Encode(mean, info)
	clear(variance)
}

// settle smooths the channel over the frame, and decodes with it until the CRC holds.
func (d *demodulator) settle(payload []byte, salt uint32) (ok bool) {
	const passes = 2
	for pass := 0; ; pass++ {
		d.smoother.Smooth(&d.h, &d.y, &d.belief)
		fec.Pack(d.sealed, d.bits)
		if ok = seal.Open(payload, d.sealed, seal.Seed(salt, 0)); ok || pass == passes {
			return ok
		}
		for i := range d.y.Rows {
			d.rx.Decode(d.y.Row(i), d.h.Row(i), d.weights(i))
			d.keepDecisions(i)
		}
	}
}

func (d *demodulator) weights(block int) []float32 {
	if d.interfered {
		return d.smoother.BlockWeights(block, &d.h, &d.y, &d.belief)
	}
	return d.smoother.Weights()
}

// measureNoise does without the decisions of a frame that failed: where their
// sign has slipped, signal would count as noise.
func (d *demodulator) measureNoise(decoded bool) float32 {
	const blocks = 32
	if decoded {
		return d.smoother.Noise()
	}
	y := d.y.Data[:min(blocks, d.y.Rows)*d.y.Cols]
	d.root.take(d.rx.H, y)
	// The root's taps have absorbed their share of the noise.
	left := 1 - float32(2*d.config.Taps)/float32(len(y))
	return min(d.smoother.Noise(), max(quadratureNoise(d.rx.H, y)/left, cp.MinCarrierNoise))
}

func (d *demodulator) show(result *scheme.Result, detail bool) {
	result.Constellation, result.Response = result.Constellation[:0], result.Response[:0]
	if detail {
		result.ShowSymbols(d.y.Data, d.h.Data)
		result.Response = append(result.Response, d.h.Row(0)...)
	}
}
