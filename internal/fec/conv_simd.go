//go:build (amd64 || arm64) && !noasm

package fec

import "github.com/ofdmlink/ofdmlink/internal/kernel/simd"

// labelSigns holds, by the number of outputs, the weights that turn a step's
// soft values into the metric of each label: first those of the first two
// values, then that of the third.
var labelSigns = func() (signs [maxGenerators + 1][2][8][2]int16) {
	for outputs := range signs {
		for label := range 8 {
			for i := range outputs {
				signs[outputs][i/2][label][i%2] = int16(1 - 2*(label>>i&1))
			}
		}
	}
	return signs
}()

func (c *Conv) survive(decisions []uint64, metrics *[maxStates]int32, soft []int16) {
	if simd.Active == simd.Portable || c.memory != maxMemory {
		c.surviveGo(decisions, metrics, soft)
		return
	}
	surviveSIMD(decisions, metrics, soft[:len(decisions)*c.outputs], c.outputs, (*[maxStates / 2]uint8)(c.labels), &labelSigns[c.outputs])
}
