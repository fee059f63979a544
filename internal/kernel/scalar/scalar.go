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

// Energy returns Σ|a|², in four sums because one would wait for each addition.
func Energy(a []complex64) float32 {
	var s0, s1, s2, s3 float32
	for i := 1; i < len(a); i += 2 {
		x, y := a[i-1], a[i]
		s0, s1, s2, s3 = s0+real(x)*real(x), s1+imag(x)*imag(x), s2+real(y)*real(y), s3+imag(y)*imag(y)
	}
	if len(a)%2 == 1 {
		s0 += Norm(a[len(a)-1])
	}
	return s0 + s1 + s2 + s3
}
