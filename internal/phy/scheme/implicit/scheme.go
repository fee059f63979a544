package implicit

import (
	"cmp"
	"encoding/binary"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// Scheme is the live form of a Config. A payload is blocks and nothing else.
type Scheme struct {
	layout  *Layout
	methods Methods
}

// lengthBytes is the size of the field that opens each of several streams, and says how much of it is used.
const lengthBytes = 2

// New refuses a Config that cannot work on air.
func New(c Config) (*Scheme, error) {
	layout, err := NewLayout(c.Waveform)
	if err != nil {
		return nil, err
	}
	_, err = NewReceiver(layout, c.Methods)
	return &Scheme{layout, c.Methods}, cmp.Or(c.CheckLive(), err)
}

// Antennas is the number at each end.
func (s *Scheme) Antennas() int { return s.layout.Antennas }

// Supports leaves out a hierarchy of more than three classes or on one axis
// only, and constellations too large for the chosen detectors.
func (s *Scheme) Supports(mcs framing.MCS) bool {
	bits := mcs.BitsPerSymbol()
	if s.layout.Hierarchy != 0 && (bits < 2 || bits > 2*maxStreams) {
		return false
	}
	return s.methods.canDetect(s.layout.Antennas, bits)
}

// Streams is the number of protection classes.
func (s *Scheme) Streams(mcs framing.MCS) int { return s.layout.streams(mcs.BitsPerSymbol()) }

// Samples is the length of a payload.
func (s *Scheme) Samples(h framing.Header) int { return s.frame(h).Blocks * s.layout.Period() }

// frame sizes what a header announces.
func (s *Scheme) frame(h framing.Header) Frame {
	l, streams := s.layout, s.Streams(h.MCS)
	f := Frame{BitsPerSymbol: h.MCS.BitsPerSymbol(), Bytes: h.Length, Salt: h.Salt()}
	if streams > 1 {
		f.Bytes += lengthBytes
	}
	infoBits := streams * codec.InfoBits(l.Code, f.Bytes)
	// The offsets need two blocks with pilots.
	f.Blocks = max(h.MCS.Blocks(infoBits, l.Antennas*l.Used*f.BitsPerSymbol), l.BlockStep+1)
	f.Blocks, f.Beta = l.providePilots(f.Blocks, infoBits)
	return f
}

// providePilots makes the first estimate good enough to start the iterations.
// Its error (Dinis, 11) must be small beside both the signal and the noise, at
// the lowest SNR that can carry the frame. A short frame has few pilots to
// average and a dense one tolerates little error, so both get stronger pilots.
// But the error also leaves the pilots themselves behind, so that beyond a
// point only more blocks help.
func (l *Layout) providePilots(fewestBlocks, infoBits int) (blocks int, power float64) {
	const useful = 0.5
	for blocks = fewestBlocks; ; blocks++ {
		carriers, antennas := float64(blocks*l.Used), float64(l.Antennas)
		snr := math.Exp2(float64(infoBits)/(carriers*antennas)) - 1
		if needed := l.PilotEnergy * antennas * (1 + snr) / carriers; needed <= useful {
			return blocks, max(l.PilotPower, min(needed*(1+1/snr), useful))
		}
	}
}

type modulator struct {
	*Scheme
	mapper    *Mapper
	transform *cp.Transform
	padded    [maxStreams][]byte
}

// NewModulator returns a modulator for one goroutine.
func (s *Scheme) NewModulator() scheme.Modulator {
	return &modulator{Scheme: s, mapper: s.layout.NewMapper(), transform: cp.NewTransform(s.layout.Waveform.Waveform)}
}

func (m *modulator) Modulate(dst [][]complex64, h framing.Header, streams [][]byte) {
	f := m.frame(h)
	if len(streams) > 1 {
		for s, data := range streams {
			m.padded[s] = scratch.Resize(m.padded[s], f.Bytes)
			pad(m.padded[s], data)
		}
		streams = m.padded[:]
	}
	m.mapper.Map(f, streams)
	gain := complex(float32(1/math.Sqrt(m.layout.power(f))), 0)
	for antenna, samples := range dst {
		for i := range f.Blocks {
			m.transform.Shape(scratch.Row(samples, i, m.layout.Period()), m.mapper.Block(antenna, i))
		}
		vec.Scale(samples, samples, gain)
	}
}

// power is that of a Mapper's carriers, summed over the antennas.
func (l *Layout) power(f Frame) float64 { return float64(l.Antennas) * (1 + f.Beta) }

// pad fills dst with the length of data, data and zeros.
func pad(dst, data []byte) {
	binary.BigEndian.PutUint16(dst, uint16(len(data)))
	body := dst[lengthBytes:]
	clear(body[copy(body, data):])
}

// unpad undoes pad. A stream that failed keeps all its bytes, since its length cannot be trusted.
func unpad(s *scheme.Stream) {
	if len(s.Data) == 0 {
		return
	}
	length, body := int(binary.BigEndian.Uint16(s.Data)), s.Data[lengthBytes:]
	if s.OK = s.OK && length <= len(body); s.OK {
		body = body[:length]
	}
	s.Data = s.Data[:copy(s.Data, body)]
}
