package resample

import (
	"fmt"
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd/simdtest"
)

func TestRetimeFollowsTones(t *testing.T) {
	const n = 1501
	simdtest.Run(t, func(t *testing.T) {
		for _, ppm := range []float64{0, 0.5, 20, -150, 187, 370, -750, 1000, -1000} {
			for i, frequency := range []float64{-0.425, -0.41, -0.2, 0, 0.35, 0.42, 0.425} {
				start, step := RetimeMargin+float64(i)/12, 1+ppm*1e-6
				// The source ends as early as the margin allows.
				src := tone(int(math.Ceil(start+(n-1)*step))+RetimeMargin, frequency)
				dst, check := simdtest.Fence(t, make([]complex64, n), 9)
				Retime(dst, src, start, step)
				check()
				e := errorDB(dst, func(n int) complex128 { return phasor(frequency * (start + float64(n)*step)) })
				if !(e < -45) {
					t.Errorf("%g ppm, frequency %g: error is %.1f dB", ppm, frequency, e)
				}
			}
		}
	})
}

func TestRetimeDoesNotAllocate(t *testing.T) {
	src, dst := simdtest.Noise(1, 200), make([]complex64, 100)
	if n := testing.AllocsPerRun(2, func() { Retime(dst, src, 20.3, 1.0002); Retime(nil, nil, 0, 1) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkRetime(b *testing.B) {
	src, dst := simdtest.Noise(1, 12100), make([]complex64, 12000)
	for _, ppm := range []float64{10, 70, 150, 1000} {
		simdtest.Bench(b, fmt.Sprint(ppm, "ppm"), len(dst), func() { Retime(dst, src, 20.3, 1+ppm*1e-6) })
	}
}
