package ksp

import (
	"math"
	"math/cmplx"
)

// dense is a plain matrix, in which the tests write the thesis's formulas as they stand.
type dense [][]complex128

func tabulate(rows, cols int, element func(i, j int) complex128) dense {
	m := make(dense, rows)
	for i := range m {
		for j := range cols {
			m[i] = append(m[i], element(i, j))
		}
	}
	return m
}

func column(x []complex64) dense {
	return tabulate(len(x), 1, func(i, _ int) complex128 { return complex128(x[i]) })
}

func delta(equal bool) complex128 {
	if equal {
		return 1
	}
	return 0
}

func identity(n int) dense { return tabulate(n, n, func(i, j int) complex128 { return delta(i == j) }) }

func (a dense) adjoint() dense {
	return tabulate(len(a[0]), len(a), func(i, j int) complex128 { return cmplx.Conj(a[j][i]) })
}

func (a dense) times(b dense) dense {
	return tabulate(len(a), len(b[0]), func(i, j int) (sum complex128) {
		for k := range b {
			sum += a[i][k] * b[k][j]
		}
		return sum
	})
}

func (a dense) plus(factor float64, b dense) dense {
	return tabulate(len(a), len(a[0]), func(i, j int) complex128 { return a[i][j] + complex(factor, 0)*b[i][j] })
}

func (a dense) trace() (sum complex128) {
	for i := range a {
		sum += a[i][i]
	}
	return sum
}

// inverse is Gauss-Jordan elimination, for a positive definite matrix.
func (a dense) inverse() dense {
	n := len(a)
	m := tabulate(n, 2*n, func(i, j int) complex128 { return a[i][j%n]*delta(j < n) + delta(j == n+i) })
	for k := range n {
		pivot := m
		m = tabulate(n, 2*n, func(i, j int) complex128 {
			return pivot[i][j] - (pivot[i][k]-delta(i == k))*pivot[k][j]/pivot[k][k]
		})
	}
	return tabulate(n, n, func(i, j int) complex128 { return m[i][n+j] })
}

// fitter is (AᴴWA)⁻¹AᴴW.
func (a dense) fitter(weight dense) dense {
	matched := a.adjoint().times(weight)
	return matched.times(a).inverse().times(matched)
}

// echoes has x, delayed in a circle by 0 to n-1 samples, as its columns.
func echoes(x []complex64, n int) dense {
	return tabulate(len(x), n, func(k, l int) complex128 { return complex128(x[(k-l+len(x))%len(x)]) })
}

// dataTones has so many samples of each data carrier as its columns, scaled as in a unitary FFT.
func dataTones(l *Layout, samples int) dense {
	var bins []int
	for _, r := range l.dataRuns {
		for k := range r.count {
			bins = append(bins, r.bin+k)
		}
	}
	size := float64(l.Carriers)
	return tabulate(samples, len(bins), func(n, k int) complex128 {
		return cmplx.Rect(1/math.Sqrt(size), 2*math.Pi*float64(n*bins[k])/size)
	})
}
