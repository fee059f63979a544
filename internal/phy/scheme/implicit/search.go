package implicit

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
)

// maxSearchBits bounds the searcher to 4096 candidates for each antenna and carrier.
const maxSearchBits = 12

// searcher is the maximum-likelihood detector, with max-log soft bits. It tries
// all symbols on every antenna but one, whose best symbol is then a plain decision.
type searcher struct {
	rake
	block  *block
	points []complex64 // by their bits: the first plane's real one is the lowest
	// left has, for each antenna that is fixed so far, y without those antennas.
	left     [maxAntennas + 1]linalg.Matrix
	distance []float32
	nearest  []float32 // a row for each point of the wanted antenna
}

func (d *searcher) detect(b *block) {
	d.block = b
	d.match(b)
	d.listPoints()
	for depth := range b.antennas + 1 {
		d.left[depth].Resize(b.antennas, b.y.Cols)
	}
	copy(d.left[0].Data, b.y.Data)
	d.distance = scratch.Resize(d.distance, b.y.Cols)
	d.nearest = scratch.Resize(d.nearest, len(d.points)*b.y.Cols)
	for m := range b.antennas {
		scratch.Fill(d.nearest, math.MaxFloat32)
		for p, x := range d.points {
			d.fix(scratch.Row(d.nearest, p, b.y.Cols), 0, m, x)
		}
		d.demap(b.soft[m])
	}
}

func (d *searcher) listPoints() {
	c := d.block.constellation
	d.points = scratch.Resize(d.points, 1<<c.BitsPerSymbol())
	var bits [8]uint8
	for p := range d.points {
		for j := range bits {
			bits[j] = uint8(p >> j & 1)
		}
		c.Map(d.points[p:p+1], bits[:], 2)
	}
}

// fix gives one more antenna the symbol x, and lowers nearest to the least distance that the others can reach.
func (d *searcher) fix(nearest []float32, depth, antenna int, x complex64) {
	b, left := d.block, &d.left[depth+1]
	copy(left.Data, d.left[depth].Data)
	for rx := range b.antennas {
		vec.AddScaled(left.Row(rx), b.link(antenna, rx), -x)
	}
	next := (antenna + 1) % b.antennas
	if depth+2 == b.antennas {
		d.decideLast(nearest, left, next)
		return
	}
	for _, x := range d.points {
		d.fix(nearest, depth+1, next, x)
	}
}

func (d *searcher) decideLast(nearest []float32, left *linalg.Matrix, antenna int) {
	b := d.block
	clear(d.y)
	for rx := range b.antennas {
		vec.AddMulConj(d.y, left.Row(rx), b.link(antenna, rx))
	}
	b.constellation.Decide(d.y, d.y, d.at(antenna, antenna))
	clear(d.distance)
	for rx := range b.antennas {
		d.takeOff(left.Row(rx), b.link(antenna, rx), d.y)
		vec.AddPower(d.distance, left.Row(rx))
	}
	lower(nearest, d.distance)
}

// demap compares, for each bit, the nearest point that has it clear with the nearest that has it set.
func (d *searcher) demap(soft []int16) {
	b := d.block
	bits := b.constellation.BitsPerSymbol()
	width, nearest := min(bits, 2), [2][]float32{d.distance, d.weight}
	for j := range bits {
		scratch.Fill(nearest[0], math.MaxFloat32)
		scratch.Fill(nearest[1], math.MaxFloat32)
		for p := range d.points {
			lower(nearest[p>>j&1], scratch.Row(d.nearest, p, b.y.Cols))
		}
		plane := soft[j/2*b.stride+j%2:]
		for k, zero := range nearest[0] {
			plane[width*k] = int16(max(-llr.Max, min(llr.Max, llr.Scale*(nearest[1][k]-zero))))
		}
	}
}

func lower(dst, x []float32) {
	for k, v := range x[:len(dst)] {
		dst[k] = min(dst[k], v)
	}
}
