package linalg

import (
	"math"
	"math/cmplx"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// Banded is the Cholesky factor L of a large Hermitian positive definite
// Toeplitz matrix with few diagonals. It works in double precision, because the
// condition number of such a matrix can grow with the square of its size. The
// zero value is ready for Factor.
type Banded struct {
	size, width int
	// columns holds L from its diagonal down. The columns converge, and the last one stands for the rest.
	columns        []complex128
	residual, work []complex128
}

// Factor factors the size×size matrix whose first column is lags and then
// zeros, in size·len(lags) steps, by Schur's algorithm.
func (b *Banded) Factor(lags []complex128, size int) {
	const converged, minShrink = 1e-24, 1e-14
	b.size, b.width = size, len(lags)
	b.columns = scratch.Resize(b.columns, size*b.width)
	b.residual = scratch.Resize(b.residual, b.width+1)
	u, v := b.columns[:b.width], b.residual
	for i, lag := range lags {
		u[i] = scaled(lag, 1/math.Sqrt(real(lags[0])))
	}
	copy(v, u)
	v[b.width] = 0
	for k := 1; k < size; k++ {
		reflection := scaled(v[1], 1/real(u[0]))
		gain := 1 / math.Sqrt(max(1-power(reflection), minShrink))
		next, left := scratch.Row(b.columns, k, b.width), 0.0
		for i := range u {
			next[i] = scaled(u[i]-cmplx.Conj(reflection)*v[i+1], gain)
			v[i] = scaled(v[i+1]-reflection*u[i], gain)
			left += power(v[i])
		}
		next[0] = complex(real(u[0])/gain, 0)
		if u = next; left < converged*power(u[0]) {
			b.columns = b.columns[:(k+1)*b.width]
			return
		}
	}
}

// column returns column k of L, from the diagonal to the band's or the matrix's edge.
func (b *Banded) column(k int) []complex128 {
	return b.columns[min(k*b.width, len(b.columns)-b.width):][:min(b.width, b.size-k)]
}

// Solve replaces x with A⁻¹x.
func (b *Banded) Solve(x []complex64) {
	b.work = scratch.Resize(b.work, b.size)
	for k := range b.work {
		b.work[k] = complex128(x[k])
	}
	for k := range b.size {
		column := b.column(k)
		below := b.work[k:][:len(column)]
		y := flushed(scaled(below[0], 1/real(column[0])))
		for i, c := range column {
			below[i] -= c * y
		}
		below[0] = y
	}
	for k := b.size - 1; k >= 0; k-- {
		column := b.column(k)
		below := b.work[k:][:len(column)]
		sum := below[0]
		for i := 1; i < len(column); i++ {
			sum -= cmplx.Conj(column[i]) * below[i]
		}
		below[0] = flushed(scaled(sum, 1/real(column[0])))
		x[k] = complex64(below[0])
	}
}

// flushed keeps a decaying solution out of the subnormal numbers, which are very slow.
func flushed(x complex128) complex128 {
	if power(x) < 1e-60 {
		return 0
	}
	return x
}

func scaled(x complex128, a float64) complex128 { return complex(real(x)*a, imag(x)*a) }

func power(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }
