package blind

import (
	"cmp"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/fec/seal"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// Scheme is the live form of a Config. A payload is sealed with its CRC and cut
// into blocks, each a codeword of its own.
type Scheme struct {
	config Config
	code   *Code
}

// minBlocks gives even the shortest frame enough to find the offsets and to start from.
const minBlocks = 4

// New refuses a Config that cannot work on air.
func New(c Config) (*Scheme, error) {
	if err := cmp.Or(c.CheckLive(), c.check()); err != nil {
		return nil, err
	}
	rx, err := NewReceiver(c)
	if err != nil {
		return nil, err
	}
	return &Scheme{c, rx.Code}, nil
}

// Antennas is 1.
func (*Scheme) Antennas() int { return 1 }

// Supports is true for BPSK at rate 1/2 alone.
func (*Scheme) Supports(mcs framing.MCS) bool { return mcs.BitsPerSymbol() == 1 && mcs.Rate() == 0.5 }

// Streams is 1.
func (*Scheme) Streams(framing.MCS) int { return 1 }

// Samples is the length of a payload.
func (s *Scheme) Samples(h framing.Header) int { return s.blocks(h) * s.config.Period() }

func (s *Scheme) blocks(h framing.Header) int {
	perBlock := s.code.InfoBits()
	return max((8*(h.Length+seal.CRCBytes)+perBlock-1)/perBlock, minBlocks)
}

// content is what a frame's blocks carry: all the whole bytes that fit, and then zeros.
type content struct {
	sealed []byte
	bits   []uint8
}

func (c *content) resize(bits int) {
	c.sealed, c.bits = scratch.Resize(c.sealed, bits/8), scratch.Resize(c.bits, bits)
}

type modulator struct {
	*Scheme
	content
	transform *cp.Transform
	x         []complex64
}

// NewModulator returns a modulator for one goroutine.
func (s *Scheme) NewModulator() scheme.Modulator {
	return &modulator{Scheme: s, transform: cp.NewTransform(s.config.Waveform.Waveform), x: make([]complex64, s.config.Used)}
}

func (m *modulator) Modulate(dst [][]complex64, h framing.Header, streams [][]byte) {
	blocks, perBlock := m.blocks(h), m.code.InfoBits()
	m.resize(blocks * perBlock)
	seal.Fill(m.sealed, streams[0], seal.Seed(h.Salt(), 0))
	fec.Unpack(m.bits, m.sealed)
	clear(m.bits[8*len(m.sealed):])
	for i := range blocks {
		m.code.Encode(m.x, scratch.Row(m.bits, i, perBlock))
		m.transform.Shape(dst[0][i*m.config.Period():], m.x)
	}
}
