package qam

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/kernel/simd/simdtest"
)

const (
	longest = 26
	stride  = 2*longest + 5
	// untouched fills the arrays of soft bits, and no soft bit can equal it.
	untouched = 0x5555
)

// A model is a constellation beside the list of its points, by label.
type model struct {
	*Constellation
	points []complex128
}

func newModel(t testing.TB, size int, ratio float64) model {
	c, err := NewHierarchical(size, ratio)
	if err != nil {
		t.Fatal(err)
	}
	points, energy := make([]complex128, 1<<size), 0.0
	for label := range points {
		var level [2]float64
		for b := size - 1; b >= 0; b-- {
			level[b%2] = float64(1-2*(label>>b&1)) * (math.Pow(ratio, float64(b/2)) + level[b%2])
		}
		points[label] = complex(level[0], level[1])
		energy += (level[0]*level[0] + level[1]*level[1]) / float64(len(points))
	}
	for label := range points {
		points[label] /= complex(math.Sqrt(energy), 0)
	}
	return model{c, points}
}

// index returns where bit b of symbol n is kept.
func (m model) index(n, b int) int { return b/2*stride + min(m.BitsPerSymbol(), 2)*n + b%2 }

func (m model) distances(y, h complex64) []float64 {
	d := make([]float64, len(m.points))
	for label, x := range m.points {
		e := complex128(y) - complex128(h)*x
		d[label] = real(e)*real(e) + imag(e)*imag(e)
	}
	return d
}

// eachCase runs f for every constellation, level and length.
func eachCase(t *testing.T, f func(t *testing.T, m model, n int)) {
	for _, size := range []int{1, 2, 4, 6, 8} {
		for _, ratio := range []float64{0.5, 0.3} {
			m := newModel(t, size, ratio)
			t.Run(fmt.Sprint(size, "bits,ratio", ratio), func(t *testing.T) {
				simdtest.Run(t, func(t *testing.T) {
					for n := range longest + 1 {
						f(t, m, n)
					}
				})
			})
		}
	}
}

func TestUniformLabelsAreGray(t *testing.T) {
	for _, size := range []int{2, 4, 6, 8} {
		m := newModel(t, size, 0.5)
		gap := math.Sqrt(6 / float64(len(m.points)-1))
		for a, x := range m.points {
			for b, y := range m.points[:a] {
				if d := cmplx.Abs(x - y); d < 0.999*gap || d < 1.001*gap && bits.OnesCount(uint(a^b)) != 1 {
					t.Fatalf("%d bits: labels %b and %b are %g apart", size, a, b, d)
				}
			}
		}
	}
}

func TestMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	eachCase(t, func(t *testing.T, m model, n int) {
		labels, planes := make([]int, n), make([]uint8, maxPlanes*stride)
		for i := range labels {
			labels[i] = rng.IntN(len(m.points))
			for b := range m.BitsPerSymbol() {
				planes[m.index(i, b)] = uint8(labels[i] >> b & 1)
			}
		}
		dst, check := simdtest.Fence(t, make([]complex64, n), 9)
		m.Map(dst, planes, stride)
		check()
		for i, label := range labels {
			if !(cmplx.Abs(complex128(dst[i])-m.points[label]) < 1e-6) {
				t.Fatalf("label %b is at %v, want %v", label, dst[i], m.points[label])
			}
		}
	})
}

func TestDemapIsMaxLog(t *testing.T) {
	eachCase(t, func(t *testing.T, m model, n int) {
		y, h, weight := simdtest.Noise(uint64(n), n), simdtest.Noise(99, n), make([]float32, n)
		for i := range weight {
			weight[i] = 0.5 + float32(i%7*i)/4
		}
		dst := slices.Repeat([]int16{untouched}, (maxPlanes+1)*stride)
		m.Demap(dst, stride, y, h, weight)
		for i := range n {
			distances := m.distances(y[i], h[i])
			for b := range m.BitsPerSymbol() {
				nearest := [2]float64{math.Inf(1), math.Inf(1)}
				for label, d := range distances {
					nearest[label>>b&1] = min(nearest[label>>b&1], d)
				}
				want := min(max(llr.Scale*float64(weight[i])*(nearest[1]-nearest[0]), -llr.Max), llr.Max)
				if got := dst[m.index(i, b)]; math.Abs(float64(got)-want) > 0.51 {
					t.Fatalf("bit %d of symbol %d of %d is %d, want %.2f", b, i, n, got, want)
				}
				dst[m.index(i, b)] = untouched
			}
		}
		if i := slices.IndexFunc(dst, func(s int16) bool { return s != untouched }); i >= 0 {
			t.Fatalf("%d symbols: wrote to index %d", n, i)
		}
	})
}

