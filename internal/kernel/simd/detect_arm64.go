//go:build !noasm

package simd

// Go itself needs NEON on arm64, so there is nothing to ask the CPU.
func detect() []Level { return []Level{Portable, NEON} }
