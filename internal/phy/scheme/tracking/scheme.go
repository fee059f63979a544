package tracking

import (
	"cmp"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// Scheme is the live form of a Config. A payload is the lead-in and then the
// blocks of one (133,171) codeword.
type Scheme struct {
	layout  *Layout
	methods Methods
}

// New refuses a Config that cannot work on air.
func New(c Config) (*Scheme, error) {
	layout, err := NewLayout(c.Waveform)
	if err != nil {
		return nil, err
	}
	_, err = NewReceiver(layout, c.Methods)
	return &Scheme{layout, c.Methods}, cmp.Or(c.checkLive(), err)
}

// Antennas is 1.
func (*Scheme) Antennas() int { return 1 }

// Supports is true from the code's own rate of 1/2 upwards, and up to 64-QAM.
func (*Scheme) Supports(mcs framing.MCS) bool {
	return mcs.Rate() >= 0.5 && mcs.BitsPerSymbol() <= maxBits
}

// Streams is 1.
func (*Scheme) Streams(framing.MCS) int { return 1 }

// Samples is the length of a payload.
func (s *Scheme) Samples(h framing.Header) int { return s.blocks(h) * s.layout.Period() }

func (s *Scheme) blocks(h framing.Header) int {
	slots := h.MCS.Blocks(codec.InfoBits(codec.Conv, h.Length), 1)
	return s.layout.blocksFor(slots, scheme.Constellation(h.MCS))
}

// configure sets a codec up for a frame, and returns the number of coded bits.
func (s *Scheme) configure(c *codec.Codec, h framing.Header) (slots int) {
	slots = s.layout.Slots(s.blocks(h), scheme.Constellation(h.MCS))
	c.Configure(h.Length, slots, 1, h.Salt())
	return slots
}

type modulator struct {
	*Scheme
	codec     *codec.Codec
	mapper    *Mapper
	transform *cp.Transform
	bits      []uint8
	x         linalg.Matrix
}

// NewModulator returns a modulator for one goroutine.
func (s *Scheme) NewModulator() scheme.Modulator {
	return &modulator{
		Scheme: s, codec: scheme.Checked(codec.New(codec.Conv)),
		mapper: s.layout.NewMapper(), transform: cp.NewTransform(s.layout.Waveform.Waveform),
	}
}

func (m *modulator) Modulate(dst [][]complex64, h framing.Header, streams [][]byte) {
	m.bits = scratch.Resize(m.bits, m.configure(m.codec, h))
	m.codec.Encode(m.bits, streams[0])
	m.mapper.Map(&m.x, m.blocks(h), m.bits, scheme.Constellation(h.MCS))
	for i := range m.x.Rows {
		m.transform.Shape(dst[0][i*m.layout.Period():], m.x.Row(i))
	}
}
