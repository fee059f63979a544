package main

import (
	"math"
	"math/bits"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"
)

// A NEON vector holds one part of four samples, so the scratch space has two
// halves: one for the first four of the eight transforms, and one for the others.
// In each, a row is four real parts and then four imaginary parts.
const halfRowBytes = rowBytes / 2

// butterfliesNEON emits small transforms in one direction.
type butterfliesNEON struct {
	forward bool
	// cosines holds those of one, two and three sixteenths of a turn.
	cosines neon.Vec
}

// inEachDirection emits body for both directions, and runs the one that the argument sign names.
func inEachDirection(body func(butterfliesNEON)) {
	cos := func(angle int) uint32 { return math.Float32bits(float32(math.Cos(radians(angle)))) }
	cosines := neon.Words(cos(0), cos(1), cos(2), cos(3))
	neon.Either(neon.Shifted(neon.Int("sign"), -31), func(forward bool) { body(butterfliesNEON{forward, cosines}) })
}

// dft transforms n values, lane by lane, by decimation in time. It asks for each
// input once, and gives the outputs k and k+n/2 together, in the order of k.
func (b butterfliesNEON) dft(n int, in func(i int) neon.Complex, emit func(k int, low, high neon.Complex)) {
	even, odd := b.half(n, 0, in), b.half(n, 1, in)
	for k := range n / 2 {
		low, high := b.butterfly(even[k], odd[k], k*turn/n)
		emit(k, low, high)
	}
}

// half returns the transform of the even or of the odd ones among n inputs.
func (b butterfliesNEON) half(n, parity int, in func(i int) neon.Complex) []neon.Complex {
	if n == 2 {
		return []neon.Complex{in(parity)}
	}
	out := make([]neon.Complex, n/2)
	b.dft(n/2, func(i int) neon.Complex { return in(2*i + parity) }, func(k int, low, high neon.Complex) { out[k], out[k+n/4] = low, high })
	return out
}

// butterfly returns e ± w·o, where w turns by angle.
func (b butterfliesNEON) butterfly(e, o neon.Complex, angle int) (sum, difference neon.Complex) {
	if !b.forward { // exchanging the parts before and after reverses the direction
		b.forward = true
		sum, difference = b.butterfly(exchanged(e), exchanged(o), angle)
		return exchanged(sum), exchanged(difference)
	}
	o = b.turned(o, angle%quarter)
	if angle < quarter {
		return e.Add(o), e.Sub(o)
	}
	sum = neon.Complex{Re: neon.FADD.Of(e.Re, o.Im), Im: neon.FSUB.Of(e.Im, o.Re)}
	return sum, neon.Complex{Re: neon.FSUB.Of(e.Re, o.Im), Im: neon.FADD.Of(e.Im, o.Re)}
}

func exchanged(z neon.Complex) neon.Complex { return neon.Complex{Re: z.Im, Im: z.Re} }

// turned returns z turned clockwise by less than a quarter.
func (b butterfliesNEON) turned(z neon.Complex, angle int) neon.Complex {
	if angle == 0 {
		return z
	}
	cos, sin := angle, quarter-angle
	re, im := neon.FMUL.Lane(cos).Of(z.Re, b.cosines), neon.FMUL.Lane(cos).Of(z.Im, b.cosines)
	return neon.Complex{Re: neon.FMLA.Lane(sin).Into(re, z.Im, b.cosines), Im: neon.FMLS.Lane(sin).Into(im, z.Re, b.cosines)}
}

// radix8 returns the transform of eight values that lie gap bytes apart from p,
// and moves p on by a row.
func (b butterfliesNEON) radix8(p neon.Reg, c combNEON, load func(neon.Mem) neon.Complex) (out [radix]neon.Complex) {
	var in [radix]neon.Complex
	for i := range in {
		in[i] = load(c.tooth(p, i))
	}
	b.dft(radix, func(i int) neon.Complex { return in[i] }, func(k int, low, high neon.Complex) { out[k], out[k+radix/2] = low, high })
	return out
}

// A combNEON walks over eight places that are gap bytes apart, and then back to the row after the first.
type combNEON struct{ gap, back neon.Reg }

func newCombNEON(gap neon.Reg) combNEON {
	return combNEON{gap, neon.Plus(neon.Calc("SUB R%d<<3, R%d", gap, gap), halfRowBytes)}
}

func (c combNEON) tooth(p neon.Reg, i int) neon.Mem {
	if i == radix-1 {
		return neon.Then(p, c.back)
	}
	return neon.Then(p, c.gap)
}

