package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd/simdtest"
)

func mustPlan(t testing.TB, n int) *Plan {
	t.Helper()
	p, err := New(n)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestMatchesGonum(t *testing.T) {
	for n := 2; n <= 1<<maxLog; n *= 2 {
		p, oracle, src := mustPlan(t, n), fourier.NewCmplxFFT(n), simdtest.Noise(1, n)
		wide := make([]complex128, n)
		for i, x := range src {
			wide[i] = complex128(x)
		}
		spectrum, sequence := oracle.Coefficients(nil, wide), oracle.Sequence(nil, wide)
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			simdtest.Run(t, func(t *testing.T) {
				checkTransform(t, p.Forward, src, spectrum)
				checkTransform(t, p.Inverse, src, sequence)
			})
		})
	}
}

func checkTransform(t *testing.T, transform func(dst, src []complex64), input []complex64, want []complex128) {
	t.Helper()
	src, checkSrc := simdtest.Fence(t, input, 1e30)
	dst, checkDst := simdtest.Fence(t, make([]complex64, len(src)), 1e30)
	transform(dst, src)
	tolerance := 2e-6 * math.Sqrt(float64(len(src)))
	for k := range want {
		if !(cmplx.Abs(complex128(dst[k])-want[k]) < tolerance) {
			t.Fatalf("bin %d is %v, want %v", k, dst[k], want[k])
		}
	}
	if !slices.Equal(src, input) {
		t.Error("the input changed")
	}
	if transform(src, src); !slices.Equal(src, dst) {
		t.Error("the result differs in place")
	}
	checkSrc()
	checkDst()
}

func TestRefusesBadLengths(t *testing.T) {
	for _, n := range []int{-4, 0, 1, 3, 1000, 1 << 20} {
		if _, err := New(n); err == nil {
			t.Errorf("New(%d) succeeded", n)
		}
	}
	p, x := mustPlan(t, 64), make([]complex64, 64)
	if !simdtest.Panics(func() { p.Forward(x[:63], x) }) || !simdtest.Panics(func() { p.Inverse(x, x[:63]) }) {
		t.Error("a short slice was accepted")
	}
}

func TestDoesNotAllocate(t *testing.T) {
	p, x := mustPlan(t, 512), make([]complex64, 512)
	simdtest.Run(t, func(t *testing.T) {
		if n := testing.AllocsPerRun(5, func() { p.Forward(x, x); p.Inverse(x, x) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func BenchmarkForward(b *testing.B) {
	for n := 128; n <= 2048; n *= 2 {
		p, src, dst := mustPlan(b, n), aligned(n+1), aligned(n+1)
		copy(src, simdtest.Noise(1, n+1))
		simdtest.Bench(b, fmt.Sprint(n, "/aligned"), n, func() { p.Forward(dst, src) })
		simdtest.Bench(b, fmt.Sprint(n, "/unaligned"), n, func() { p.Forward(dst[1:], src[1:]) })
	}
}
