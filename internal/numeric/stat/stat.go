// Package stat has the small scalar measures that estimators share.
package stat

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
)

// Power is |x|².
func Power(x complex64) float32 { return real(x)*real(x) + imag(x)*imag(x) }

// Angle is the argument of x in radians.
func Angle(x complex64) float64 { return math.Atan2(float64(imag(x)), float64(real(x))) }

// Phasor is exp(j·angle).
func Phasor(angle float64) complex64 {
	sin, cos := math.Sincos(angle)
	return complex(float32(cos), float32(sin))
}

// Conj is the complex conjugate of x.
func Conj(x complex64) complex64 { return complex(real(x), -imag(x)) }

// Sqrt is the square root in single precision.
func Sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// Mean is the average of x, which must not be empty.
func Mean(x []float32) float32 {
	sum, n := fused.SumUpTo(x, float32(math.Inf(1)))
	return sum / float32(n)
}

// Typical is the mean of those powers that are at most limit times the result:
// a level that a few strong outliers do not move. limit must exceed 1.
func Typical(powers []float32, limit float32) float32 {
	const rounds = 4
	level, kept := Mean(powers), len(powers)
	for range rounds {
		sum, n := fused.SumUpTo(powers, limit*level)
		if n == kept || sum == 0 {
			break
		}
		level, kept = sum/float32(n), n
	}
	return level
}

// Chance is the factor by which a mean of so many noise powers hardly ever exceeds its expectation.
func Chance(terms int) float32 { return 1 + 7/Sqrt(float32(terms)) }

// ArgMax is the index of the first largest element of x.
func ArgMax(x []float32) int {
	best, peak := 0, x[0]
	for i, v := range x {
		if v > peak {
			best, peak = i, v
		}
	}
	return best
}

// Smoothed is x[i] averaged with its neighbours in the ratio 1:2:1.
func Smoothed(x []float32, i int) float32 {
	return (x[max(i-1, 0)] + 2*x[i] + x[min(i+1, len(x)-1)]) / 4
}
