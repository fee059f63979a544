//go:build (amd64 || arm64) && !noasm

package fft

import "github.com/ofdmlink/ofdmlink/internal/kernel/simd"

// The SIMD transform decimates in frequency. Its first pass splits the input
// into eight transforms and lays them side by side in scratch space, in rows of
// eight samples. From then on every lane of a vector does the same work: middle
// passes of radix 8 run in place, and a last one of radix 4, 8 or 16 writes
// whole rows to their place in the output. The caller's slices, which may be
// unaligned, are touched once each.
const (
	radix     = 8
	maxLast   = 16
	minVector = radix * radix
)

type vectorTables struct {
	forward, inverse twiddles
	// order holds, for each small transform of the last pass, the index of its
	// first output.
	order []int
}

type twiddles struct {
	// first is aligned. For each eight columns it has a row for outputs 1 to 7.
	first  []complex64
	middle []middleTwiddles
}

type middleTwiddles struct {
	gap     int         // samples between the inputs of a butterfly
	factors []complex64 // for outputs 1 to 7, for each row within the gap
}

func newVectorTables(roots []complex64) vectorTables {
	if len(roots) < minVector {
		return vectorTables{}
	}
	t := vectorTables{forward: newTwiddles(roots, forward), inverse: newTwiddles(roots, inverse), order: []int{0}}
	// Each middle pass adds one digit to the reversed index.
	for range t.forward.middle {
		var order []int
		for _, start := range t.order {
			for digit := range radix {
				order = append(order, start+digit*radix*len(t.order))
			}
		}
		t.order = order
	}
	return t
}

func newTwiddles(roots []complex64, d direction) twiddles {
	n := len(roots)
	root := func(k int) complex64 { return roots[-int(d)*k&(n-1)] }
	t := twiddles{first: aligned(n - n/radix)[:0]}
	for column := 0; column < n/radix; column += radix {
		for k := 1; k < radix; k++ {
			for i := range radix {
				t.first = append(t.first, root(k*(column+i)))
			}
		}
	}
	for rows := n / radix; rows > maxLast; rows /= radix {
		pass := middleTwiddles{gap: rows}
		for row := range rows / radix {
			for k := 1; k < radix; k++ {
				pass.factors = append(pass.factors, root(k*row*(n/rows)))
			}
		}
		t.middle = append(t.middle, pass)
	}
	return t
}

func (p *Plan) transform(dst, src []complex64, d direction) {
	if simd.Active == simd.Portable || len(dst) < minVector {
		p.portable(dst, src, d)
		return
	}
	t, work, sign := &p.vector.forward, p.scratch[0], float32(d)
	if d == inverse {
		t = &p.vector.inverse
	}
	firstPass(work, src, t.first, sign)
	last := len(work) / radix
	for _, pass := range t.middle {
		middlePass(work, pass.factors, pass.gap, sign)
		last /= radix
	}
	switch last {
	case 4:
		lastPass4(dst, work, p.vector.order, sign)
	case 8:
		lastPass8(dst, work, p.vector.order, sign)
	default:
		lastPass16(dst, work, p.vector.order, sign)
	}
}
