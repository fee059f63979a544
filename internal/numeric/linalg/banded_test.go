package linalg

import (
	"math/cmplx"
	"testing"
)

func TestBandedSolves(t *testing.T) {
	for name, lags := range map[string][]complex128{
		"diagonal":           {2},
		"converging":         {3, 0.5 - 1i, 0.2i},
		"singular in theory": {2, -1}, // its symbol has a zero
	} {
		for _, size := range []int{3, 200} {
			want, x := make([]complex128, size), make([]complex64, size)
			for i := range want {
				want[i] = complex(float64(i%5), float64(i%3))
			}
			for i := range x {
				sum := lags[0] * want[i]
				for d := 1; d < len(lags); d++ {
					if i >= d {
						sum += lags[d] * want[i-d]
					}
					if i+d < size {
						sum += cmplx.Conj(lags[d]) * want[i+d]
					}
				}
				x[i] = complex64(sum)
			}
			var b Banded
			b.Factor(lags, size)
			b.Solve(x)
			for i := range x {
				if !(cmplx.Abs(complex128(x[i])-want[i]) < 1e-4) {
					t.Fatalf("%s, size %d: element %d is %v, not %v", name, size, i, x[i], want[i])
				}
			}
		}
	}
}
