package random

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func TestNoiseFollowsTheGaussianIntoItsTails(t *testing.T) {
	rounds := 400
	if testing.Short() {
		rounds = 40
	}
	const bins, width = 20, 0.25
	var counts [2 * bins]float64
	r, block := New(1), make([]complex64, 1<<15)
	for range rounds {
		clear(block)
		r.AddNoise(block, 2)
		for _, v := range block {
			for _, x := range [2]float32{real(v), imag(v)} {
				counts[min(max(int(x/width+2*bins)-bins, 0), 2*bins-1)]++
			}
		}
	}
	total, seen := float64(2*rounds*len(block)), 0.0
	for i, count := range counts[:2*bins-1] {
		seen += count
		x := float64(i+1-bins) * width
		p := math.Erfc(-x/math.Sqrt2) / 2
		if math.Abs(seen-p*total) > 4*math.Sqrt(total*p*(1-p)) {
			t.Errorf("%.0f values below %v, want %.0f", seen, x, p*total)
		}
	}
}

func TestNoiseIsWhiteAndCircular(t *testing.T) {
	x := make([]complex64, 1<<17)
	New(2).AddNoise(x, 1)
	for lag := range 5 {
		var plain, conjugate complex128
		for i, v := range x[lag:] {
			plain += complex128(v * x[i])
			conjugate += complex128(v) * cmplx.Conj(complex128(x[i]))
		}
		if lag == 0 {
			conjugate -= complex(float64(len(x)), 0)
		}
		if worst := max(cmplx.Abs(plain), cmplx.Abs(conjugate)); worst > 5*math.Sqrt(float64(len(x))) {
			t.Errorf("lag %d: correlation is off by %g", lag, worst/float64(len(x)))
		}
	}
}

func TestSeedsGiveTheirOwnSequences(t *testing.T) {
	var firsts []uint64
	r := New()
	for _, keys := range [][]uint64{{}, {0}, {1}, {0, 0}, {0, 1}, {1, 0}} {
		r.Seed(keys...)
		first := r.Uint64()
		if slices.Contains(firsts, first) || first != New(keys...).Uint64() {
			t.Errorf("keys %v do not give a repeatable sequence of their own", keys)
		}
		firsts = append(firsts, first)
	}
}

func TestBytesTakeEveryValue(t *testing.T) {
	b := make([]byte, 4099)
	New(3).Bytes(b)
	slices.Sort(b)
	if n := len(slices.Compact(b)); n != 256 {
		t.Errorf("%d distinct bytes, want 256", n)
	}
}

func BenchmarkAddNoise(b *testing.B) {
	r, x := New(1), make([]complex64, 4096)
	for b.Loop() {
		r.AddNoise(x, 1)
	}
	b.ReportMetric(float64(b.N*len(x))/b.Elapsed().Seconds()/1e6, "MS/s")
}
