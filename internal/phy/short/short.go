// Package short is the payload of format 2's short bursts: one or two small
// blocks of QPSK with no pilots. The preamble and the header, which a receiver
// knows once it has read it, are near enough to show the channel.
package short

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// These are part of the air format.
const (
	carriers, used, prefix = 512, 432, 48
	period                 = prefix + carriers
	maxBlocks              = 2
	// Power is the payload's over the header's. It makes up for the shortness of
	// the code, so that a short burst reaches as far as a long one of its MCS.
	Power = 1.4
)

var (
	block = cp.Waveform{Carriers: carriers, Used: used, Prefix: prefix}
	qpsk  = scheme.Checked(qam.New(2))
	gain  = complex(float32(math.Sqrt(Power)), 0)
)

// Scheme is the short payload. It follows the standard head.
type Scheme struct{}

// Replaces reports whether the payload that h announces is short, in place of that of a profile's scheme.
func Replaces(s scheme.Scheme, h framing.Header) bool {
	return h.Version == framing.Version2 && Scheme{}.Supports(h.MCS) && blocks(h) <= maxBlocks &&
		s.Antennas() == 1 && s.Streams(h.MCS) == 1 && blocks(h)*period < s.Samples(h)
}

// Supports leaves out the MCSs whose headers are far longer than any short payload.
func (Scheme) Supports(mcs framing.MCS) bool { return mcs.Efficiency() > 0.3 }

// Samples is the length of a payload.
func (Scheme) Samples(h framing.Header) int { return blocks(h) * period }

// blocks puts as many bits on a carrier as the MCS would, but at most one.
func blocks(h framing.Header) int {
	bits := codec.InfoBits(codec.LTE, h.Length)
	return max(h.MCS.Blocks(bits, used*h.MCS.BitsPerSymbol()), (bits+used-1)/used)
}

// coding is what both ends need for a payload.
type coding struct {
	codec     *codec.Codec
	transform *cp.Transform
	symbols   []complex64
}

func newCoding() coding {
	return coding{codec: scheme.Checked(codec.New(codec.LTE)), transform: cp.NewTransform(block)}
}

// configure returns the number of coded bits.
func (c *coding) configure(h framing.Header) (slots int) {
	c.symbols = scratch.Resize(c.symbols, blocks(h)*used)
	slots = 2 * len(c.symbols)
	c.codec.Configure(h.Length, slots, 1, h.Salt())
	return slots
}

// shape stores the payload that carries the symbols.
func (c *coding) shape(dst []complex64) {
	for i := range len(c.symbols) / used {
		c.transform.Shape(scratch.Row(dst, i, period), scratch.Row(c.symbols, i, used))
	}
	vec.Scale(dst, dst, gain)
}

type modulator struct {
	coding
	bits []uint8
}

// NewModulator returns a modulator for one goroutine. Its payloads have the mean power Power.
func (Scheme) NewModulator() scheme.Modulator { return &modulator{coding: newCoding()} }

func (m *modulator) Modulate(dst [][]complex64, h framing.Header, streams [][]byte) {
	m.bits = scratch.Resize(m.bits, m.configure(h))
	m.codec.Encode(m.bits, streams[0])
	qpsk.Map(m.symbols, m.bits, len(m.bits))
	m.shape(dst[0])
}
