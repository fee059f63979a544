package main

import (
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"
)

func blendNEON() {
	const parts = groupBytes / neon.Bytes
	dst, src, table := neon.Ptr("dst"), neon.Ptr("src"), neon.Ptr("table")
	phases, rowLen := neon.Int("phases"), neon.Int("rowLen")
	fraction, stepWhole, stepFraction := neon.Int("fraction"), neon.Int("stepWhole"), neon.Int("stepFraction")
	neon.Take(neon.Len("dst"), 1, func() {
		phase, rest := neon.Calc("UMULH R%d, R%d", phases, fraction), neon.Calc("MUL R%d, R%d", phases, fraction)
		row := neon.Indexed(table, neon.Calc("MUL R%d, R%d", rowLen, phase), 2)
		mix := neon.SCVTF(neon.S, 31).Of(neon.Broadcast(neon.S, neon.Shifted(rest, -33)))

		sums, x, left := neon.Zeros(parts), neon.Copy(src), neon.Copy(rowLen)
		neon.Do(func() {
			taps, slopes, in := neon.LoadList(neon.Next(row), parts), neon.LoadList(neon.Next(row), parts), neon.LoadList(neon.Next(x), parts)
			neon.Interleave(parts, func(i int) { neon.FMLA.Into(sums[i], neon.FMLA.Into(taps[i], slopes[i], mix), in[i]) })
			neon.Scalar(fmt.Sprintf("SUBS $%d, R%%d", groupBytes/2), left)
		}, "BGT")
		sum := neon.Reduce(neon.FADD, sums...)
		neon.Store(neon.Next(dst), 8, neon.FADD.Of(sum, neon.SWAP.Of(sum, sum)))

		neon.Scalar("ADDS R%d, R%d", stepFraction, fraction)
		neon.Scalar("ADD R%d<<3, R%d", neon.Calc("ADC ZR, R%d", stepWhole), src)
	})
}

func spreadNEON() {
	const parts, together = groupBytes / neon.Bytes, 4
	dst, src := neon.Ptr("dst"), neon.Ptr("src")
	dstStride, srcStride := neon.Shifted(neon.Int("dstStride"), 3), neon.Shifted(neon.Int("srcStride"), 3)
	neon.Times(neon.Number(periodsAtOnce/together), func() {
		sums, pointers, tap := neon.Zeros(together*parts), make([]neon.Reg, together), neon.Ptr("taps")
		for p := range pointers {
			pointers[p] = neon.Copy(src)
			neon.AdvanceBy(src, srcStride)
		}
		neon.Take(neon.Len("taps"), groupBytes/4, func() {
			weights, xs := neon.LoadList(neon.Next(tap), parts), make([]neon.Vec, together)
			neon.Interleave(together, func(p int) { xs[p] = neon.DUP(neon.D, 0).Of(neon.Load(neon.Next(pointers[p]), 8)) })
			for i, sum := range sums {
				neon.FMLA.Into(sum, weights[i%parts], xs[i/parts])
			}
		})
		for i := 0; i < len(sums); i += parts {
			neon.StorePair(neon.At(dst, 0), sums[i], sums[i+1])
			neon.StorePair(neon.At(dst, 2*neon.Bytes), sums[i+2], sums[i+3])
			neon.AdvanceBy(dst, dstStride)
		}
	})
}

func weave2NEON() {
	dst, even, odd := neon.Ptr("dst"), neon.Ptr("even"), neon.Ptr("odd")
	neon.Take(neon.Len("even"), 4, func() {
		neon.Interleave(2, func(int) {
			neon.StoreZipped(neon.Next(dst), neon.D, neon.Load(neon.Next(even), neon.Bytes), neon.Load(neon.Next(odd), neon.Bytes))
		})
	})
}

func unweave2NEON() {
	even, odd, src := neon.Ptr("even"), neon.Ptr("odd"), neon.Ptr("src")
	neon.Take(neon.Len("even"), 4, func() {
		first, second := neon.LoadUnzipped(neon.Next(src), neon.D, 2), neon.LoadUnzipped(neon.Next(src), neon.D, 2)
		neon.StorePair(neon.Next(even), first[0], second[0])
		neon.StorePair(neon.Next(odd), first[1], second[1])
	})
}
