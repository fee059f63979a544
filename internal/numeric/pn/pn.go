// Package pn makes the pseudo-random symbols that both ends of a link know.
package pn

import "math"

// Sequence is the linear congruential generator x ← 1664525·x + 1013904223
// mod 2³². Its value is its state, so a seed converts to it.
type Sequence uint32

// Next steps the generator and returns its new state. Only the high bits are well mixed.
func (s *Sequence) Next() uint32 {
	*s = *s*1664525 + 1013904223
	return uint32(*s)
}

// Below returns a number from 0 to n-1.
func (s *Sequence) Below(n int) int { return int(uint64(s.Next()) * uint64(n) >> 32) }

// QPSK returns n symbols of the given power. Bits 31 and 30 of each state
// negate the real and the imaginary part.
func (s *Sequence) QPSK(n int, power float64) []complex64 {
	a := float32(math.Sqrt(power / 2))
	levels := [2]float32{a, -a}
	symbols := make([]complex64, n)
	for i := range symbols {
		x := s.Next()
		symbols[i] = complex(levels[x>>31], levels[x>>30&1])
	}
	return symbols
}
