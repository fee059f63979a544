package implicit

import (
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// block is one block's detection problem on every carrier: y = Σ h·x + noise,
// where the noise and each antenna's symbols x have unit power.
type block struct {
	antennas      int
	constellation *qam.Constellation
	y             *linalg.Matrix // a row for each receiving antenna
	h             *linalg.Matrix // a row for each link
	// mean and variance are the belief about x, with a row for each antenna.
	mean, variance *linalg.Matrix
	// soft is where each antenna's bits go, and stride the distance of their planes.
	soft   [maxAntennas][]int16
	stride int

	whitening, ones []float32
}

func newBlock(antennas, used int) block {
	b := block{
		antennas: antennas, y: linalg.New(antennas, used), h: linalg.New(antennas*antennas, used),
		mean: linalg.New(antennas, used), variance: linalg.New(antennas, used),
		whitening: make([]float32, used), ones: make([]float32, used),
	}
	scratch.Fill(b.ones, 1)
	return b
}

func (b *block) link(tx, rx int) []complex64 { return b.h.Row(tx*b.antennas + rx) }

// detector stores the soft bits of a block.
type detector interface{ detect(b *block) }

const exhaustive = "ml"

var detectors = scheme.Methods[func() detector]{
	"zf":       func() detector { return &linear{ridge: zfRidge} },
	"mmse":     func() detector { return &linear{ridge: 1} },
	"ic":       func() detector { return new(canceller) },
	exhaustive: func() detector { return new(searcher) },
}

func (m Methods) detectorNames() []string {
	return strings.Split(strings.ReplaceAll(m.Detector, " ", ""), ",")
}

// newSchedule returns the detector of each pass.
func (m Methods) newSchedule(antennas int) (schedule []detector, err error) {
	if m.Detector == "" && antennas == 1 {
		return []detector{direct{}}, nil
	}
	for _, name := range m.detectorNames() {
		construct, err := detectors.Pick("detector", name)
		if err != nil {
			return nil, err
		}
		schedule = append(schedule, construct())
	}
	if antennas == 1 {
		return []detector{direct{}}, nil
	}
	return schedule, nil
}

// canDetect reports whether the schedule can take a constellation in reasonable time.
func (m Methods) canDetect(antennas, bitsPerSymbol int) bool {
	return (antennas-1)*bitsPerSymbol <= maxSearchBits || !slices.Contains(m.detectorNames(), exhaustive)
}

// direct is what every detector comes to with one antenna (Dinis, 16, 19 and 20).
type direct struct{}

func (direct) detect(b *block) {
	b.constellation.Demap(b.soft[0], b.stride, b.y.Data, b.h.Data, b.ones)
}

// detect stores the soft bits of the streams that are still in the signal.
func (r *Receiver) detect(d detector) {
	for i := range r.Blocks {
		r.pose(i)
		d.detect(&r.block)
	}
	// Gray coding mirrors a class by the signs of those before it.
	next := r.soft[r.removed*r.stride():][:r.stride()]
	for s := range r.removed {
		for j, known := range slotsOf(&r.grid, r.posterior, s) {
			sign := known >> 15
			next[j] = (next[j] ^ sign) - sign
		}
	}
}

// pose sets up a block's problem, without the pilots (Souto, 4) and the streams already decoded.
func (r *Receiver) pose(i int) {
	b, amplitude := &r.block, r.remainingAmplitude()
	b.constellation, b.stride = r.constellations[r.BitsPerSymbol-2*r.removed], r.stride()
	if trust := r.noise.blockTrust; i == 0 || trust[i] != trust[i-1] {
		for k, carrier := range r.noise.trust {
			b.whitening[k] = stat.Sqrt(carrier * trust[i] / r.noise.variance)
		}
	}
	for rx := range r.Antennas {
		r.subtract(b.y.Row(rx), &r.certain, rx, i)
		vec.MulReal(b.y.Row(rx), b.y.Row(rx), b.whitening)
		for tx := range r.Antennas {
			vec.MulReal(b.link(tx, rx), r.response(tx, rx, i), b.whitening)
		}
	}
	vec.Scale(b.h.Data, b.h.Data, complex(amplitude, 0))
	for tx := range r.Antennas {
		row := r.row(tx, i)
		b.soft[tx] = r.soft[r.removed*b.stride+row*b.stride/r.rows():]
		if r.Antennas > 1 {
			vec.Sub(b.mean.Row(tx), r.belief.mean.Row(row), r.certain.Row(row))
			vec.Scale(b.mean.Row(tx), b.mean.Row(tx), complex(1/amplitude, 0))
			vec.Scale(b.variance.Row(tx), r.belief.variance.Row(row), complex(1/(amplitude*amplitude), 0))
		}
	}
}
