package fec_test

import (
	"fmt"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
)

func BenchmarkViterbi(b *testing.B) {
	for k, generators := range map[int][]uint{72: {0o133, 0o171, 0o165}, 8000: {0o133, 0o171}} {
		ch, conv := newChannel(1, 1), newConv(b, generators...)
		bits, soft := make([]uint8, k), make([]int16, conv.CodedBits(k))
		for i, bit := range ch.bits(len(soft)) {
			soft[i] = ch.quantised(bit)
		}
		simd.Each(func(level simd.Level) {
			b.Run(fmt.Sprintf("%dbits/%v", k, level), func(b *testing.B) {
				for b.Loop() {
					conv.Decode(bits, soft)
				}
			})
		})
	}
}

func BenchmarkBCJR64(b *testing.B) {
	const steps = 64
	ch, soft, post := newChannel(1, 1), make([]float32, 1<<16), make([]float32, 2*steps)
	for i, bit := range ch.bits(len(soft)) {
		soft[i] = ch.soft(bit)
	}
	for _, code := range []*fec.RSC{fec.FourState, fec.LTE, fec.SixteenState} {
		b.Run(fmt.Sprint(code.States(), "states"), func(b *testing.B) {
			d := fec.NewBCJR(code)
			for at := 0; b.Loop(); at = (at + 2*steps) % len(soft) {
				d.Decode(post[:steps], post[steps:], soft[at:][:steps], soft[at+steps:][:steps], nil, false)
			}
		})
	}
}
