package resample

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd/simdtest"
)

type conversion struct{ in, out, passband float64 }

var conversions = []conversion{
	{8e6, 2e6, 0.9e6}, {2e6, 8e6, 0.86e6}, {20e6, 2e6, 0.9e6}, {2e6, 20e6, 0.86e6},
	{2.048e6, 2e6, 0.9e6}, {2e6, 2.048e6, 0.86e6}, {2.4e6, 2e6, 0.9e6}, {2e6, 2.4e6, 0.9e6},
	{1.7e6, 2e6, 0.765e6}, {2e6, 1.7e6, 0.731e6}, {1.000073, 1, 0.45}, {1, 1.000073, 0.45},
	{7.3, 1, 0.45}, {1, 7.3, 0.1}, {2, 1, 0.49}, {3, 1, 0.1},
	{1, 2, 0.45}, {1, 3, 0.4}, {1, 8, 0.45}, {6, 1, 0.43},
	{1, 4, 0.49}, {1, 4, 0.3}, {1, 1, 0.45},
	{3, 2, 0.9}, {2, 3, 0.6}, {8, 2.4, 0.9}, {2.5e6, 2e6, 0.98e6}, {2.4e6, 250e3, 110e3},
}

func (c conversion) String() string { return fmt.Sprintf("%.7g-%.7g", c.in, c.out) }

