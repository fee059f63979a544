package fft

import "slices"

// portable is a Stockham transform by decimation in frequency (Van Loan,
// "Computational Frameworks for the Fast Fourier Transform", section 1.7).
func (p *Plan) portable(dst, src []complex64, d direction) {
	stride := 1
	for i := 0; len(dst)/stride > 4; i++ {
		radix4(p.scratch[i&1], src, p.roots, stride)
		src = p.scratch[i&1]
		stride *= 4
	}
	if len(dst)/stride == 4 {
		lastRadix4(dst, src)
	} else {
		lastRadix2(dst, src)
	}
	if d == inverse {
		slices.Reverse(dst[1:])
	}
}

// times spells the product out, because Go's own widens to float64.
func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), imag(a)*real(b)+real(a)*imag(b))
}

func dft4(a, b, c, d complex64) (x0, x1, x2, x3 complex64) {
	a, c = a+c, a-c
	b, d = b+d, complex(imag(b)-imag(d), real(d)-real(b))
	return a + b, c + d, a - b, c - d
}

// radix4 splits each of stride interleaved transforms into four.
func radix4(dst, src, roots []complex64, stride int) {
	quarter := len(src) / 4
	a, b, c, d := src[:quarter], src[quarter:][:quarter], src[2*quarter:][:quarter], src[3*quarter:][:quarter]
	for i := range a {
		k := i &^ (stride - 1)
		x0, x1, x2, x3 := dft4(a[i], b[i], c[i], d[i])
		out := i + 3*k
		dst[out] = x0
		dst[out+stride] = times(x1, roots[k])
		dst[out+2*stride] = times(x2, roots[2*k])
		dst[out+3*stride] = times(x3, roots[3*k])
	}
}

func lastRadix4(dst, src []complex64) {
	q := len(src) / 4
	for i := range q {
		dst[i], dst[i+q], dst[i+2*q], dst[i+3*q] = dft4(src[i], src[i+q], src[i+2*q], src[i+3*q])
	}
}

func lastRadix2(dst, src []complex64) {
	half := len(src) / 2
	for i := range half {
		a, b := src[i], src[i+half]
		dst[i], dst[i+half] = a+b, a-b
	}
}
