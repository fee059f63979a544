package windowed

import (
	"math/rand/v2"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
)

// BenchmarkTurbo6144 times six full iterations on the longest LTE block, from
// soft values to bytes. The time does not depend on the data.
func BenchmarkTurbo6144(b *testing.B) { benchmarkTurbo(b, Pass{Percent: 75}) }

func BenchmarkLogMAP6144(b *testing.B) { benchmarkTurbo(b, Pass{Percent: 100, LogMAP: true}) }

func benchmarkTurbo(b *testing.B, pass Pass) {
	simd.Each(func(level simd.Level) {
		b.Run(level.String(), func(b *testing.B) {
			var code Code
			data := make([]byte, 6144/8)
			code.Resize(len(data))
			d, cells := code.NewDecoder(), make([]int16, code.Cells())
			for i := range cells {
				cells[i] = int16(rand.IntN(128) - 64)
			}
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				d.Reset()
				d.Load(cells)
				for range 12 {
					d.Half(pass)
				}
				d.Decide(data)
			}
		})
	})
}
