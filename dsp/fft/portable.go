package fft

import (
	"math/bits"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scalar"
)

// digitReversed returns the first output of each transform in the last pass.
func digitReversed(n int) []int32 {
	order := make([]int32, 1<<(2*passes(n)))
	for i := 1; i < len(order); i++ {
		order[i] = order[i/4]/4 + int32(i%4*len(order)/4)
	}
	return order
}

// passes counts those before the last, which has radix 2 or 4 and no twiddles.
func passes(n int) int { return (bits.Len(uint(n)) - 2) / 2 }

// portable decimates in frequency with Pease's constant geometry (Van Loan,
// "Computational Frameworks for the Fast Fourier Transform"): each pass reads
// four quarters and writes groups of four, which leaves Go few indices to check.
func (p *Plan) portable(dst, src []complex64, d direction) {
	n := len(dst)
	for i := range passes(n) {
		radix4(p.scratch[i&1], src, p.roots, 2*i)
		src = p.scratch[i&1]
	}
	// The inverse transform has the same outputs at the negated indices.
	if n == 4*len(p.reversed) {
		lastRadix4(dst, src, p.reversed, -int(d))
	} else {
		lastRadix2(dst, src, p.reversed, -int(d))
	}
}

func dft4(a, b, c, d complex64) (x0, x1, x2, x3 complex64) {
	a, c = a+c, a-c
	b, d = b+d, complex(imag(b)-imag(d), real(d)-real(b))
	return a + b, c + d, a - b, c - d
}

func quarters(x []complex64, n int) (a, b, c, d []complex64) {
	return x[:n], x[n:][:n], x[2*n:][:n], x[3*n:][:n]
}

// radix4 splits each of 2^log interleaved transforms into four.
func radix4(dst, src, roots []complex64, log int) {
	a, b, c, d := quarters(src, len(src)/4)
	mask := -1 << log
	for i := range a {
		out := (*[4]complex64)(dst[4*i : 4*i+4])
		x0, x1, x2, x3 := dft4(a[i], b[i], c[i], d[i])
		// One store at a time keeps the twiddles from being loaded early, and spilt.
		out[0] = x0
		k := i & mask
		out[1] = scalar.Times(x1, roots[k])
		out[2] = scalar.Times(x2, roots[2*k])
		out[3] = scalar.Times(x3, roots[3*k])
	}
}

func lastRadix4(dst, src []complex64, order []int32, sign int) {
	a, b, c, d := quarters(src, len(order))
	step, mask := sign*len(order), len(dst)-1
	for i, first := range order {
		k := sign * int(first)
		dst[k&mask], dst[(k+step)&mask], dst[(k+2*step)&mask], dst[(k-step)&mask] = dft4(a[i], b[i], c[i], d[i])
	}
}

func lastRadix2(dst, src []complex64, order []int32, sign int) {
	a, b, mask := src[:len(order)], src[len(order):][:len(order)], len(dst)-1
	for i, first := range order {
		k := sign * int(first)
		dst[k&mask], dst[(k+len(order))&mask] = a[i]+b[i], a[i]-b[i]
	}
}
