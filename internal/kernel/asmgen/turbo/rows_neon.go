package main

import "github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"

var kernelsNEON = []neon.Kernel{
	{Name: "mixNEON", Signature: mixSignature, Body: mixNEON},
	{Name: "permuteNEON", Signature: permuteSignature, Body: permuteNEON},
	{Name: "signsNEON", Signature: signsSignature, Body: signsNEON},
	{Name: "backwardNEON", Signature: backwardSignature, Body: backwardNEON},
	{Name: "forwardNEON", Signature: forwardSignature, Body: forwardNEON},
}

// rowVectors is the number of NEON vectors in a row.
const rowVectors = rowBytes / neon.Bytes

var add16, sub16 = neon.ADD(neon.H), neon.SUB(neon.H)

func loadRow(p neon.Reg) []neon.Vec { return neon.LoadList(neon.Next(p), rowVectors) }

func mixNEON() {
	dst, channel, extrinsic := neon.Ptr("dst"), neon.Ptr("channel"), neon.Ptr("extrinsic")
	scale := neon.Broadcast(neon.H, neon.Int("scale"))
	limitChannel, limitPrior := neon.Clamp(neon.H, -maxChannel, maxChannel), neon.Clamp(neon.H, -maxPrior, maxPrior)
	neon.Take(neon.Len("dst"), width, func() {
		row, other := loadRow(channel), loadRow(extrinsic)
		neon.Interleave(rowVectors, func(i int) {
			row[i] = add16.Of(limitPrior(neon.SQRDMULH(neon.H).Of(other[i], scale)), limitChannel(row[i]))
		})
		neon.StoreList(neon.Next(dst), row...)
	})
}

func permuteNEON() {
	dst, src, rows, order := neon.Ptr("dst"), neon.Ptr("src"), neon.Ptr("rows"), neon.Ptr("lanes")
	neon.Times(neon.Len("rows"), func() {
		source := neon.LoadList(neon.At(neon.Indexed(src, neon.Calc("MOVHU.P 2(R%d)", rows), 6), 0), rowVectors)
		row := loadRow(order)
		for i, indices := range row {
			row[i] = neon.TBL(source, indices)
		}
		neon.StoreList(neon.Next(dst), row...)
	})
}

// signsNEON shifts the signs of a group's rows in from above, and zeros after them if it is short.
func signsNEON() {
	dst, a, b, rows := neon.Ptr("dst"), neon.Ptr("a"), neon.Ptr("b"), neon.Shifted(neon.Len("a"), -5)
	neon.Do(func() {
		words := neon.Zeros(rowVectors)
		shiftIn := func(i int, signs neon.Vec) { neon.MOV.Into(words[i], neon.SRI(neon.H, 1).Into(signs, words[i])) }
		neon.Times(neon.Number(signRows), func() {
			neon.Either(rows, func(more bool) {
				if !more {
					neon.Interleave(rowVectors, func(i int) { shiftIn(i, neon.Zero()) })
					return
				}
				x, y := loadRow(a), loadRow(b)
				neon.Interleave(rowVectors, func(i int) { shiftIn(i, add16.Of(x[i], y[i])) })
				neon.Advance(rows, -1)
			})
		})
		neon.StoreList(neon.Next(dst), words...)
		neon.Scalar("CMP $0, R%d", rows)
	}, "BGT")
}
