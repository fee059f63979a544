// Package dsp is the root of the signal processing that any radio program can use:
//
//   - [github.com/ofdmlink/ofdmlink/dsp/vec] does arithmetic on samples, and converts them from and to a radio's bytes.
//   - [github.com/ofdmlink/ofdmlink/dsp/fft] transforms them.
//   - [github.com/ofdmlink/ofdmlink/dsp/resample] changes their rate.
//   - [github.com/ofdmlink/ofdmlink/dsp/qam] maps bits to symbols, and symbols to soft bits.
//   - [github.com/ofdmlink/ofdmlink/dsp/llr] fixes how soft bits are held.
//
// Samples are complex64, with full scale at 1. The destination is the first
// argument and belongs to the caller, so that a running stream allocates nothing.
// A bad setting gives an error, and a slice that is too short panics.
//
// The packages start no goroutines and need no cgo. They pick AVX-512, AVX2, NEON
// or portable Go at run time; OFDMLINK_SIMD=off in the environment picks the last.
package dsp
