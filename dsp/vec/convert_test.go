package vec

import (
	"math"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd/simdtest"
)

type format struct {
	name                string
	from                func([]complex64, []byte)
	to                  func([]byte, []complex64) int
	size                int // bytes in one part
	scale, zero, lo, hi float64
}

var formats = []format{
	{"CU8", FromCU8, ToCU8, 1, 128, 127.5, 0, 255},
	{"CS8", FromCS8, ToCS8, 1, 128, 0, -127, 127},
	{"CS16", FromCS16, ToCS16, 2, 32768, 0, -32767, 32767},
}

func (f format) appendCode(b []byte, code float64) []byte {
	return append(b, []byte{byte(int(code)), byte(int(code) >> 8)}[:f.size]...)
}

func TestFromBytes(t *testing.T) {
	simdtest.EachLength(t, func(t *testing.T, n int) {
		for _, f := range formats {
			var src []byte
			var want []complex64
			for i := range n {
				// The real parts climb from the lowest code, and the others fall from the highest.
				step := float64(i) * math.Floor(f.scale/60)
				re, im := math.Ceil(f.zero)-f.scale+step, f.hi-step
				src = f.appendCode(f.appendCode(src, re), im)
				want = append(want, complex(float32((re-f.zero)/f.scale), float32((im-f.zero)/f.scale)))
			}
			dst := simdtest.FencedNoise(t, 1, n)
			if f.from(dst, src); !slices.Equal(dst, want) {
				t.Fatalf("%s: got %v, want %v", f.name, dst, want)
			}
		}
	})
}

func (f format) encode(src []complex64) (codes []byte, clipped int) {
	for _, x := range src {
		for _, part := range []float64{float64(real(x)), float64(imag(x))} {
			if math.IsNaN(part) {
				part = 0
			}
			code := math.RoundToEven(part*f.scale + f.zero)
			if code < f.lo || code > f.hi {
				clipped++
			}
			codes = f.appendCode(codes, min(max(code, f.lo), f.hi))
		}
	}
	return codes, clipped
}

func TestToBytes(t *testing.T) {
	inf := float32(math.Inf(1))
	awkward := []complex64{
		complex(nan, inf), complex(-inf, nan), 1e30 - 1e30i, 1 - 1i, 0, 1e5 - 1e5i,
		(127 - 127i) / 128, (127.4 - 127.6i) / 128, (0.5 + 1.5i) / 128, (32767.25 - 32767.5i) / 32768, (2.5 - 0.5i) / 32768,
	}
	simdtest.EachLength(t, func(t *testing.T, n int) {
		src := simdtest.FencedNoise(t, uint64(n), n)
		for i := 0; i < n; i += 2 {
			src[i] = awkward[(n+i)%len(awkward)]
		}
		for _, f := range formats {
			want, wantClipped := f.encode(src)
			dst, check := simdtest.Fence(t, make([]byte, len(want)), 0x5a)
			if clipped := f.to(dst, src); clipped != wantClipped || !slices.Equal(dst, want) {
				t.Fatalf("%s: got %v with %d clipped, want %v with %d", f.name, dst, clipped, want, wantClipped)
			}
			check()
		}
	})
}
