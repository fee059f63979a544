// Package simd picks the instruction set for the kernels at run time.
package simd

import (
	"os"
	"slices"
)

// Level is an instruction set.
type Level int

// The levels that kernels are written for.
const (
	Portable Level = iota
	AVX2           // with FMA and BMI2
	AVX512         // F, BW, DQ and VL
	NEON           // of ARMv8.0
)

var names = [...]string{Portable: "off", AVX2: "avx2", AVX512: "avx512", NEON: "neon"}

func (l Level) String() string { return names[l] }

// available lists the levels that the CPU has, lowest first.
var available = detect()

// Active is the level in use: the best that the CPU has, or a lower one named
// by the environment variable OFDMLINK_SIMD. Only tests change it, through Each.
var Active = named(os.Getenv("OFDMLINK_SIMD"))

func named(name string) Level {
	for _, l := range available {
		if names[l] == name {
			return l
		}
	}
	return available[len(available)-1]
}

// Each calls f once with every level up to Active in use, lowest first.
// Nothing else may run kernels meanwhile.
func Each(f func(Level)) {
	best := Active
	defer func() { Active = best }()
	for _, l := range available[:slices.Index(available, best)+1] {
		Active = l
		f(l)
	}
}