func TestDemapExtremes(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	eachCase(t, func(t *testing.T, m model, n int) {
		x := complex64(m.points[len(m.points)-1]) // every bit is 1
		for _, c := range []struct {
			y, h   complex64
			weight float32
			want   int16
		}{
			{x, 1, 1e12, -llr.Max}, {1e4i * x, 1e4i, inf, -llr.Max},
			{x, 0, 1e12, 0}, {x, 0, inf, 0}, {x, 1, 0, 0},
			{complex(nan, 0), 1, 1, 0}, {x, complex(1, nan), 1, 0}, {x, 1, nan, 0},
		} {
			dst := slices.Repeat([]int16{untouched}, maxPlanes*stride)
			m.Demap(dst, stride, slices.Repeat([]complex64{c.y}, n), slices.Repeat([]complex64{c.h}, n), slices.Repeat([]float32{c.weight}, n))
			if slices.ContainsFunc(dst, func(s int16) bool { return s != untouched && s != c.want }) || n > 0 && dst[0] != c.want {
				t.Fatalf("%+v gave %v", c, dst)
			}
		}
	})
}

func TestSoftAveragesOverThePoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	eachCase(t, func(t *testing.T, m model, n int) {
		soft := make([]int16, maxPlanes*stride)
		for i := range soft {
			soft[i] = int16(rng.Uint32()) >> rng.IntN(16)
		}
		soft[0], soft[1] = math.MinInt16, math.MaxInt16
		mean, checkMean := simdtest.Fence(t, make([]complex64, n), 9)
		energy, checkEnergy := simdtest.Fence(t, make([]float32, n), 9)
		m.Soft(mean, energy, soft, stride)
		checkMean()
		checkEnergy()
		for i := range n {
			wantMean, wantEnergy := m.moments(soft, i)
			if !(cmplx.Abs(complex128(mean[i])-wantMean) < 3e-4 && math.Abs(float64(energy[i])-wantEnergy) < 3e-4) {
				t.Fatalf("symbol %d of %d: got %v and %v, want %v and %v", i, n, mean[i], energy[i], wantMean, wantEnergy)
			}
		}
	})
}

func (m model) moments(soft []int16, n int) (mean complex128, energy float64) {
	chances := []float64{1}
	for b := range m.BitsPerSymbol() {
		one := 1 / (1 + math.Exp(float64(soft[m.index(n, b)])/llr.Scale))
		for label, p := range chances {
			chances = append(chances, p*one)
			chances[label] = p * (1 - one)
		}
	}
	for label, x := range m.points {
		mean += complex(chances[label], 0) * x
		energy += chances[label] * real(x*cmplx.Conj(x))
	}
	return mean, energy
}

func TestDecideFindsTheNearestPoint(t *testing.T) {
	eachCase(t, func(t *testing.T, m model, n int) {
		y, h := simdtest.Noise(uint64(n), n), simdtest.Noise(99, n)
		dst, check := simdtest.Fence(t, y, 9)
		m.Decide(dst, dst, h)
		check()
		for i := range n {
			d := m.distances(y[i], h[i])
			if want := m.points[slices.Index(d, slices.Min(d))]; !(cmplx.Abs(complex128(dst[i])-want) < 1e-6) {
				t.Fatalf("symbol %d of %d is %v, want %v", i, n, dst[i], want)
			}
		}
	})
}

func TestRefusesBadArguments(t *testing.T) {
	for _, size := range []int{-2, 0, 3, 7, 10} {
		if _, err := New(size); err == nil {
			t.Errorf("accepted %d bits", size)
		}
	}
	for _, ratio := range []float64{-0.1, 0, 0.51, math.NaN()} {
		if _, err := NewHierarchical(4, ratio); err == nil {
			t.Errorf("accepted ratio %g", ratio)
		}
	}
	m, dst, planes := newModel(t, 4, 0.5), make([]complex64, 8), make([]uint8, 32)
	if !simdtest.Panics(func() { m.Map(dst, planes[:31], 16) }) || !simdtest.Panics(func() { m.Map(dst, planes, 15) }) {
		t.Error("accepted a short array or stride")
	}
}

func BenchmarkConstellation(b *testing.B) {
	const n = 8000
	y, h, x := simdtest.Noise(1, n), simdtest.Noise(2, n), make([]complex64, n)
	weight, energy := slices.Repeat([]float32{2}, n), make([]float32, n)
	soft, planes := make([]int16, 8*n), make([]uint8, 8*n)
	for _, size := range []int{1, 2, 4, 6, 8} {
		c := newModel(b, size, 0.5)
		simdtest.Bench(b, fmt.Sprint("Map/", size), n, func() { c.Map(x, planes, 2*n) })
		simdtest.Bench(b, fmt.Sprint("Demap/", size), n, func() { c.Demap(soft, 2*n, y, h, weight) })
		simdtest.Bench(b, fmt.Sprint("Soft/", size), n, func() { c.Soft(x, energy, soft, 2*n) })
		simdtest.Bench(b, fmt.Sprint("Decide/", size), n, func() { c.Decide(x, y, h) })
	}
}
