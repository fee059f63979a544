// Package sim simulates the path from a transmitter's samples to a receiver's:
// clipping, an amplifier, multipath and fading, clock and carrier errors, phase noise,
// neighbours, noise, IQ imbalance, DC and the converter, in that order.
//
// A Channel is a filter on slices. A Radio puts one between a radio.Sink and a
// radio.Source. The same configuration and input give the same output.
//
// A burst is what lies between two silences of at least 64 samples of the waveform
// (32 µs by default), or of 1 ms if that is less. Silence is exact zeros, or the constant that stands for zero
// in an 8-bit file. An input without silence is one long burst.
package sim

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

const (
	// blockSize is the number of samples per antenna that are processed at once.
	// A fixed grid makes even the rounding independent of the caller's chunks.
	blockSize = 512
	// laneSize has room for a block that a slow clock has stretched.
	laneSize = blockSize + 4
)

// Each impairment has a random sequence of its own, so that changing one
// leaves the others as they were.
const (
	crystalStream = iota
	pathStream
	carrierStream
	noiseStream
	neighbourStream
)

// Truth is what a channel has drawn and measured.
type Truth struct {
	// CFO is the carrier offset in Hz, before any drift.
	CFO float64
	// ClockPPM is how fast the transmitter's clock runs against the receiver's:
	// output sample n is the input at n·(1+ClockPPM/1e6).
	ClockPPM float64
	// Doppler is the greatest Doppler shift in Hz.
	Doppler float64
	// SignalPower is the power within bursts that the SNR refers to, and
	// NoisePower that of the noise in each sample. Until a burst is measured
	// they assume an RMS of 0.25.
	SignalPower, NoisePower float64
	// Gain is the factor by which signal and noise are scaled to reach Level.
	Gain float64
	// Bursts counts the bursts that have begun.
	Bursts int64
	// Invalid counts the input samples that were taken as zero because they
	// were NaN, infinite or beyond ±1e12.
	Invalid int64
}

// Channel applies a Config to a stream. It is not safe for concurrent use.
type Channel struct {
	cfg   Config
	truth Truth

	block     []complex64 // input that does not yet fill a block
	meter     *powerMeter // nil once the signal's power is known
	finder    burstFinder
	paths     *multipath   // nil if the signal goes straight through
	clock     *sampleClock // nil if the clocks agree
	carrier   *carrier
	keyUp     keyUp
	retuning  retuning
	slipping  slipping
	others    []interferer
	front     *frontEnd
	lanes     [][]complex64
	lead      int // outputs of the multipath filter still to drop
	unflushed bool
}

// New returns a channel, or an error that names the field out of range.
func New(cfg Config) (*Channel, error) {
	cfg = cfg.resolved()
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	c := &Channel{
		cfg:   cfg,
		truth: drawTruth(cfg),
		block: make([]complex64, 0, blockSize*cfg.TxAntennas),
		front: newFrontEnd(cfg, random.New(cfg.Seed, noiseStream)),
		lanes: makeLanes(cfg.RxAntennas, laneSize),
	}
	c.keyUp, c.slipping = newKeyUp(cfg), slipping{timer: newTimer(cfg.SlipEvery, cfg.Rate*float64(cfg.RxAntennas))}
	c.retuning = retuning{timer: newTimer(cfg.StepEvery, cfg.Rate), step: 2 * math.Pi * cfg.Step / cfg.Rate}
	c.others = newInterferers(cfg)
	c.carrier = newCarrier(cfg, c.truth.CFO, random.New(cfg.Seed, carrierStream))
	if c.truth.ClockPPM != 0 {
		c.clock = newSampleClock(c.truth.ClockPPM, cfg.RxAntennas)
	}
	oversampling := cfg.Rate / cfg.Bandwidth
	c.finder = burstFinder{antennas: cfg.TxAntennas, gap: int(math.Ceil(max(gapSamples, min(gapSamples*oversampling, longestGap*cfg.Rate))))}
	if len(cfg.Paths) > 0 || cfg.Impulses != nil || cfg.Rayleigh || cfg.Doppler > 0 || cfg.RandomStart || cfg.TxAntennas != cfg.RxAntennas {
		c.paths, c.lead = newMultipath(cfg, random.New(cfg.Seed, pathStream)), fading.Lead
		// A burst's echoes must have died away before the next one is drawn.
		c.finder.gap = max(c.finder.gap, c.paths.memory())
	}
	if cfg.SignalPower > 0 {
		c.setPower(cfg.SignalPower)
		return c, nil
	}
	c.setPower(nominalPower)
	if !math.IsInf(cfg.SNR, 1) || cfg.ClipRatio > 0 || cfg.DC > 0 || cfg.Level > 0 || len(cfg.Neighbours) > 0 {
		c.meter = newPowerMeter(c.finder, oversampling)
	}
	return c, nil
}

func drawTruth(cfg Config) Truth {
	rng := random.New(cfg.Seed, crystalStream)
	crystal := cfg.CrystalPPM * (2*rng.Float64() - 1)
	t := Truth{CFO: cfg.CFO, ClockPPM: cfg.ClockPPM + crystal, Doppler: cfg.Doppler}
	if t.CFO == 0 {
		t.CFO = (cfg.CarrierPPM + crystal) * cfg.Frequency / 1e6
		room := max((cfg.Rate-occupiedShare*cfg.Bandwidth)/2-math.Abs(cfg.Offset), 0)
		t.CFO += min(cfg.CFORange, room) * (2*rng.Float64() - 1)
	}
	return t
}

func (c *Channel) setPower(power float64) {
	c.front.setLevels(power)
	c.truth.SignalPower, c.truth.NoisePower, c.truth.Gain = power, c.front.noisePower, c.front.gain
}

