package fused

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd/simdtest"
)

func TestBalance(t *testing.T) {
	const w, dc = 0.7 - 1.3i, 0.2 + 0.1i
	simdtest.EachLength(t, func(t *testing.T, n int) {
		a, apart := simdtest.FencedNoise(t, 2, n), simdtest.FencedNoise(t, 1, n)
		inPlace := simdtest.Fenced(t, a)
		Balance(apart, a, dc, w)
		Balance(inPlace, inPlace, dc, w)
		for i, x := range a {
			y := complex128(x) - dc
			simdtest.Near(t, "Balance", n, apart[i], y-w*cmplx.Conj(y))
			simdtest.Near(t, "Balance in place", n, inPlace[i], y-w*cmplx.Conj(y))
		}
	})
}

func TestMoments(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, n int) {
		a := simdtest.FencedNoise(t, uint64(n), n)
		var wantSum, wantSquares complex128
		var wantPeak float64
		for _, x := range a {
			wantSum += complex128(x)
			wantSquares += complex128(x) * complex128(x)
			wantPeak = max(wantPeak, math.Abs(float64(real(x))), math.Abs(float64(imag(x))))
		}
		sum, squares, energy, peak := Moments(a)
		simdtest.Near(t, "sum", n, sum, wantSum)
		simdtest.Near(t, "mean square", n, squares/simdtest.Longest, wantSquares/simdtest.Longest)
		simdtest.Near(t, "energy", n, complex(energy, 0), simdtest.ConjProducts(a, a))
		simdtest.Near(t, "peak", n, complex(peak, 0), complex(wantPeak, 0))
	})
}

func TestMomentsShowNaN(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, at int) {
		a := make([]complex64, simdtest.Longest+1)
		a[at], a[(at+7)%len(a)] = complex(0, float32(math.NaN())), -3
		if _, _, energy, peak := Moments(a); !math.IsNaN(float64(energy)) || peak != 3 {
			t.Fatalf("NaN at %d gave energy %v and peak %v", at, energy, peak)
		}
	})
}

func TestSumUpTo(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, n int) {
		a := simdtest.Fenced(t, make([]float32, n))
		for i := range a {
			a[i] = float32(i * 7 % 11)
		}
		for _, ceiling := range []float32{0, 4, 4.5, float32(math.Inf(1))} {
			var want float32
			kept := slices.DeleteFunc(slices.Clone(a), func(x float32) bool { return x > ceiling })
			for _, x := range kept {
				want += x
			}
			if sum, count := SumUpTo(a, ceiling); sum != want || count != len(kept) {
				t.Fatalf("%d up to %v: got %v from %d, want %v from %d", n, ceiling, sum, count, want, len(kept))
			}
		}
		if n > 0 {
			a[n/2] = float32(math.NaN())
			if sum, _ := SumUpTo(a, 4); !math.IsNaN(float64(sum)) {
				t.Fatalf("a NaN among %d gave %v", n, sum)
			}
		}
	})
}

func TestRunsAreCopiedAndNothingElse(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, n int) {
		dst, src := simdtest.FencedNoise(t, 1, n+9), simdtest.FencedNoise(t, 2, n+5)
		want := slices.Clone(dst)
		var runs Runs
		for _, run := range [][3]int{{1, 5, n}, {0, 0, 0}, {n + 6, 0, 3}} {
			runs.Add(run[0], run[1], run[2])
			copy(want[run[0]:], src[run[1]:][:run[2]])
		}
		if runs.Copy(dst, src); !slices.Equal(dst, want) {
			t.Fatalf("a run of %d: got %v, want %v", n, dst, want)
		}
		if !simdtest.Panics(func() { runs.Copy(dst[1:], src) }) || !simdtest.Panics(func() { runs.Copy(dst, src[1:]) }) {
			t.Fatalf("a run of %d went past the end of a slice", n)
		}
	})
}

func TestChunks(t *testing.T) {
	simdtest.Run(t, func(t *testing.T) {
		for _, n := range []int{0, 1, 2, simdtest.Longest} {
			a, sums, peaks := simdtest.FencedNoise(t, 1, n*Chunk), simdtest.Fenced(t, make([]float32, n)), simdtest.Fenced(t, make([]float32, n))
			ChunkEnergy(sums, a)
			ChunkPeak(peaks, a)
			for i := range n {
				run, peak := a[i*Chunk:][:Chunk], 0.0
				for _, x := range run {
					peak = max(peak, real(simdtest.Squared(x)))
				}
				simdtest.Near(t, "ChunkEnergy", n, complex(sums[i], 0), simdtest.ConjProducts(run, run))
				simdtest.Near(t, "ChunkPeak", n, complex(peaks[i], 0), complex(peak, 0))
			}
		}
	})
}

func TestCombine(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, n int) {
		const count = 7
		stride := n + 3
		rows, weights, dst := simdtest.FencedNoise(t, 1, (count-1)*stride+n), simdtest.FencedNoise(t, 2, count), simdtest.FencedNoise(t, 3, n)
		Combine(dst, rows, weights, stride)
		for l := range dst {
			column := make([]complex64, count)
			for i := range column {
				column[i] = rows[i*stride+l]
			}
			simdtest.Near(t, "Combine", n, dst[l], simdtest.ConjProducts(column, weights))
		}
	})
}

func TestShortInputPanics(t *testing.T) {
	if !simdtest.Panics(func() { ChunkPeak(make([]float32, 3), make([]complex64, 64)) }) {
		t.Error("ChunkPeak accepted a short slice")
	}
}

func BenchmarkKernels(b *testing.B) {
	const size = 1280
	x, dst, floats := simdtest.Noise(1, size)[1:], make([]complex64, size), make([]float32, size)
	for _, k := range []struct {
		name    string
		lengths []int
		run     func(n int)
	}{
		{"Moments", []int{256}, func(n int) { dst[0], _, _, _ = Moments(x[:n]) }},
		{"Balance", []int{1024}, func(n int) { Balance(dst[:n], x, 0.1, 0.1i) }},
		{"ChunkEnergy", []int{1024}, func(n int) { ChunkEnergy(floats[:n/Chunk], x) }},
		{"ChunkPeak", []int{1024}, func(n int) { ChunkPeak(floats[:n/Chunk], x) }},
	} {
		for _, n := range k.lengths {
			simdtest.Bench(b, fmt.Sprint(k.name, "/", n), n, func() { k.run(n) })
		}
	}
}
