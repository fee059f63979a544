package implicit

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// demodulator adds what the papers take as given to their receiver: the FFT
// window, and the offsets of carrier and clock.
type demodulator struct {
	*Scheme
	rx           *Receiver
	transform    *cp.Transform
	coarse, fine *driftMeter
	// centred is the response of one path in the middle of the taps, where the window puts the channel.
	centred []complex64
	display canceller

	burst   *scheme.Burst
	offsets drift.Offsets // as estimated
	applied drift.Offsets // as taken out of the receiver's carriers
}

// NewDemodulator returns a demodulator for one goroutine.
func (s *Scheme) NewDemodulator() scheme.Demodulator {
	const fineBands = 8
	l, taps := s.layout, s.methods.Taps
	d := &demodulator{
		Scheme: s, rx: scheme.Checked(NewReceiver(l, s.methods)),
		transform: cp.NewTransform(l.Waveform.Waveform), centred: make([]complex64, l.Used),
	}
	// Over a band this wide, even the outermost tap turns by well under half a circle.
	d.coarse = newDriftMeter(d.rx, max(min(3*l.Carriers/(4*taps), l.Used/fineBands), 1))
	d.fine = newDriftMeter(d.rx, max(l.Used/fineBands, 1))
	d.transform.Response(d.centred, append(make([]complex64, cp.Lead(taps, 0)), 1))
	return d
}

func (d *demodulator) Demodulate(result *scheme.Result, b *scheme.Burst) {
	r := d.rx
	d.burst = b
	r.Begin(d.frame(b.Header))
	r.effort.givesUp = true
	if b.Hurry {
		r.effort.passes, r.effort.iterations = min(r.effort.passes, scheme.HurriedIterations), 1
	}
	d.synchronise()
	r.decode(result.Streams, func() { d.refine(r.Blocks) })
	d.measure()
	if len(result.Streams) > 1 {
		for s := range result.Streams {
			unpad(&result.Streams[s])
		}
	}
	result.SNR = float64(max(r.signalPower(), scheme.MinNoise)/r.noise.variance) * r.Occupancy()
	result.CFO, result.Clock, result.Iterations = d.offsets.CFO, d.offsets.Clock, r.iterations
	d.show(result)
}

// measure estimates once more for the figures that are reported, on what has
// been decoded. Pilots alone tell noise from data only roughly, and the
// decisions of a failed stream make the noise look weaker than it is.
func (d *demodulator) measure() {
	r, passed := d.rx, 0
	for passed < len(r.codecs) && r.progress[passed] >= decoded {
		passed++
	}
	r.remove(passed)
	r.believeCertain()
	if passed == 0 {
		r.estimate()
		return
	}
	assumed := r.noise.variance
	d.refine(1)
	// A fit that expected far more noise has left out weak taps.
	const far = 8
	if passed == len(r.codecs) && r.noise.variance < assumed/far {
		d.refine(r.Blocks)
	}
}

// synchronise takes out the offsets that the pilots show.
func (d *demodulator) synchronise() {
	r := d.rx
	// Six times what acquisition leaves at 0 dB, in radians per block, as far as the pilots can tell it apart.
	turn := min(6*2*math.Pi*scheme.CoarseCFOError*float64(r.Period()), math.Pi/float64(r.BlockStep))
	d.load(drift.Offsets{})
	r.measureClutter()
	d.offsets = d.coarse.measure(turn, func(int, int) []complex64 { return d.centred })
	worthwhile := d.offsets
	// A clock offset that small is no larger than the error in it.
	if d.offsets.ClockHarm(r.Blocks*r.Period(), scheme.Band)*float64(r.pilotEnergy()) < 2 {
		worthwhile.Clock = 0
	}
	d.load(worthwhile)
}

func (d *demodulator) load(offsets drift.Offsets) {
	d.applied = offsets
	lead := cp.Lead(d.methods.Taps, d.burst.Spread)
	for antenna, samples := range d.burst.Samples {
		d.transform.Load(d.rx.Received(antenna), samples, d.rx.Blocks, lead, offsets)
	}
}

// refine measures offsets, channel and noise on the decisions. It aligns the
// burst again if the offsets that are left would do harm within so many blocks.
func (d *demodulator) refine(blocks int) {
	const negligible = 0.01 // of the noise
	r := d.rx
	r.subtractBelief()
	left := d.fine.measure(0, func(tx, rx int) []complex64 { return r.response(tx, rx, r.Blocks/2) })
	d.offsets = scheme.AddOffsets(d.applied, left)
	if harm := left.Harm(blocks*r.Period(), scheme.Band); float32(harm)*r.signalPower() > negligible*r.noise.variance {
		d.load(d.offsets)
	}
	r.estimate()
}

func (d *demodulator) show(result *scheme.Result) {
	result.Constellation, result.Response = result.Constellation[:0], result.Response[:0]
	if !d.burst.Detail {
		return
	}
	r := d.rx
	r.remove(0)
	for i := 0; i < r.Blocks && len(result.Constellation) < scheme.ConstellationPoints; i++ {
		r.pose(i)
		d.display.match(&r.block)
		d.display.isolate(&r.block, 0)
		result.ShowSymbols(d.display.y, d.display.h)
	}
	result.Response = append(result.Response, r.response(0, 0, 0)...)
	vec.Scale(result.Response, result.Response, complex(float32(math.Sqrt(r.power(r.Frame))), 0))
}