// Truth returns what the channel has drawn and measured so far.
func (c *Channel) Truth() Truth { return c.truth }

// Response returns the impulse response between two antennas, counted from 0,
// as the latest burst to come out left it. taps[lead] is the tap of no delay.
// It includes the burst's random phase and delay, but not the carrier's
// rotation or the receiver's gain.
func (c *Channel) Response(tx, rx int) (taps []complex64, lead int) {
	switch {
	case c.paths != nil:
		return c.paths.response(tx, rx), fading.Lead
	case tx == rx:
		return []complex64{1}, 0
	}
	return []complex64{0}, 0
}

// Process appends to dst the output that src completes, and returns it. The
// two must not overlap. The output is the same however the input is cut up,
// and a path of no delay keeps its place in the stream.
//
// Fewer than 560 samples per antenna are held back, except while the signal's
// power is being measured: the stream then waits for the end of the first
// burst, but for no more than 131 ms of silence and 33 ms of signal.
func (c *Channel) Process(dst, src []complex64) []complex64 {
	for len(src) > 0 {
		n := min(len(src), cap(c.block)-len(c.block))
		c.block, src, c.unflushed = append(c.block, src[:n]...), src[n:], true
		if len(c.block) == cap(c.block) {
			dst = c.admit(dst)
		}
	}
	return dst
}

// Flush appends the rest of the output to dst, with the whole tail of a burst
// that reaches the end of the input. More input may follow, as after a gap.
func (c *Channel) Flush(dst []complex64) []complex64 {
	if !c.unflushed {
		return dst
	}
	for len(c.block)%c.cfg.TxAntennas != 0 {
		c.block = append(c.block, 0)
	}
	dst = c.admit(dst)
	if c.meter != nil {
		dst = c.release(dst, c.measuring())
	}
	dst = c.admit(c.Process(dst, make([]complex64, c.tail()*c.cfg.TxAntennas)))
	if c.meter != nil {
		dst = c.release(dst, false)
	}
	c.finder.active, c.unflushed = false, false
	return dst
}

// tail returns how many zeros push everything out of the filters.
func (c *Channel) tail() (n int) {
	if c.paths != nil {
		n = fading.Lead
		if c.finder.active {
			n = max(n, c.paths.memory()-c.finder.quiet)
		}
	}
	if c.clock != nil {
		n += clockLatency
		if c.finder.active {
			n += clockLatency
		}
	}
	return n
}

// measuring tells whether signal is being held back to measure its power.
func (c *Channel) measuring() bool { return c.meter != nil && c.meter.signal > 0 }

// backlog returns about how many instants have gone in and not yet come out.
func (c *Channel) backlog() int {
	n := len(c.block)
	if c.meter != nil {
		n += len(c.meter.held)
	}
	return n / c.cfg.TxAntennas
}

// admit takes in the collected block.
func (c *Channel) admit(dst []complex64) []complex64 {
	block := c.block
	c.block = c.block[:0]
	c.truth.Invalid += zeroInvalid(block)
	if c.meter == nil {
		return c.propagate(dst, block)
	}
	if measured := c.meter.add(block); measured || c.meter.gaveUp() {
		return c.release(dst, measured)
	}
	return dst
}

// release lets through what the meter holds, and fixes the levels if it has
// measured the signal.
func (c *Channel) release(dst []complex64, measured bool) []complex64 {
	held := c.meter.held
	c.meter.held = held[:0]
	if measured {
		c.setPower(c.meter.power())
		c.meter = nil
	}
	for len(held) > 0 {
		n := min(len(held), cap(c.block))
		dst, held = c.propagate(dst, held[:n]), held[n:]
	}
	return dst
}

// propagate sends one block through all the stages. It may change the block.
func (c *Channel) propagate(dst, block []complex64) []complex64 {
	c.radiate(block)
	if c.clock != nil {
		c.clock.process(c.lanes)
	}
	c.carrier.process(c.lanes)
	c.retuning.process(c.lanes)
	for i := range c.others {
		c.others[i].add(c.lanes, c.truth.SignalPower)
	}
	for _, lane := range c.lanes {
		c.front.process(lane)
	}
	done := len(dst)
	dst = interleave(dst, c.lanes)
	c.slipping.process(dst[done:])
	return dst
}

// radiate fills the lanes with what reaches the receiving antennas.
func (c *Channel) radiate(block []complex64) {
	n := len(block) / c.cfg.TxAntennas
	for a := range c.lanes {
		c.lanes[a] = c.lanes[a][:n]
		clear(c.lanes[a])
	}
	for at := 0; at < n; {
		r := c.finder.next(block[at*c.cfg.TxAntennas:])
		if r.first {
			c.truth.Bursts++
		}
		if r.active {
			c.keyUp.process(r, c.cfg.TxAntennas)
		}
		if r.active && c.cfg.ClipRatio > 0 {
			vec.Limit(r.samples, r.samples, float32(c.cfg.ClipRatio*math.Sqrt(c.truth.SignalPower)))
		}
		if r.active && c.cfg.Saturation > 0 {
			amplify(r.samples, c.cfg.Saturation, c.cfg.Smoothness)
		}
		if c.paths != nil {
			c.paths.process(c.lanes, at, r)
		} else {
			deinterleave(c.lanes, at, r.samples)
		}
		at += len(r.samples) / c.cfg.TxAntennas
	}
	if drop := min(c.lead, n); drop > 0 {
		c.lead -= drop
		for a, lane := range c.lanes {
			c.lanes[a] = lane[:copy(lane, lane[drop:])]
		}
	}
}
