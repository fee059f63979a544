// Package fused has the SIMD kernels that are shaped for this receiver, each of
// which does several steps in one pass. The rules for lengths and overlap are those of dsp/vec.
package fused

import "github.com/ofdmlink/ofdmlink/internal/kernel/scratch"

// Combine sets dst to a weighted sum of rows that begin stride elements apart:
// dst[l] = Σn rows[n·stride+l]·conj(weights[n]). dst must not overlap its inputs.
func Combine(dst, rows, weights []complex64, stride int) {
	if len(dst) == 0 || len(weights) == 0 {
		clear(dst)
		return
	}
	combine(dst, scratch.Need(rows, len(dst)+(len(weights)-1)*stride), weights, stride)
}

// Moments returns Σa, Σa·a, Σ|a|² and the largest magnitude of a real or
// imaginary part. A NaN in a makes energy NaN, and is left out of peak.
func Moments(a []complex64) (sum, sumSquares complex64, energy, peak float32) { return moments(a) }

// Balance removes an offset and an image: with y = src−dc it sets dst to
// y−w·conj(y).
func Balance(dst, src []complex64, dc, w complex64) { balance(dst, scratch.Need(src, len(dst)), dc, w) }

// SumUpTo returns the sum and the number of the elements of a that do not exceed
// ceiling, which must not be negative. Those include any NaN.
func SumUpTo(a []float32, ceiling float32) (sum float32, n int) {
	pairs := len(a) &^ 1
	sum, above := sumUpTo(a[:pairs], ceiling)
	last, lastAbove := sumUpToGo(a[pairs:], ceiling)
	return sum + last, len(a) - above - lastAbove
}

// Chunk is the number of samples behind one output of ChunkEnergy and ChunkPeak.
const Chunk = 32

// ChunkEnergy sets dst[i] to the sum of |a|² over the i-th run of Chunk samples.
func ChunkEnergy(dst []float32, a []complex64) { chunkEnergy(dst, scratch.Need(a, Chunk*len(dst))) }

// ChunkPeak sets dst[i] to the largest |a|² in the i-th run of Chunk samples.
// It is unspecified for a run that holds a NaN.
func ChunkPeak(dst []float32, a []complex64) { chunkPeak(dst, scratch.Need(a, Chunk*len(dst))) }