func (c conversion) resampler(t testing.TB) *Resampler {
	r, err := New(c.in, c.out, c.passband)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func eachConversion(t *testing.T, f func(t *testing.T, c conversion, r *Resampler)) {
	for _, c := range conversions {
		t.Run(c.String(), func(t *testing.T) {
			r := c.resampler(t)
			simdtest.Run(t, func(t *testing.T) { r.Reset(); f(t, c, r) })
		})
	}
}

func phasor(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

func tone(n int, frequency float64) []complex64 {
	s := make([]complex64, n)
	for i := range s {
		s[i] = complex64(phasor(frequency * float64(i)))
	}
	return s
}

// errorDB returns the mean power of got−want.
func errorDB(got []complex64, want func(n int) complex128) float64 {
	var sum float64
	for n, x := range got {
		e := complex128(x) - want(n)
		sum += real(e)*real(e) + imag(e)*imag(e)
	}
	return 10 * math.Log10(sum/float64(len(got)))
}

// toneError resamples a tone, and compares the settled output with gain times
// that tone. Ripple, delay, aliases and images all count as error.
func (c conversion) toneError(r *Resampler, hz float64, gain complex128) float64 {
	low := min(c.in, c.out)
	out := r.Flush(r.Process(nil, tone(int(300*c.in/low), hz/c.in)))
	skip := len(out) / 3
	return errorDB(out[skip:2*skip], func(n int) complex128 { return gain * phasor(hz/c.out*float64(skip+n)) })
}

// steps is how finely the tests sweep a band.
func steps() int {
	if testing.Short() {
		return 3
	}
	return 24
}

// Both sweeps crowd their tones towards the band's edge, where the error peaks.
func TestPassbandIsFlatAndClean(t *testing.T) {
	eachConversion(t, func(t *testing.T, c conversion, r *Resampler) {
		for i := range steps() + 1 {
			hz := c.passband * (1 - 2*math.Pow(float64(i)/float64(steps()), 3))
			if e := c.toneError(r, hz, 1); !(e < -55) {
				t.Errorf("error at %g Hz is %.1f dB", hz, e)
			}
		}
	})
}

func TestAliasesAreRejected(t *testing.T) {
	eachConversion(t, func(t *testing.T, c conversion, r *Resampler) {
		edge := c.out - c.passband
		for i := 0; i <= steps() && edge < c.in/2; i++ {
			hz := edge + (c.in/2-edge)*math.Pow(float64(i)/float64(steps()), 4)
			if e := c.toneError(r, hz, 0); !(e < -55) {
				t.Errorf("%g Hz comes through at %.1f dB", hz, e)
			}
		}
	})
}

func TestChunkingChangesNothing(t *testing.T) {
	src, rng := simdtest.Noise(1, 10*maxSteps+777), rand.New(rand.NewPCG(1, 2))
	eachConversion(t, func(t *testing.T, _ conversion, r *Resampler) {
		want := r.Flush(r.Process(nil, src))
		var got []complex64
		for rest := src; len(rest) > 0; {
			n := min(len(rest), rng.IntN(2<<rng.IntN(10)))
			got, rest = r.Process(got, rest[:n]), rest[n:]
		}
		if !slices.Equal(r.Flush(got), want) {
			t.Error("the outputs differ")
		}
	})
}

func TestFlushActsAsZeros(t *testing.T) {
	eachConversion(t, func(t *testing.T, c conversion, r *Resampler) {
		for _, n := range []int{0, 1, 7, 600} {
			src := simdtest.Noise(1, n)
			got := r.Flush(r.Process([]complex64{42}, src))
			if want := 1 + int(math.Ceil(float64(n)*c.out/c.in)); len(got) != want {
				t.Fatalf("%d samples gave %d, want %d", n, len(got), want)
			}
			padded := r.Process(r.Process([]complex64{42}, src), make([]complex64, 800))
			if !slices.Equal(got, padded[:len(got)]) {
				t.Errorf("the tail after %d samples differs", n)
			}
			if last := padded[len(padded)-5:]; slices.ContainsFunc(last, func(x complex64) bool { return x != 0 }) {
				t.Errorf("zeros gave %v", last)
			}
			r.Reset()
		}
	})
}

func TestKernelsStayInBounds(t *testing.T) {
	eachConversion(t, func(t *testing.T, _ conversion, r *Resampler) {
		for n := range 40 {
			src := simdtest.Noise(1, 200+n)
			want := r.Process(nil, src)
			r.Reset()
			dst, check := simdtest.Fence(t, make([]complex64, len(want)), 9)
			r.Process(dst[:0], src)
			r.Reset()
			if check(); !slices.Equal(dst, want) {
				t.Fatalf("%d samples: the output is not in dst", len(src))
			}
		}
	})
}

func TestSpreadMatchesItsTwin(t *testing.T) {
	const width, dstStride, srcStride = 13, 3 * group, 29
	var taps []float32
	for _, x := range simdtest.Noise(2, group*width) {
		taps = append(taps, real(x), real(x))
	}
	simdtest.Run(t, func(t *testing.T) {
		for _, apart := range []int{0, 1} {
			src := simdtest.FencedNoise(t, 1, apart*(periodsAtOnce-1)*srcStride+width)
			want := make([]complex64, apart*(periodsAtOnce-1)*dstStride+group)
			got := simdtest.Fenced(t, want)
			spreadGo(want, src, taps, apart*dstStride, apart*srcStride)
			spread(got, src, taps, apart*dstStride, apart*srcStride)
			for i := range want {
				simdtest.Near(t, "spread", i, got[i], complex128(want[i]))
			}
		}
	})
}

func TestDoesNotAllocate(t *testing.T) {
	src, dst := simdtest.Noise(1, 500), make([]complex64, 0, 6000)
	eachConversion(t, func(t *testing.T, _ conversion, r *Resampler) {
		if n := testing.AllocsPerRun(2, func() { r.Flush(r.Process(dst, src)) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func TestRefusesBadRates(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []conversion{{0, 1, 0.4}, {1, -1, 0.4}, {nan, 1, 0.4}, {inf, inf, 1}, {1, 1001, 0.4}, {2, 1, 0.5}, {2, 1, 0}, {2, 1, nan}} {
		if _, err := New(c.in, c.out, c.passband); err == nil {
			t.Errorf("accepted %v with passband %g", c, c.passband)
		}
	}
}

func BenchmarkProcess(b *testing.B) {
	src, dst := simdtest.Noise(1, 8000), make([]complex64, 0, 100_000)
	for _, c := range conversions[:8] {
		r := c.resampler(b)
		atHigherRate := int(float64(len(src)) * max(1, c.out/c.in))
		simdtest.Bench(b, c.String(), atHigherRate, func() { r.Process(dst, src) })
	}
}
