//go:build !(amd64 || arm64) || noasm

package fec

func (c *Conv) survive(decisions []uint64, metrics *[maxStates]int32, soft []int16) {
	c.surviveGo(decisions, metrics, soft)
}
