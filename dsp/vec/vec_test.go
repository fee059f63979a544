package vec

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd/simdtest"
)

var nan = float32(math.NaN())

func realParts(s []complex64) []float32 {
	parts := make([]float32, len(s))
	for i, x := range s {
		parts[i] = real(x)
	}
	return parts
}

func TestElementwise(t *testing.T) {
	const c = 0.7 - 1.3i
	type slice = []complex64
	cases := []struct {
		name string
		run  func(dst, a, b slice)
		want func(dst, a, b complex128) complex128
	}{
		{"Add", Add, func(_, a, b complex128) complex128 { return a + b }},
		{"Sub", Sub, func(_, a, b complex128) complex128 { return a - b }},
		{"Mul", Mul, func(_, a, b complex128) complex128 { return a * b }},
		{"MulConj", MulConj, func(_, a, b complex128) complex128 { return a * cmplx.Conj(b) }},
		{"AddMulConj", AddMulConj, func(d, a, b complex128) complex128 { return d + a*cmplx.Conj(b) }},
		{"Scale", func(d, a, _ slice) { Scale(d, a, c) }, func(_, a, _ complex128) complex128 { return c * a }},
		{"AddScaled", func(d, a, _ slice) { AddScaled(d, a, c) }, func(d, a, _ complex128) complex128 { return d + c*a }},
		{"MulReal", func(d, a, b slice) { MulReal(d, a, realParts(b)) }, func(_, a, b complex128) complex128 { return a * complex(real(b), 0) }},
		{"Conj", func(d, a, _ slice) { Conj(d, a) }, func(_, a, _ complex128) complex128 { return cmplx.Conj(a) }},
		{"Limit", func(d, a, _ slice) { Limit(d, a, 2) }, func(_, a, _ complex128) complex128 { return cmplx.Rect(min(2, cmplx.Abs(a)), cmplx.Phase(a)) }},
	}
	simdtest.EachLength(t, func(t *testing.T, n int) {
		old, a, b := simdtest.Noise(1, n), simdtest.FencedNoise(t, 2, n), simdtest.FencedNoise(t, 3, n+3)
		for _, k := range cases {
			apart, inPlace := simdtest.Fenced(t, old), simdtest.Fenced(t, a)
			k.run(apart, a, b)
			k.run(inPlace, inPlace, b)
			for i := range n {
				simdtest.Near(t, k.name, n, apart[i], k.want(complex128(old[i]), complex128(a[i]), complex128(b[i])))
				simdtest.Near(t, k.name+" in place", n, inPlace[i], k.want(complex128(a[i]), complex128(a[i]), complex128(b[i])))
			}
		}
	})
}

func TestLimitKeepsSmallSamplesExactly(t *testing.T) {
	simdtest.Run(t, func(t *testing.T) {
		src := []complex64{0, 0.3 - 0.1i, 40i, 1e-20, 0.5}
		dst := make([]complex64, len(src))
		Limit(dst, src, 0.5)
		simdtest.Near(t, "large sample", len(src), dst[2], 0.5i)
		if dst[2] = src[2]; !slices.Equal(dst, src) {
			t.Errorf("got %v from %v", dst, src)
		}
	})
}

func TestPower(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, n int) {
		a, old := simdtest.FencedNoise(t, 1, n), realParts(simdtest.Noise(2, n))
		set, added := simdtest.Fenced(t, old), simdtest.Fenced(t, old)
		Power(set, a)
		AddPower(added, a)
		for i, x := range a {
			simdtest.Near(t, "Power", n, complex(set[i], 0), simdtest.Squared(x))
			simdtest.Near(t, "AddPower", n, complex(added[i]-old[i], 0), simdtest.Squared(x))
		}
	})
}

func TestReductions(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, n int) {
		a, b := simdtest.FencedNoise(t, uint64(n), n), simdtest.FencedNoise(t, 1000, n)
		simdtest.Near(t, "Dot", n, Dot(a, b), simdtest.ConjProducts(a, b))
		simdtest.Near(t, "Energy", n, complex(Energy(a), 0), simdtest.ConjProducts(a, a))
	})
}

func TestRotate(t *testing.T) {
	check := func(t *testing.T, n int, phase, step float64) {
		src := simdtest.FencedNoise(t, 1, n)
		dst := simdtest.Fenced(t, src)
		Rotate(dst, dst, phase, step)
		for i, x := range src {
			want := complex128(x) * cmplx.Rect(1, phase+step*float64(i))
			if !(cmplx.Abs(complex128(dst[i])/want-1) < 1e-6) {
				t.Fatalf("sample %d of %d is %v, want %v", i, n, dst[i], want)
			}
		}
	}
	simdtest.EachLength(t, func(t *testing.T, n int) { check(t, n, float64(n), 0.1*float64(n)-5) })
	simdtest.Run(t, func(t *testing.T) { check(t, 300_000, 1e6, -0.4711) })
}

func TestFIR(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, n int) {
		for _, count := range []int{0, 1, 11, 12, 23, 24, 37, 49} {
			src, taps, dst := simdtest.FencedNoise(t, 1, n+count), simdtest.Fenced(t, realParts(simdtest.Noise(2, count))), simdtest.FencedNoise(t, 3, n)
			FIR(dst, src, taps)
			for i := range dst {
				var want complex128
				for k, tap := range taps {
					want += complex(float64(tap), 0) * complex128(src[i+k])
				}
				simdtest.Near(t, "FIR", n, dst[i], want)
				var alone [1]complex64
				if FIR(alone[:], src[i:], taps); alone[0] != dst[i] {
					t.Fatalf("output %d of %d is %v, but %v on its own", i, n, dst[i], alone[0])
				}
			}
		}
	})
}

func TestCorrelate(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, n int) {
		for _, count := range []int{0, 1, 5, 48} {
			src, ref, dst := simdtest.FencedNoise(t, 1, n+count), simdtest.FencedNoise(t, 2, count), simdtest.FencedNoise(t, 3, n)
			Correlate(dst, src, ref)
			for lag := range dst {
				simdtest.Near(t, "Correlate", n, dst[lag], simdtest.ConjProducts(src[lag:], ref))
			}
		}
	})
}

func TestShortInputsPanic(t *testing.T) {
	x, floats, bytes := make([]complex64, 64), make([]float32, 64), make([]byte, 128)
	for name, f := range map[string]func(){
		"Add":       func() { Add(x, x, x[:63]) },
		"Dot":       func() { Dot(x, x[:63]) },
		"FIR":       func() { FIR(x[:8], x[8:18], floats[:4]) },
		"Correlate": func() { Correlate(x[:8], x[8:18], x[20:24]) },
		"FromCS16":  func() { FromCS16(x, bytes) },
		"ToCU8":     func() { ToCU8(bytes[:127], x) },
	} {
		if !simdtest.Panics(f) {
			t.Errorf("%s accepted a short slice", name)
		}
	}
}

func TestSlicesStayOnTheStack(t *testing.T) {
	simdtest.Run(t, func(t *testing.T) {
		allocations := testing.AllocsPerRun(5, func() {
			var a, b [40]complex64
			Rotate(a[:], a[:], 1, 2)
			Scale(b[:], a[:], Dot(a[:], b[:]))
		})
		if allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}
