package acquire

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// The header is QPSK on cyclic-prefix OFDM blocks, sent up to maxRepeats times.
const (
	maxRepeats = 16

	headerBits = 8 * framing.HeaderBytes
	codedBits  = 3 * (headerBits + 6)
	// slotStride spreads neighbouring coded bits over the band. It is coprime with codedBits.
	slotStride = 35
	coverSeed  = 0x48445231
	// pilotSpacing is the distance between the pilots of a piloted header, in carriers.
	pilotSpacing = 8
)

// isPilot tells whether a header's carrier, counted from the lowest, carries the cover alone.
func (h *Head) isPilot(carrier int) bool { return h.piloted && carrier%pilotSpacing == pilotSpacing/2 }

// firstSlot is the number of a block's first slot. Piloted blocks are too short for
// all coded bits, so each goes on where the one before it stopped.
func (h *Head) firstSlot(block int) int {
	if !h.piloted {
		return 0
	}
	return block * 2 * (h.carriers - h.carriers/pilotSpacing)
}

// codedBit is the bit that a slot carries.
func codedBit(slot int) int { return slot * slotStride % codedBits }

// headerCoding is what the header's writer and reader have in common.
type headerCoding struct {
	*Head
	code              *fec.Conv
	plan              *fft.Plan
	bits              [headerBits]uint8
	symbols, spectrum []complex64
}

func (h *Head) newHeaderCoding() headerCoding {
	return headerCoding{
		Head: h, code: scheme.Checked(fec.NewConv(0o133, 0o171, 0o165)), plan: fft.Must(h.fft),
		symbols: make([]complex64, h.carriers), spectrum: make([]complex64, h.fft),
	}
}

// Writer makes the start of bursts.
type Writer struct {
	headerCoding
	coded [codedBits]uint8
}

// NewWriter returns a Writer for one goroutine.
func (h *Head) NewWriter() *Writer { return &Writer{headerCoding: h.newHeaderCoding()} }

// Write stores the Len(h.MCS) samples that precede a payload of unit power.
func (w *Writer) Write(dst []complex64, h framing.Header) {
	repeats, power := protection(h.MCS)
	vec.Scale(dst[:w.chirpLen], w.rising, complex(stat.Sqrt(power), 0))
	vec.Conj(dst[w.chirpLen:w.PreambleLen()], dst[:w.chirpLen])

	w.encode(h)
	half := w.carriers / 2
	for b := range w.blocks(repeats) {
		w.mapSymbols(b)
		turn := scratch.Row(w.cover(), b, w.carriers)
		vec.Mul(w.spectrum[w.fft-half:], w.symbols[:half], turn)
		vec.Mul(w.spectrum[:half], w.symbols[half:], turn[half:])
		block := scratch.Row(dst[w.PreambleLen():], b, w.period())
		w.plan.Inverse(block[w.prefix:], w.spectrum)
		copy(block, block[w.fft:])
	}
}

func (w *Writer) encode(h framing.Header) {
	packed := h.Append(make([]byte, 0, framing.HeaderBytes))
	for i := range w.bits {
		w.bits[i] = packed[i/8] >> (7 - i%8) & 1
	}
	w.code.Encode(w.coded[:], w.bits[:])
}

func (w *Writer) mapSymbols(block int) {
	amplitude, slot := float32(math.Sqrt(0.5/float64(w.carriers))), w.firstSlot(block)
	level := func(slot int) float32 { return amplitude * (1 - 2*float32(w.coded[codedBit(slot)])) }
	for k := range w.symbols {
		if w.isPilot(k) {
			w.symbols[k] = complex(amplitude*math.Sqrt2, 0)
			continue
		}
		w.symbols[k] = complex(level(slot), level(slot+1))
		slot += 2
	}
}
