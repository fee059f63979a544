package main

import "github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"

// groupsNEON is the number of vectors of four butterflies.
const groupsNEON = 8

var add32, sub32 = neon.ADD(neon.S), neon.SUB(neon.S)

func surviveNEON() {
	decisions, soft, outputs, metrics := neon.Ptr("decisions"), neon.Ptr("soft"), neon.Int("outputs"), neon.Int("metrics")
	indices, laneBits := labelIndices(), neon.Words(0x11111111, 0x22222222, 0x44444444, 0x88888888)
	neon.Times(neon.Len("decisions"), func() {
		gamma := labelMetrics(soft, outputs)
		// The new metrics overwrite the lower half before it has all been used.
		upper, next := neon.Copy(metrics), neon.Copy(metrics)
		lower := append(neon.LoadList(neon.Next(upper), 4), neon.LoadList(neon.Next(upper), 4)...)
		var marks [2]neon.Vec
		for g, low := range lower {
			branch, high := neon.TBL(gamma, indices[g]), neon.Load(neon.Next(upper), neon.Bytes)
			var best [2]neon.Vec
			neon.Interleave(2, func(odd int) {
				ops := [...]neon.Op{add32, sub32}
				a, b := ops[odd].Of(low, branch), ops[1-odd].Of(high, branch)
				best[odd] = neon.SMAX(neon.S).Of(a, b)
				// Each group's comparisons end up in four bits of their lanes.
				mark := neon.CMGT(neon.S).Of(b, a)
				if g > 0 {
					neon.SRI(neon.S, 4).Into(mark, marks[odd])
				}
				marks[odd] = mark
			})
			neon.StoreZipped(neon.Next(next), neon.S, best[:]...)
		}
		pairs := neon.ADDP(neon.S).Of(neon.AND.Of(marks[0], laneBits), neon.AND.Of(marks[1], laneBits))
		neon.Store(neon.Next(decisions), 8, neon.ADDP(neon.S).Of(pairs, pairs))
	})
}

// labelIndices returns, for each group, the bytes that its labels pick from eight int32.
func labelIndices() (indices [groupsNEON]neon.Vec) {
	labels := neon.Int("labels")
	for g := range indices {
		words, _ := neon.UXTL(neon.B, neon.Load(neon.Next(labels), 4))
		four, _ := neon.UXTL(neon.H, words)
		indices[g] = neon.MLA(neon.S).Into(neon.Splat(neon.S, 0x03020100), four, neon.Splat(neon.S, 0x04040404))
	}
	return indices
}

// labelMetrics returns the metrics of the eight labels, and moves soft on by a step.
func labelMetrics(soft, outputs neon.Reg) []neon.Vec {
	values := []neon.Reg{neon.Calc("MOVH (R%d)", soft), neon.Calc("MOVH 2(R%d)", soft)}
	neon.Scalar("ADD R%d<<1, R%d", outputs, soft)
	values = append(values, neon.Calc("MOVH -2(R%d)", soft))

	table := neon.Int("signs")
	signs := append(neon.LoadUnzipped(neon.Next(table), neon.H, 2), neon.LoadUnzipped(neon.At(table, 0), neon.H, 2)[0])
	gamma := neon.Zeros(2)
	for i, value := range values {
		lower, upper := neon.SXTL(neon.H, signs[i])
		x := neon.Broadcast(neon.S, value)
		neon.MLA(neon.S).Into(gamma[0], lower, x)
		neon.MLA(neon.S).Into(gamma[1], upper, x)
	}
	return gamma
}
