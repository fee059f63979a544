package vec

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scalar"
)

func addGo(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

func subGo(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

func mulGo(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = scalar.Times(a[i], b[i])
	}
}

func mulConjGo(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = scalar.TimesConj(a[i], b[i])
	}
}

func addMulConjGo(dst, a, b []complex64) {
	for i := range dst {
		dst[i] += scalar.TimesConj(a[i], b[i])
	}
}

func scaleGo(dst, a []complex64, c complex64) {
	for i := range dst {
		dst[i] = scalar.Times(a[i], c)
	}
}

func addScaledGo(dst, a []complex64, c complex64) {
	for i := range dst {
		dst[i] += scalar.Times(a[i], c)
	}
}

func mulRealGo(dst, a []complex64, w []float32) {
	for i := range dst {
		dst[i] = scalar.TimesReal(a[i], w[i])
	}
}

func conjGo(dst, a []complex64) {
	for i, x := range a {
		dst[i] = complex(real(x), -imag(x))
	}
}

func dotGo(a, b []complex64) (sum complex64) {
	for i, x := range a {
		sum += scalar.TimesConj(x, b[i])
	}
	return sum
}

func sumPowerGo(a []complex64) float32 { return scalar.Energy(a) }

func powerGo(dst []float32, a []complex64) {
	for i, x := range a {
		dst[i] = scalar.Norm(x)
	}
}

func addPowerGo(dst []float32, a []complex64) {
	for i, x := range a {
		dst[i] += scalar.Norm(x)
	}
}

func rotateGo(dst, a, ramp []complex64, first, turn complex128) {
	for len(a) > 0 {
		n, start := min(len(a), len(ramp)), complex64(first)
		for i, x := range a[:n] {
			dst[i] = scalar.Times(scalar.Times(x, ramp[i]), start)
		}
		dst, a = dst[n:], a[n:]
		first *= turn
	}
}

func firGo(dst, src []complex64, taps []float32) {
	n := 0
	// Three sums hide the latency of adding, and still fit in amd64's registers.
	for ; n+3 <= len(dst); n += 3 {
		var s0, s1, s2 complex64
		x0, x1, x2 := src[n:][:len(taps)], src[n+1:][:len(taps)], src[n+2:][:len(taps)]
		for k, t := range taps {
			s0 += scalar.TimesReal(x0[k], t)
			s1 += scalar.TimesReal(x1[k], t)
			s2 += scalar.TimesReal(x2[k], t)
		}
		dst[n], dst[n+1], dst[n+2] = s0, s1, s2
	}
	for ; n < len(dst); n++ {
		var sum complex64
		for k, t := range taps {
			sum += scalar.TimesReal(src[n+k], t)
		}
		dst[n] = sum
	}
}

func clipGo(dst, a []complex64, limit float32) {
	maxPower := limit * limit
	for i, x := range a {
		if p := scalar.Norm(x); p > maxPower {
			x = scalar.TimesReal(x, limit/float32(math.Sqrt(float64(p))))
		}
		dst[i] = x
	}
}
