// Package scalar has the complex64 arithmetic of the kernels' portable twins. It
// spells the products out, because Go's own complex64 multiplication widens to float64.
package scalar

// Times returns a·b.
func Times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), imag(a)*real(b)+real(a)*imag(b))
}

// TimesConj returns a·conj(b).
func TimesConj(a, b complex64) complex64 {
	return complex(real(a)*real(b)+imag(a)*imag(b), imag(a)*real(b)-real(a)*imag(b))
}

// TimesReal returns a·w.
func TimesReal(a complex64, w float32) complex64 { return complex(real(a)*w, imag(a)*w) }

// Norm returns |a|².
func Norm(a complex64) float32 { return real(a)*real(a) + imag(a)*imag(a) }
