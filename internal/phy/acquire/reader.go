package acquire

import (
	"errors"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// headerReader decodes a header from as many blocks as it has been given.
type headerReader struct {
	headerCoding
	drift   *drift.Estimator
	tracker drift.Tracker
	channel []complex64
	matched []complex64 // a row for each block
	powers  []float32
	sums    [codedBits]float32
	soft    [codedBits]int16
}

func (h *Head) newHeaderReader() *headerReader {
	carriers := make([]int, h.carriers)
	for i := range carriers {
		carriers[i] = i - h.carriers/2
	}
	return &headerReader{
		headerCoding: h.newHeaderCoding(), drift: drift.NewEstimator(carriers),
		channel: make([]complex64, h.carriers), powers: make([]float32, h.carriers),
		matched: make([]complex64, 0, len(h.cover())),
	}
}

// start begins a header. taps is the channel, delayed by offset samples from the FFT window.
func (r *headerReader) start(taps []complex64, offset int) {
	clear(r.spectrum)
	for i, tap := range taps {
		r.spectrum[(i+offset+r.fft)%r.fft] = tap
	}
	r.transform(r.channel, r.spectrum)
	r.matched = r.matched[:0]
}

// transform stores the header's carriers of a block, lowest first.
func (r *headerReader) transform(dst, block []complex64) {
	half := r.carriers / 2
	r.plan.Forward(r.spectrum, block)
	copy(dst, r.spectrum[r.fft-half:])
	copy(dst[half:], r.spectrum[:half])
}

// taken is the number of blocks so far.
func (r *headerReader) taken() int { return len(r.matched) / r.carriers }

// add takes the FFT window of the next block.
func (r *headerReader) add(block []complex64) {
	const jammed = 2.5 // times the typical amplitude
	b := r.taken()
	r.matched = r.matched[:len(r.matched)+r.carriers]
	row := scratch.Row(r.matched, b, r.carriers)
	r.transform(row, block)
	vec.Power(r.powers, row)
	vec.Limit(row, row, jammed*stat.Sqrt(stat.Typical(r.powers, 4)))
	vec.MulConj(row, row, scratch.Row(r.cover(), b, r.carriers))
	vec.MulConj(row, row, r.channel)
}

func (r *headerReader) decode() (framing.Header, error) {
	clear(r.sums[:])
	if r.piloted {
		r.gatherPiloted()
	} else {
		r.combine()
		r.gather(0)
	}
	return r.decodeSums()
}

// decodeTurned is the last resort without pilots: the first repeat, at other carrier offsets.
// A channel that passes mainly the top of the band hides the offset, because
// the chirps then arrive close together. It returns the offset that was left.
func (r *headerReader) decodeTurned() (h framing.Header, cfo float64, err error) {
	for _, turn := range [...]float64{0.7, -0.7, 1.4, -1.4} {
		vec.Scale(r.symbols, r.matched, stat.Phasor(-turn))
		clear(r.sums[:])
		r.gather(0)
		if h, err = r.decodeSums(); !errors.Is(err, framing.ErrHeaderDamaged) {
			return h, turn / (2 * math.Pi * r.distance()), err
		}
	}
	return h, 0, err
}

// gather adds symbols, as those of a block, to the sums of their coded bits.
func (r *headerReader) gather(block int) {
	slot := r.firstSlot(block)
	for k, x := range r.symbols {
		if !r.isPilot(k) {
			r.sums[codedBit(slot)] += real(x)
			r.sums[codedBit(slot+1)] += imag(x)
			slot += 2
		}
	}
}

func (r *headerReader) decodeSums() (framing.Header, error) {
	var energy float32
	for _, sum := range r.sums {
		energy += sum * sum
	}
	// No sum exceeds the root of the energy, so this cannot overflow.
	scale := 2800 / stat.Sqrt(energy+1e-30)
	for i, sum := range r.sums {
		r.soft[i] = int16(sum * scale)
	}
	r.code.Decode(r.bits[:], r.soft[:])
	var packed [framing.HeaderBytes]byte
	for i, bit := range r.bits {
		packed[i/8] |= bit << (7 - i%8)
	}
	return framing.ParseHeader(packed[:])
}

// combine adds the repeats. Over more than two, the offsets that the preamble
// leaves would turn them apart, but they are then enough to measure those.
func (r *headerReader) combine() {
	const maxPhase = 0.6 // radians per repeat
	if r.taken() <= 2 {
		copy(r.symbols, r.matched)
		if r.taken() == 2 {
			vec.Add(r.symbols, r.symbols, r.matched[r.carriers:])
		}
		return
	}
	d := r.drift.Estimate(r.matched, drift.Range{Width: maxPhase, Slope: scheme.MaxSlope(r.fft, r.period())})
	r.drift.Combine(r.symbols, r.matched, d, r.distance()/float64(r.period()))
}

// gatherPiloted gives each block the phase that the pilots of all blocks suggest.
func (r *headerReader) gatherPiloted() {
	const slowestRate = 27e3 // at which the carrier wanders most in a block
	var power, noise float32
	for b := range r.taken() {
		gain, energy := r.pilotGain(b)
		power, noise = power+stat.Power(gain), noise+energy
	}
	amplitude := stat.Sqrt(max(power-noise, noise/4) / float32(r.taken()))
	weight := complex(2*amplitude*float32(r.taken())/(noise+1e-30), 0)
	r.tracker.Start(drift.CheapWander(slowestRate).Over(r.period()))
	for b := range r.taken() {
		gain, _ := r.pilotGain(b)
		expected, _ := r.tracker.Expect()
		r.tracker.Observe(gain * weight * stat.Phasor(-expected))
	}
	for b, phase := range r.tracker.Smooth() {
		vec.Scale(r.symbols, r.matched[b*r.carriers:], stat.Phasor(-phase))
		r.gather(b)
	}
}

// pilotGain adds a block's pilots. Their energy bounds the noise in the sum.
func (r *headerReader) pilotGain(block int) (gain complex64, energy float32) {
	for k, x := range scratch.Row(r.matched, block, r.carriers) {
		if r.isPilot(k) {
			gain, energy = gain+x, energy+stat.Power(x)
		}
	}
	return gain, energy
}
