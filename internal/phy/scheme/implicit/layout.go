package implicit

import (
	"cmp"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

const pilotSeed = 0x494d5031

// Layout says what the carriers hold. It is read-only.
type Layout struct {
	Waveform
	pilots         *linalg.Matrix             // of unit power; a row for each antenna
	constellations map[int]*qam.Constellation // by bits per symbol
}

// NewLayout checks a waveform and lays it out.
func NewLayout(w Waveform) (*Layout, error) {
	w.Antennas = cmp.Or(w.Antennas, 1)
	_, codeErr := codec.New(w.Code)
	if err := cmp.Or(w.check(), codeErr); err != nil {
		return nil, err
	}
	l := &Layout{Waveform: w, pilots: linalg.New(w.Antennas, w.Used), constellations: map[int]*qam.Constellation{}}
	// The antennas take turns on the carriers. Equal phases would add up to one peak in time.
	seed := pn.Sequence(pilotSeed)
	phases := seed.QPSK(w.Used, 1)
	for place := 0; place < w.Used; place += w.CarrierStep {
		l.pilots.Row(place / w.CarrierStep % w.Antennas)[place] = phases[place]
	}
	for _, bits := range []int{1, 2, 4, 6, 8} {
		l.constellations[bits] = scheme.Checked(qam.NewHierarchical(bits, cmp.Or(w.Hierarchy, 0.5)))
	}
	return l, nil
}

// spacing is the distance between the carriers that have one antenna's pilots.
func (l *Layout) spacing() int { return l.CarrierStep * l.Antennas }

func (l *Layout) streams(bitsPerSymbol int) int {
	if l.Hierarchy == 0 {
		return 1
	}
	return l.constellations[bitsPerSymbol].Planes()
}

// Frame is the size and strength of one transmission.
type Frame struct {
	Blocks        int
	BitsPerSymbol int
	Bytes         int     // in each stream
	Beta          float64 // the pilots' power over the data's in this frame
	Salt          uint32
}

// grid is a Layout applied to a Frame. Its symbols are a matrix with the rows
// of one antenna's blocks after those of another's.
type grid struct {
	*Layout
	Frame
	constellation  *qam.Constellation
	codecs         []*codec.Codec // one for each stream
	pilotAmplitude complex64
}

func newGrid(l *Layout) grid {
	g := grid{Layout: l}
	for range l.streams(2 * maxStreams) {
		g.codecs = append(g.codecs, scheme.Checked(codec.New(l.Code)))
	}
	return g
}

func (g *grid) set(f Frame) {
	g.Frame, g.constellation = f, g.constellations[f.BitsPerSymbol]
	g.codecs = g.codecs[:g.streams(f.BitsPerSymbol)]
	for s, c := range g.codecs {
		c.Configure(f.Bytes, g.slots()/len(g.codecs), g.constellation.Planes()/len(g.codecs), f.Salt+uint32(s))
	}
	pilotBlocks := (f.Blocks + g.BlockStep - 1) / g.BlockStep
	power := f.Beta * float64(g.spacing()*f.Blocks) / float64(pilotBlocks)
	g.pilotAmplitude = complex(float32(math.Sqrt(power)), 0)
}

func (g *grid) rows() int { return g.Antennas * g.Blocks }

func (g *grid) row(antenna, block int) int { return antenna*g.Blocks + block }

func (g *grid) slots() int { return g.rows() * g.Used * g.BitsPerSymbol }

// stride is the number of slots in one plane of the constellation.
func (g *grid) stride() int { return g.slots() / g.constellation.Planes() }

// slotsOf returns a stream's part of a frame's slots.
func slotsOf[T any](g *grid, slots []T, stream int) []T {
	return scratch.Row(slots, stream, len(slots)/len(g.codecs))
}

// addPilots adds the pilots to the symbols (Souto, 1).
func (g *grid) addPilots(x *linalg.Matrix) {
	for antenna := range g.Antennas {
		for i := 0; i < g.Blocks; i += g.BlockStep {
			vec.AddScaled(x.Row(g.row(antenna, i)), g.pilots.Row(antenna), g.pilotAmplitude)
		}
	}
}

// Mapper turns payloads into carriers. It is for one goroutine.
type Mapper struct {
	grid
	bits []uint8
	x    linalg.Matrix
}

// NewMapper returns a Mapper for this layout.
func (l *Layout) NewMapper() *Mapper { return &Mapper{grid: newGrid(l)} }

// Map encodes one payload of f.Bytes for each stream.
func (m *Mapper) Map(f Frame, payloads [][]byte) {
	m.set(f)
	m.bits = scratch.Resize(m.bits, m.slots())
	for s, c := range m.codecs {
		c.Encode(slotsOf(&m.grid, m.bits, s), payloads[s])
	}
	m.x.Resize(m.rows(), m.Used)
	m.constellation.Map(m.x.Data, m.bits, m.stride())
	m.addPilots(&m.x)
}

// Block returns what an antenna sends on the used carriers: data of unit power, and the pilots.
func (m *Mapper) Block(antenna, block int) []complex64 { return m.x.Row(m.row(antenna, block)) }
