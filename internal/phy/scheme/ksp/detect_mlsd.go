package ksp

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// maxSequenceBits bounds the exhaustive search to a million sequences a block.
const maxSequenceBits = 20

// mlsd tries every sequence of symbols (4.7). Its output is its decisions.
type mlsd struct {
	r      *Receiver
	shaper *Shaper
	points []complex64

	block, ring, reversed []complex64
	symbols, best         []complex64
	// carriers has what each data carrier adds to a received block, and
	// residuals what is left of the block after each symbol of the sequence.
	carriers, residuals *linalg.Matrix
	least               float32
}

// newMLSD searches BPSK symbols until SetConstellation says otherwise.
func newMLSD(r *Receiver) (detector, error) {
	if err := r.checkSequenceBits(1); err != nil {
		return nil, err
	}
	taps := r.methods.Taps
	return &mlsd{
		r: r, shaper: r.NewShaper(), points: []complex64{1, -1},
		block: make([]complex64, r.Period()), ring: make([]complex64, r.Period()+taps-1), reversed: make([]complex64, taps),
		symbols: make([]complex64, r.Data()), best: make([]complex64, r.Data()),
		carriers: linalg.New(r.Data(), r.Period()), residuals: linalg.New(r.Data()+1, r.Period()),
	}, nil
}

func (l *Layout) checkSequenceBits(perSymbol int) error {
	if bits := perSymbol * l.Data(); bits > maxSequenceBits {
		return fmt.Errorf("detector = \"mlsd\" would try 2^%d sequences a block: use at most %d bits a block, or zf or fd",
			bits, maxSequenceBits)
	}
	return nil
}

// SetConstellation tells the mlsd detector what was sent. The others need not know.
func (r *Receiver) SetConstellation(c *qam.Constellation) error {
	d, searches := r.detector.(*mlsd)
	if !searches {
		return nil
	}
	if err := r.checkSequenceBits(c.BitsPerSymbol()); err != nil {
		return err
	}
	bits := make([]uint8, c.BitsPerSymbol())
	d.points = make([]complex64, 1<<len(bits))
	for n := range d.points {
		for i := range bits {
			bits[i] = uint8(n >> i & 1)
		}
		c.Map(d.points[n:n+1], bits, len(bits)/c.Planes())
	}
	return nil
}

func (d *mlsd) detect(data *Carriers) {
	r := d.r
	data.y.Resize(r.Blocks(), r.Data())
	for i := range r.Blocks() {
		d.observe(r.block(i), r.channel.Taps(i))
		d.least = math.MaxFloat32
		d.search(0)
		copy(data.y.Row(i), d.best)
	}
	data.h.Resize(1, r.Data())
	data.weight = scratch.Resize(data.weight, r.Data())
	for k := range data.h.Data {
		data.h.Data[k], data.weight[k] = 1, max(1/r.noise, 1)
	}
}

// observe takes the known symbols out of z, and passes each data carrier through the channel.
func (d *mlsd) observe(z, taps []complex64) {
	for l, tap := range taps {
		d.reversed[len(taps)-1-l] = stat.Conj(tap)
	}
	deliver := func(dst, block []complex64) {
		copy(d.ring[copy(d.ring, block[len(block)-len(taps)+1:]):], block)
		vec.Correlate(dst, d.ring, d.reversed)
	}
	deliver(d.residuals.Row(0), d.r.known)
	vec.Sub(d.residuals.Row(0), z, d.residuals.Row(0))
	for k := range d.symbols {
		clear(d.symbols)
		d.symbols[k] = 1
		d.shaper.Shape(d.block, d.symbols)
		vec.Sub(d.block, d.block, d.r.known)
		deliver(d.carriers.Row(k), d.block)
	}
}

// search tries every choice of the symbols from k on.
func (d *mlsd) search(k int) {
	if k == len(d.symbols) {
		if distance := vec.Energy(d.residuals.Row(k)); distance < d.least {
			d.least = distance
			copy(d.best, d.symbols)
		}
		return
	}
	for _, point := range d.points {
		d.symbols[k] = point
		copy(d.residuals.Row(k+1), d.residuals.Row(k))
		vec.AddScaled(d.residuals.Row(k+1), d.carriers.Row(k), -point)
		d.search(k + 1)
	}
}
