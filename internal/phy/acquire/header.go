package acquire

import (
	"errors"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// The header is a cyclic-prefix OFDM block of QPSK, sent up to maxRepeats times.
const (
	headerFFT      = 256
	headerPrefix   = 48
	headerPeriod   = headerPrefix + headerFFT
	headerCarriers = 216
	maxRepeats     = 16
	// headerDistance is from the middle of the preamble to that of the first repeat.
	headerDistance = chirpLen + headerPrefix + headerFFT/2

	headerBits = 8 * framing.HeaderBytes
	codedBits  = 3 * (headerBits + 6)
	// slotStride spreads neighbouring coded bits over the band. It is coprime with codedBits.
	slotStride = 35
	coverSeed  = 0x48445231
)

// cover turns each carrier of each repeat, so that no header has high peaks.
var cover = func() []complex64 {
	seed := pn.Sequence(coverSeed)
	return seed.QPSK(maxRepeats*headerCarriers, 1)
}()

// headerCoding is what the header's writer and reader have in common.
type headerCoding struct {
	code     *fec.Conv
	plan     *fft.Plan
	bits     [headerBits]uint8
	symbols  [headerCarriers]complex64
	spectrum [headerFFT]complex64
}

func newHeaderCoding() headerCoding {
	return headerCoding{code: scheme.Checked(fec.NewConv(0o133, 0o171, 0o165)), plan: fft.Must(headerFFT)}
}

// Writer makes the start of bursts.
type Writer struct {
	headerCoding
	coded [codedBits]uint8
}

// NewWriter returns a Writer for one goroutine.
func NewWriter() *Writer { return &Writer{headerCoding: newHeaderCoding()} }

// Write stores the Len(h.MCS) samples that precede a payload of unit power.
func (w *Writer) Write(dst []complex64, h framing.Header) {
	const half = headerCarriers / 2
	repeats, power := protection(h.MCS)
	vec.Scale(dst[:chirpLen], rising, complex(stat.Sqrt(power), 0))
	vec.Conj(dst[chirpLen:preambleLen], dst[:chirpLen])

	w.mapSymbols(h)
	for r := range repeats {
		turn := scratch.Row(cover, r, headerCarriers)
		vec.Mul(w.spectrum[headerFFT-half:], w.symbols[:half], turn)
		vec.Mul(w.spectrum[:half], w.symbols[half:], turn[half:])
		block := scratch.Row(dst[preambleLen:], r, headerPeriod)
		w.plan.Inverse(block[headerPrefix:], w.spectrum[:])
		copy(block, block[headerFFT:])
	}
}

func (w *Writer) mapSymbols(h framing.Header) {
	packed := h.Append(make([]byte, 0, framing.HeaderBytes))
	for i := range w.bits {
		w.bits[i] = packed[i/8] >> (7 - i%8) & 1
	}
	w.code.Encode(w.coded[:], w.bits[:])
	amplitude := float32(math.Sqrt(0.5 / headerCarriers))
	level := func(slot int) float32 { return amplitude * (1 - 2*float32(w.coded[slot*slotStride%codedBits])) }
	for k := range w.symbols {
		w.symbols[k] = complex(level(2*k), level(2*k+1))
	}
}

// headerReader decodes a header from as many repeats as it has been given.
type headerReader struct {
	headerCoding
	drift   *drift.Estimator
	channel [headerCarriers]complex64
	matched []complex64 // a row for each repeat
	powers  [headerCarriers]float32
	sums    [codedBits]float32
	soft    [codedBits]int16
}

func newHeaderReader() *headerReader {
	carriers := make([]int, headerCarriers)
	for i := range carriers {
		carriers[i] = i - headerCarriers/2
	}
	return &headerReader{
		headerCoding: newHeaderCoding(),
		drift:        drift.NewEstimator(carriers),
		matched:      make([]complex64, 0, maxRepeats*headerCarriers),
	}
}

// start begins a header. taps is the channel, delayed by offset samples from the FFT window.
func (r *headerReader) start(taps []complex64, offset int) {
	clear(r.spectrum[:])
	for i, tap := range taps {
		r.spectrum[(i+offset+headerFFT)%headerFFT] = tap
	}
	r.transform(r.channel[:], r.spectrum[:])
	r.matched = r.matched[:0]
}

// transform stores the header's carriers of a block, lowest first.
func (r *headerReader) transform(dst, block []complex64) {
	const half = headerCarriers / 2
	r.plan.Forward(r.spectrum[:], block)
	copy(dst, r.spectrum[headerFFT-half:])
	copy(dst[half:], r.spectrum[:half])
}

func (r *headerReader) repeats() int { return len(r.matched) / headerCarriers }

// add takes the FFT window of the next repeat.
func (r *headerReader) add(block []complex64) {
	const jammed = 2.5 // times the typical amplitude
	repeat := r.repeats()
	r.matched = r.matched[:len(r.matched)+headerCarriers]
	row := scratch.Row(r.matched, repeat, headerCarriers)
	r.transform(row, block)
	vec.Power(r.powers[:], row)
	vec.Limit(row, row, jammed*stat.Sqrt(stat.Typical(r.powers[:], 4)))
	vec.MulConj(row, row, scratch.Row(cover, repeat, headerCarriers))
	vec.MulConj(row, row, r.channel[:])
}

func (r *headerReader) decode() (framing.Header, error) {
	r.combine()
	return r.decodeSymbols()
}

// decodeTurned is the last resort: the first repeat, at other carrier offsets.
// A channel that passes mainly the top of the band hides the offset, because
// the chirps then arrive close together. It returns the offset that was left.
func (r *headerReader) decodeTurned() (h framing.Header, cfo float64, err error) {
	for _, turn := range [...]float64{0.7, -0.7, 1.4, -1.4} {
		vec.Scale(r.symbols[:], r.matched, stat.Phasor(-turn))
		if h, err = r.decodeSymbols(); !errors.Is(err, framing.ErrHeaderDamaged) {
			return h, turn / (2 * math.Pi * headerDistance), err
		}
	}
	return h, 0, err
}

func (r *headerReader) decodeSymbols() (framing.Header, error) {
	clear(r.sums[:])
	for k, x := range r.symbols {
		r.sums[2*k*slotStride%codedBits] += real(x)
		r.sums[(2*k+1)*slotStride%codedBits] += imag(x)
	}
	// No sum exceeds twice the root of the energy, so this cannot overflow.
	scale := 2000 / stat.Sqrt(vec.Energy(r.symbols[:])+1e-30)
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
	if r.repeats() <= 2 {
		copy(r.symbols[:], r.matched)
		if r.repeats() == 2 {
			vec.Add(r.symbols[:], r.symbols[:], r.matched[headerCarriers:])
		}
		return
	}
	d := r.drift.Estimate(r.matched, drift.Range{Width: maxPhase, Slope: scheme.MaxSlope(headerFFT, headerPeriod)})
	r.drift.Combine(r.symbols[:], r.matched, d, float64(headerDistance)/headerPeriod)
}
