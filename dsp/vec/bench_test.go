package vec

import (
	"fmt"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd/simdtest"
)

func BenchmarkKernels(b *testing.B) {
	const size = 1280
	x, y, dst := simdtest.Noise(1, size)[1:], simdtest.Noise(2, size), make([]complex64, size)
	taps, floats, bytes := realParts(y[:24]), make([]float32, size), make([]byte, 4*size)
	for _, k := range []struct {
		name    string
		lengths []int
		run     func(n int)
	}{
		{"Dot", []int{16, 45, 1024}, func(n int) { dst[0] = Dot(x[:n], y) }},
		{"MulConj", []int{45, 1024}, func(n int) { MulConj(dst[:n], x, y) }},
		{"AddPower", []int{1024}, func(n int) { AddPower(floats[:n], x) }},
		{"Rotate", []int{45, 1024}, func(n int) { Rotate(dst[:n], x, 1, 0.1) }},
		{"FIR24", []int{32, 1024}, func(n int) { FIR(dst[:n], x, taps) }},
		{"Correlate48", []int{48, 1100}, func(n int) { Correlate(dst[:n], x, y[:48]) }},
		{"Correlate1088", []int{48}, func(n int) { Correlate(dst[:n], x, y[:1088]) }},
		{"Limit", []int{1024}, func(n int) { Limit(dst[:n], x, 10) }},
		{"FromCU8", []int{1024}, func(n int) { FromCU8(dst[:n], bytes) }},
		{"ToCS8", []int{1024}, func(n int) { ToCS8(bytes, x[:n]) }},
	} {
		for _, n := range k.lengths {
			simdtest.Bench(b, fmt.Sprint(k.name, "/", n), n, func() { k.run(n) })
		}
	}
}
