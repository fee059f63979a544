package ksp

import (
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// Scheme is the live form of a Config. A payload is a guard and then blocks,
// each with a guard after it.
type Scheme struct {
	layout  *Layout
	methods Methods
}

// minBlocks lets even the shortest frame compare blocks, for the offsets and the noise.
const minBlocks = 2

// New refuses a Config that cannot work on air.
func New(c Config) (*Scheme, error) {
	layout, err := NewLayout(c.Waveform)
	if err != nil {
		return nil, err
	}
	if err := c.checkOnAir(); err != nil {
		return nil, err
	}
	if _, err := NewReceiver(layout, c.Methods); err != nil {
		return nil, err
	}
	if _, err := codec.New(c.Code); err != nil {
		return nil, err
	}
	return &Scheme{layout, c.Methods}, c.checkLive()
}

// NewUnchecked is New for a configuration that is known to work. Trying out a wide one's receiver takes 20 ms.
func NewUnchecked(c Config) (*Scheme, error) {
	layout, err := NewLayout(c.Waveform)
	return &Scheme{layout, c.Methods}, err
}

// Antennas is 1.
func (*Scheme) Antennas() int { return 1 }

// Supports is true for every MCS.
func (*Scheme) Supports(framing.MCS) bool { return true }

// Streams is 1.
func (*Scheme) Streams(framing.MCS) int { return 1 }

// Samples is the length of a payload.
func (s *Scheme) Samples(h framing.Header) int {
	return s.layout.Guard + s.blocks(h)*s.layout.Period()
}

func (s *Scheme) blocks(h framing.Header) int {
	infoBits := codec.InfoBits(s.layout.Code, h.Length)
	return max(h.MCS.Blocks(infoBits, s.layout.Data()*h.MCS.BitsPerSymbol()), minBlocks)
}

// configure sets a codec up for a frame, and returns the number of coded bits.
func (s *Scheme) configure(c *codec.Codec, h framing.Header) (slots int) {
	slots = s.blocks(h) * s.layout.Data() * h.MCS.BitsPerSymbol()
	c.Configure(h.Length, slots, scheme.Constellation(h.MCS).Planes(), h.Salt())
	return slots
}

type modulator struct {
	*Scheme
	codec   *codec.Codec
	shaper  *Shaper
	bits    []uint8
	symbols []complex64
}

// NewModulator returns a modulator for one goroutine.
func (s *Scheme) NewModulator() scheme.Modulator {
	return &modulator{
		Scheme: s, codec: scheme.Checked(codec.New(s.layout.Code)),
		shaper: s.layout.NewShaper(), symbols: make([]complex64, s.layout.Data()),
	}
}

func (m *modulator) Modulate(dst [][]complex64, h framing.Header, streams [][]byte) {
	m.bits = scratch.Resize(m.bits, m.configure(m.codec, h))
	m.codec.Encode(m.bits, streams[0])
	constellation, blocks := scheme.Constellation(h.MCS), m.blocks(h)
	stride := len(m.bits) / constellation.Planes()
	out := dst[0][copy(dst[0], m.layout.guard):]
	for i := range blocks {
		constellation.Map(m.symbols, m.bits[i*stride/blocks:], stride)
		m.shaper.Shape(scratch.Row(out, i, m.layout.Period()), m.symbols)
	}
}