func firstPassNEON() {
	lower, src, twiddles, n := neon.Ptr("work"), neon.Ptr("src"), neon.Ptr("twiddles"), neon.Len("work")
	upper, c, row := neon.Indexed(lower, n, 2), newCombNEON(n), neon.Number(rowBytes)
	// The table has the twiddles of eight columns side by side, which are two steps here.
	next, both := neon.Number(halfRowBytes-(radix-2)*rowBytes), neon.Number(2*halfRowBytes-(radix-2)*rowBytes)
	inEachDirection(func(b butterfliesNEON) {
		neon.Times(neon.Shifted(n, -5), func() {
			out := b.radix8(src, c, neon.LoadComplex)
			for k := 1; k < radix-1; k++ {
				out[k] = out[k].Times(neon.LoadComplex(neon.Then(twiddles, row)))
			}
			out[radix-1] = out[radix-1].Times(neon.LoadComplex(neon.Then(twiddles, next)))
			neon.Scalar("SUB R%d, R%d, R%d", next, both, next)
			storeTransposed(lower, out[:radix/2])
			storeTransposed(upper, out[radix/2:])
		})
	})
}

// storeTransposed writes four rows, the i-th of them from lane i of each of xs.
func storeTransposed(p neon.Reg, xs []neon.Complex) {
	for _, zip := range []neon.Op{neon.ZIP1(neon.S), neon.ZIP2(neon.S)} {
		neon.StoreZipped(neon.Next(p), neon.D,
			zip.Of(xs[0].Re, xs[1].Re), zip.Of(xs[2].Re, xs[3].Re), zip.Of(xs[0].Im, xs[1].Im), zip.Of(xs[2].Im, xs[3].Im))
	}
}

func middlePassNEON() {
	work, gap := neon.Ptr("work"), neon.Int("gap")
	end, c := neon.Indexed(work, neon.Len("work"), 3), newCombNEON(neon.Shifted(gap, 2))
	loadRow := func(m neon.Mem) neon.Complex {
		parts := neon.LoadList(m, 2)
		return neon.Complex{Re: parts[0], Im: parts[1]}
	}
	inEachDirection(func(b butterfliesNEON) {
		neon.Do(func() {
			from, to, twiddles := neon.Copy(work), neon.Copy(work), neon.Ptr("twiddles")
			neon.Times(neon.Shifted(gap, -3), func() {
				out := b.radix8(from, c, loadRow)
				factors := append(neon.LoadList(neon.Next(twiddles), 3), neon.Load(neon.Next(twiddles), 8))
				for k := 1; k < radix; k++ {
					out[k] = out[k].TimesSample(factors[(k-1)/2], (k-1)%2)
				}
				for k, x := range out {
					neon.StoreList(c.tooth(to, k), x.Re, x.Im)
				}
			})
			neon.Scalar("ADD R%d<<3, R%d", c.gap, work)
			neon.Scalar("CMP R%d, R%d", end, work)
		}, "BLO")
	})
}

func lastPassNEON(n int) func() {
	return func() {
		dst, work := neon.Ptr("dst"), neon.Ptr("work")
		gap := neon.Shifted(neon.Len("work"), 3-bits.TrailingZeros(uint(n)))
		halfway := neon.Shifted(neon.Len("work"), 2)
		inEachDirection(func(b butterfliesNEON) {
			neon.Times(neon.Number(2), func() {
				order := neon.Ptr("order")
				neon.Times(neon.Len("order"), func() {
					lower := neon.Indexed(dst, neon.Calc("MOVD.P 8(R%d)", order), 3)
					upper := neon.Indexed(lower, halfway, 0)
					b.lastDFT(n, work, func(low, high neon.Complex) {
						low.Store(neon.Then(lower, gap))
						high.Store(neon.Then(upper, gap))
					})
					neon.Advance(work, n*halfRowBytes)
				})
				neon.Advance(dst, halfRowBytes)
			})
		})
	}
}

// lastDFT is dft on the n rows at work. Sixteen rows would fill all the
// registers, so some results wait in rows that have been read.
func (b butterfliesNEON) lastDFT(n int, work neon.Reg, emit func(low, high neon.Complex)) {
	const kept = 5
	row := func(i int) (z neon.Complex) {
		z.Re, z.Im = neon.LoadPair(neon.At(work, i*halfRowBytes))
		return z
	}
	even := b.half(n, 0, row)
	for k := kept; k < n/2; k++ {
		neon.StorePair(neon.At(work, 2*k*halfRowBytes), even[k].Re, even[k].Im)
	}
	for k, odd := range b.half(n, 1, row) {
		if k >= kept {
			even[k] = row(2 * k)
		}
		emit(b.butterfly(even[k], odd, k*turn/n))
	}
}
