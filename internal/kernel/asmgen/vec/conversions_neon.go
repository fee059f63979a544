package main

import (
	"math/bits"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"
)

// The conversions take eight samples at a time, which are four vectors of float32.
const convertedSamples, convertedVectors = 8, 4

func (f format) fromNEON() {
	dst, src, offset := neon.Ptr("dst"), neon.Ptr("src"), neon.Const(f.zero/f.scale)
	toFloat := neon.SCVTF(neon.S, uint32(bits.TrailingZeros(uint(f.scale))))
	neon.Take(neon.Len("dst"), convertedSamples, func() {
		var parts [convertedVectors]neon.Vec
		first, second := f.loadWords(src)
		parts[0], parts[1] = neon.SXTL(neon.H, first)
		parts[2], parts[3] = neon.SXTL(neon.H, second)
		neon.Interleave(len(parts), func(i int) {
			if parts[i] = toFloat.Of(parts[i]); f.zero != 0 {
				parts[i] = neon.FSUB.Of(parts[i], offset)
			}
		})
		neon.StoreList(neon.Next(dst), parts[:]...)
	})
}

// loadWords returns eight samples as int16.
func (f format) loadWords(src neon.Reg) (first, second neon.Vec) {
	switch {
	case f.toBytes == nil:
		return neon.LoadPair(neon.Next(src))
	case f.lo < 0:
		return neon.SXTL(neon.B, neon.Load(neon.Next(src), neon.Bytes))
	}
	return neon.UXTL(neon.B, neon.Load(neon.Next(src), neon.Bytes))
}

func (f format) toNEON() {
	dst, src := neon.Ptr("dst"), neon.Ptr("src")
	scale, zero, clamp := neon.Const(f.scale), neon.Const(f.zero), neon.Clamp(neon.S, int(f.lo), int(f.hi))
	// Every part counts as clipped, until a comparison's −1 takes it off.
	clipped, kept := neon.Shifted(neon.Len("src"), 1), neon.Zero()
	neon.Take(neon.Len("src"), convertedSamples, func() {
		parts := neon.LoadList(neon.Next(src), convertedVectors)
		neon.Interleave(len(parts), func(i int) {
			x := neon.AND.Of(parts[i], neon.FCMEQ.Of(parts[i], parts[i]))
			loose := neon.FCVTNS.Of(neon.FMLA.Into(neon.MOV.Of(zero), x, scale))
			parts[i] = clamp(loose)
			neon.ADD(neon.S).Into(kept, kept, neon.CMEQ(neon.S).Of(parts[i], loose))
		})
		first, second := neon.UZP1(neon.H).Of(parts[0], parts[1]), neon.UZP1(neon.H).Of(parts[2], parts[3])
		if f.toBytes == nil {
			neon.StorePair(neon.Next(dst), first, second)
		} else {
			neon.Store(neon.Next(dst), neon.Bytes, neon.UZP1(neon.B).Of(first, second))
		}
	})
	neon.Return(neon.Result("clipped"), neon.Calc("ADDW R%d, R%d", neon.Low(neon.Fold(neon.ADDP(neon.S), kept)), clipped))
}
