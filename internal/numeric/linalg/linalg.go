// Package linalg solves the small Hermitian systems of channel estimation, in
// single precision and without allocating.
package linalg

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scalar"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Matrix is a dense complex matrix, stored row by row.
type Matrix struct {
	Rows, Cols int
	Data       []complex64
}

// New returns a matrix of zeros.
func New(rows, cols int) *Matrix {
	return &Matrix{rows, cols, make([]complex64, rows*cols)}
}

// Resize changes the shape and leaves the contents unspecified.
func (m *Matrix) Resize(rows, cols int) {
	m.Rows, m.Cols, m.Data = rows, cols, scratch.Resize(m.Data, rows*cols)
}

// Row returns row i, not a copy of it.
func (m *Matrix) Row(i int) []complex64 { return scratch.Row(m.Data, i, m.Cols) }

// Project stores in dst the inner product of x with each row. If the rows are
// the columns of a model B, this is the matched filter Bᴴx.
func (m *Matrix) Project(dst, x []complex64) {
	for i := range dst {
		dst[i] = vec.Dot(x[:m.Cols], m.Row(i))
	}
}

// Projector does a fixed matrix's Project several times faster, if its rows are short.
type Projector struct{ transpose *Matrix }

// Projector copies m.
func (m *Matrix) Projector() Projector {
	t := New(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, x := range m.Row(i) {
			t.Row(j)[i] = x
		}
	}
	return Projector{t}
}

// Project is the matrix's. dst must not overlap x.
func (p Projector) Project(dst, x []complex64) {
	fused.Combine(dst, p.transpose.Data, x[:p.transpose.Rows], p.transpose.Cols)
	vec.Conj(dst, dst)
}

// Gram returns AᴴB, where the rows of a and b are the columns of A and B.
func Gram(a, b *Matrix) *Matrix {
	g := New(a.Rows, b.Rows)
	for i := range a.Rows {
		for j := range b.Rows {
			g.Row(i)[j] = vec.Dot(b.Row(j), a.Row(i))
		}
	}
	return g
}

// Toeplitz makes m the Hermitian Toeplitz matrix whose first column is lags.
func (m *Matrix) Toeplitz(lags []complex64) {
	m.Resize(len(lags), len(lags))
	copy(m.Row(0), lags)
	vec.Conj(m.Row(0), m.Row(0))
	for i := 1; i < len(lags); i++ {
		row := m.Row(i)
		row[0] = lags[i]
		copy(row[1:], m.Row(i-1))
	}
}

// Cholesky holds the inverse of the factor L of a Hermitian positive definite
// matrix A = LLᴴ, so that a solution is two products. The zero value is ready for Factor.
type Cholesky struct {
	columns            Matrix // of L, below the diagonal
	inverse, transpose Matrix // L⁻¹
	row, sum           []complex64
}

// minPivot keeps a matrix that rounding has made singular from giving infinities.
const minPivot = 1e-7

// Factor factors a + ridge·I, reading only the lower triangle of a.
func (c *Cholesky) Factor(a *Matrix, ridge float32) {
	n := a.Rows
	for _, m := range [...]*Matrix{&c.columns, &c.inverse, &c.transpose} {
		m.Resize(n, n)
	}
	clear(c.inverse.Data)
	clear(c.transpose.Data)
	c.row, c.sum = scratch.Resize(c.row, n), scratch.Resize(c.sum, n)
	in, columns := a.Data, c.columns.Data
	for j := range n {
		row, below := c.row[:j], c.sum[:n-j]
		for k := range row {
			row[k] = columns[k*n+j]
		}
		fused.Combine(below, columns[j:], row, n)
		diagonal := real(in[j*n+j]) + ridge
		scale := 1 / stat.Sqrt(max(diagonal-real(below[0]), minPivot*diagonal, 1e-30))
		column := columns[j*n+j:][:len(below)]
		for i := 1; i < len(below); i++ {
			column[i] = scalar.TimesReal(in[(j+i)*n+j]-below[i], scale)
		}
		c.invertRow(row, scale)
	}
}

// invertRow adds a row to L⁻¹, given L's row before the diagonal and 1 over its diagonal.
func (c *Cholesky) invertRow(row []complex64, scale float32) {
	j, n := len(row), c.inverse.Cols
	for k, x := range row {
		row[k] = complex(-scale*real(x), scale*imag(x))
	}
	out := c.inverse.Row(j)[:j+1]
	fused.Combine(out[:j], c.inverse.Data, row, n)
	out[j] = complex(scale, 0)
	transpose := c.transpose.Data[j:]
	for k, x := range out {
		transpose[k*n] = x
	}
}

// Whiten replaces x with L⁻¹x.
func (c *Cholesky) Whiten(x []complex64) {
	vec.Conj(c.sum[:len(x)], x)
	fused.Combine(x, c.transpose.Data, c.sum[:len(x)], c.transpose.Cols)
}

// Finish replaces x with L⁻ᴴx, which after Whiten completes a solution.
func (c *Cholesky) Finish(x []complex64) {
	fused.Combine(c.sum[:len(x)], c.inverse.Data, x, c.inverse.Cols)
	vec.Conj(x, c.sum)
}

// Solve replaces x with A⁻¹x.
func (c *Cholesky) Solve(x []complex64) {
	c.Whiten(x)
	c.Finish(x)
}
