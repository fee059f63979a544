// Package simd picks the instruction set for the kernels at run time.
package simd

import "os"

// Level is an instruction set. Each level includes those below it.
type Level int

// The levels that kernels are written for.
const (
	Portable Level = iota
	AVX2           // with FMA and BMI2
	AVX512         // F, BW, DQ and VL
)

var names = [...]string{Portable: "off", AVX2: "avx2", AVX512: "avx512"}

func (l Level) String() string { return names[l] }

// Active is the level in use: the best that the CPU has, or a lower one named
// by the environment variable OFDMLINK_SIMD. Only tests change it, through Each.
var Active = capped(detect(), os.Getenv("OFDMLINK_SIMD"))

func capped(best Level, name string) Level {
	for l := Portable; l < best; l++ {
		if names[l] == name {
			return l
		}
	}
	return best
}

// Each calls f once with every level up to Active in use, lowest first.
// Nothing else may run kernels meanwhile.
func Each(f func(Level)) {
	best := Active
	defer func() { Active = best }()
	for l := Portable; l <= best; l++ {
		Active = l
		f(l)
	}
}
