package implicit

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
)

// rake is the matched filter, which all spatial detectors start from. They work
// on whole rows of carriers, so each element of their small matrices is a row.
type rake struct {
	antennas int
	z, gram  linalg.Matrix // Hᴴy and HᴴH
	// One antenna's symbols come out as y = h·x + noise, with weight 1 over its variance.
	y, h, spare []complex64
	weight      []float32
}

func (r *rake) at(m, n int) []complex64 { return r.gram.Row(m*r.antennas + n) }

func (r *rake) match(b *block) {
	used := b.y.Cols
	r.antennas = b.antennas
	r.z.Resize(b.antennas, used)
	r.gram.Resize(b.antennas*b.antennas, used)
	r.y, r.h, r.spare = scratch.Resize(r.y, used), scratch.Resize(r.h, used), scratch.Resize(r.spare, used)
	r.weight = scratch.Resize(r.weight, used)
	clear(r.z.Data)
	clear(r.gram.Data)
	for m := range b.antennas {
		for rx := range b.antennas {
			vec.AddMulConj(r.z.Row(m), b.y.Row(rx), b.link(m, rx))
			for n := range b.antennas {
				vec.AddMulConj(r.at(m, n), b.link(n, rx), b.link(m, rx))
			}
		}
	}
}

// takeOff subtracts a·b from dst.
func (r *rake) takeOff(dst, a, b []complex64) {
	vec.Mul(r.spare, a, b)
	vec.Sub(dst, dst, r.spare)
}

// tiny keeps a dead carrier from dividing by zero.
const tiny = 1e-20

// zfRidge is far under the noise, and only keeps a singular channel finite.
const zfRidge = 1e-3

// linear applies (HᴴH + ridge·I)⁻¹Hᴴ: the MMSE detector with a ridge of 1, and ZF with none.
type linear struct {
	rake
	ridge float32
}

func (d *linear) detect(b *block) {
	d.match(b)
	d.invert()
	for m := range b.antennas {
		clear(d.y)
		for n := range b.antennas {
			vec.AddMulConj(d.y, d.z.Row(n), d.at(n, m))
		}
		for k, diagonal := range d.at(m, m) {
			gain := 1 - d.ridge*real(diagonal)
			d.h[k], d.weight[k] = complex(gain, 0), 1/max(gain*real(diagonal), tiny)
		}
		b.constellation.Demap(b.soft[m], b.stride, d.y, d.h, d.weight)
	}
}

// invert replaces gram with the inverse of gram + ridge·I, by Gauss-Jordan
// elimination. A positive definite matrix needs no pivoting.
func (d *linear) invert() {
	for p := range d.antennas {
		pivot := d.at(p, p)
		for k, x := range pivot {
			d.weight[k], pivot[k] = 1/(max(real(x), 0)+d.ridge), 1
		}
		for n := range d.antennas {
			vec.MulReal(d.at(p, n), d.at(p, n), d.weight)
		}
		for m := range d.antennas {
			if m == p {
				continue
			}
			copy(d.y, d.at(m, p))
			clear(d.at(m, p))
			for n := range d.antennas {
				d.takeOff(d.at(m, n), d.y, d.at(p, n))
			}
		}
	}
}

// canceller is the RAKE with interference cancellation: it takes the other
// antennas' mean symbols off, and counts their variance as noise.
type canceller struct{ rake }

func (d *canceller) detect(b *block) {
	d.match(b)
	for m := range b.antennas {
		d.isolate(b, m)
		b.constellation.Demap(b.soft[m], b.stride, d.y, d.h, d.weight)
	}
}

func (d *canceller) isolate(b *block, m int) {
	copy(d.y, d.z.Row(m))
	variance := d.h
	copy(variance, d.at(m, m))
	for n := range b.antennas {
		if n != m {
			d.takeOff(d.y, d.at(m, n), b.mean.Row(n))
			vec.Mul(d.spare, d.at(m, n), b.variance.Row(n))
			vec.AddMulConj(variance, d.spare, d.at(m, n))
		}
	}
	for k, v := range variance {
		d.weight[k] = 1 / max(real(v), tiny)
	}
	copy(d.h, d.at(m, m))
}
