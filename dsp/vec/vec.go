// Package vec does arithmetic on slices of samples, with SIMD where the CPU
// has it.
//
// A function works on len(dst) elements, or on len(a) if it has no dst. Inputs
// may be longer, and a shorter one panics. Unless a function says otherwise,
// dst may be the same slice as an input but must not overlap one in part.
package vec

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// Add sets dst to a+b.
func Add(dst, a, b []complex64) { add(dst, scratch.Need(a, len(dst)), scratch.Need(b, len(dst))) }

// Sub sets dst to a−b.
func Sub(dst, a, b []complex64) { sub(dst, scratch.Need(a, len(dst)), scratch.Need(b, len(dst))) }

// Mul sets dst to a·b.
func Mul(dst, a, b []complex64) { mul(dst, scratch.Need(a, len(dst)), scratch.Need(b, len(dst))) }

// MulConj sets dst to a·conj(b).
func MulConj(dst, a, b []complex64) {
	mulConj(dst, scratch.Need(a, len(dst)), scratch.Need(b, len(dst)))
}

// AddMulConj adds a·conj(b) to dst.
func AddMulConj(dst, a, b []complex64) {
	addMulConj(dst, scratch.Need(a, len(dst)), scratch.Need(b, len(dst)))
}

// Scale sets dst to c·a.
func Scale(dst, a []complex64, c complex64) { scale(dst, scratch.Need(a, len(dst)), c) }

// AddScaled adds c·a to dst.
func AddScaled(dst, a []complex64, c complex64) { addScaled(dst, scratch.Need(a, len(dst)), c) }

// MulReal sets dst to a·w.
func MulReal(dst, a []complex64, w []float32) {
	mulReal(dst, scratch.Need(a, len(dst)), scratch.Need(w, len(dst)))
}

// Conj sets dst to conj(a).
func Conj(dst, a []complex64) { conj(dst, scratch.Need(a, len(dst))) }

// Dot returns Σ a·conj(b).
func Dot(a, b []complex64) complex64 { return dot(a, scratch.Need(b, len(a))) }

// Energy returns Σ|a|².
func Energy(a []complex64) float32 { return sumPower(a) }

// Power sets dst to |a|².
func Power(dst []float32, a []complex64) { power(dst, scratch.Need(a, len(dst))) }

// AddPower adds |a|² to dst.
func AddPower(dst []float32, a []complex64) { addPower(dst, scratch.Need(a, len(dst))) }

// Rotate sets dst[n] to src[n]·exp(j(phase+step·n)), with a relative error
// under 1e-5 at any length.
func Rotate(dst, src []complex64, phase, step float64) {
	// A ramp of phasors serves each run of samples, so that only one phasor for
	// each run has to be carried along in double precision.
	ramp, turn := [32]complex64{1}, phasor(step)
	for n := 1; n < min(len(ramp), len(dst)); n *= 2 {
		scaleGo(ramp[n:2*n], ramp[:n], complex64(turn))
		turn *= turn
	}
	rotate(dst, scratch.Need(src, len(dst)), ramp[:], phasor(phase), turn)
}

func phasor(angle float64) complex128 {
	sin, cos := math.Sincos(angle)
	return complex(cos, sin)
}

// FIR sets dst[n] to Σk taps[k]·src[n+k]. dst must not overlap src. An output
// is the same to the last bit wherever it falls in dst.
func FIR(dst, src []complex64, taps []float32) {
	if len(dst) == 0 || len(taps) == 0 {
		clear(dst)
		return
	}
	fir(dst, scratch.Need(src, len(dst)+len(taps)-1), taps)
}

// Correlate sets dst[l] to Σn src[l+n]·conj(ref[n]). dst must not overlap the
// inputs.
func Correlate(dst, src, ref []complex64) { fused.Combine(dst, src, ref, 1) }

// Limit copies src to dst, and scales samples whose magnitude exceeds limit
// back to it.
func Limit(dst, src []complex64, limit float32) { clip(dst, scratch.Need(src, len(dst)), limit) }
