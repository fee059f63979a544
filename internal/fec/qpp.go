package fec

import (
	"cmp"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// MaxQPP is the longest block that has a QPP interleaver.
const MaxQPP = 8448

// QPP is the interleaver π(i) = (F1·i + F2·i²) mod K.
type QPP struct{ K, F1, F2 int }

// FitQPP returns the shortest interleaver of at least n bits. Up to 6144 bits
// it is LTE's. It panics if n exceeds MaxQPP.
func FitQPP(n int) QPP {
	i, _ := slices.BinarySearchFunc(qppTable, n, func(q QPP, n int) int { return cmp.Compare(q.K, n) })
	return qppTable[i]
}

// At returns π(i).
func (q QPP) At(i int) int { return (q.F1 + q.F2*i) % q.K * i % q.K }

// Interleaver returns π as a table, in dst if that has room.
func (q QPP) Interleaver(dst []int32) []int32 {
	dst = scratch.Resize(dst, q.K)
	for i := range dst {
		dst[i] = int32(q.At(i))
	}
	return dst
}
