// Package llr fixes how soft bits are held between demappers and decoders.
//
// A soft bit is an int16 that holds Scale·ln(P(bit=0)/P(bit=1)): positive
// means 0, and zero means that nothing is known.
package llr

const (
	// Scale is the number of steps in one nat.
	Scale = 16
	// Max bounds the magnitude of the soft bits that a demapper gives.
	Max = 511
)
