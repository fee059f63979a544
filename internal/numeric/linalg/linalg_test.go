package linalg

import (
	"math"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

func TestSolveUndoesAProduct(t *testing.T) {
	rng := dsptest.Rand(1)
	var c Cholesky
	for _, n := range []int{1, 2, 17, 50} {
		columns := &Matrix{n, 3 * n, dsptest.Noise(rng, 3*n*n, 1)}
		a, x, b := Gram(columns, columns), dsptest.Noise(rng, n, 1), make([]complex64, n)
		const ridge = 0.5
		for i := range n {
			b[i] = ridge * x[i]
			for j := range n {
				b[i] += a.Row(i)[j] * x[j]
			}
		}
		c.Factor(a, ridge)
		if c.Solve(b); dsptest.Distance(b, x) > 1e-8 {
			t.Errorf("order %d: error %g", n, dsptest.Distance(b, x))
		}
	}
}

func TestASingularMatrixStaysFinite(t *testing.T) {
	var c Cholesky
	c.Factor(&Matrix{2, 2, []complex64{1, 1, 1, 1}}, 0)
	x := []complex64{1, 1}
	c.Solve(x)
	if miss := float64(stat.Power(x[0] + x[1] - 1)); math.IsNaN(miss) || miss > 1e-6 {
		t.Errorf("got %v", x)
	}
}

func TestToeplitz(t *testing.T) {
	var m Matrix
	m.Toeplitz([]complex64{1, 2i, 3 + 1i})
	if want := []complex64{1, -2i, 3 - 1i, 2i, 1, -2i, 3 + 1i, 2i, 1}; !slices.Equal(m.Data, want) {
		t.Errorf("got %v", m.Data)
	}
}
