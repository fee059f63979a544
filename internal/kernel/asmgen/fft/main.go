// Command fft generates the passes of dsp/fft, whose file
// vector.go describes the algorithm and the tables.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

//go:generate go run .

const (
	radix    = 8 // of every pass but the last, and the samples in a row
	rowBytes = 8 * radix
)

func main() {
	lanes.GenerateWithoutTwins("../../../../dsp/fft", []lanes.Kernel{
		{Name: "firstPass", Signature: "(work, src, twiddles []complex64, sign float32)", Body: firstPass, NEON: firstPassNEON},
		{Name: "middlePass", Signature: "(work, twiddles []complex64, gap int, sign float32)", Body: middlePass, NEON: middlePassNEON},
		lastPass(4), lastPass(8), lastPass(16),
	})
}

// A comb addresses places that are a number of bytes apart.
type comb struct{ one, three lanes.Reg }

// newComb makes a comb with gaps of samples/parts samples.
func newComb(samples lanes.Reg, parts int) comb {
	one := lanes.Copy(samples)
	if parts < 8 {
		build.IMUL3Q(operand.U8(8/parts), one, one)
	} else if parts > 8 {
		build.SHRQ(operand.U8(parts/16), one)
	}
	return comb{one, lanes.Lea(lanes.Indexed(one, one, 2))}
}

// from returns n places, where n is a multiple of four.
func (c comb) from(p lanes.Reg, n int) []operand.Mem {
	places := []operand.Mem{lanes.At(p, 0), lanes.Indexed(p, c.one, 1), lanes.Indexed(p, c.one, 2), lanes.Indexed(p, c.three, 1)}
	if n > len(places) {
		places = append(places, c.from(lanes.Lea(lanes.Indexed(p, c.one, 4)), n-len(places))...)
	}
	return places
}

func firstPass(v lanes.ISA) {
	work, src, twiddles := lanes.Ptr("work"), lanes.Ptr("src"), lanes.Ptr("twiddles")
	gaps, b := newComb(lanes.Len("work"), radix), newButterflies(v, radix)
	lanes.While(src, lanes.Lea(lanes.Indexed(src, gaps.one, 1)), func() {
		out := make([]lanes.Vec, radix)
		b.dft(gaps.from(src, radix), func(k int, x lanes.Vec) {
			if k > 0 {
				x = v.Times(x, v.Split(lanes.At(twiddles, (k-1)*rowBytes)))
			}
			out[k] = x
		})
		for k := 0; k < radix; k += v.Samples {
			for row, x := range v.Transpose(out[k : k+v.Samples]) {
				build.VMOVUPS(x, lanes.At(work, row*rowBytes+8*k))
			}
		}
		lanes.Advance(src, v.Bytes)
		lanes.Advance(work, v.Samples*rowBytes)
		nextTwiddles(v, twiddles)
	})
}

// nextTwiddles moves on by a vector in a table of aligned groups of radix−1 rows.
func nextTwiddles(v lanes.ISA, twiddles lanes.Reg) {
	if v.Wide() {
		lanes.Advance(twiddles, (radix-1)*rowBytes)
		return
	}
	lanes.Advance(twiddles, v.Bytes)
	build.TESTQ(operand.U32(v.Bytes), twiddles)
	lanes.Unless(build.JNZ, func() { lanes.Advance(twiddles, (radix-2)*rowBytes) })
}

func middlePass(v lanes.ISA) {
	work, table := lanes.Ptr("work"), lanes.Ptr("twiddles")
	gaps, b := newComb(lanes.Int("gap"), 1), newButterflies(v, radix)
	lanes.While(work, lanes.Lea(lanes.Indexed(work, lanes.Len("work"), 8)), func() {
		twiddles := lanes.Copy(table)
		lanes.While(work, lanes.Lea(lanes.Indexed(work, gaps.one, 1)), func() {
			acrossRow(v, func() {
				places := gaps.from(work, radix)
				b.dft(places, func(k int, x lanes.Vec) {
					if k > 0 {
						x = v.Times(x, v.SplitScalar(lanes.At(twiddles, 8*(k-1))))
					}
					build.VMOVUPS(x, places[k])
				})
			}, work)
			lanes.Advance(twiddles, 8*(radix-1))
		})
		build.LEAQ(lanes.Indexed(work, gaps.one, radix), work)
		build.SUBQ(gaps.one, work)
	})
}

// acrossRow runs body for each vector of an aligned row, and moves the pointers
// along with it.
func acrossRow(v lanes.ISA, body func(), row lanes.Reg, others ...lanes.Reg) {
	step := func() {
		body()
		for _, p := range append(others, row) {
			lanes.Advance(p, v.Bytes)
		}
	}
	if v.Bytes == rowBytes {
		step()
		return
	}
	lanes.Do(func() {
		step()
		build.TESTQ(operand.U32(rowBytes-1), row)
	}, build.JNZ)
}

func lastPass(n int) lanes.Kernel {
	const signature = "(dst, work []complex64, order []int, sign float32)"
	return lanes.Kernel{Name: fmt.Sprintf("lastPass%d", n), Signature: signature, NEON: lastPassNEON(n), Body: func(v lanes.ISA) {
		dst, work, order := lanes.Ptr("dst"), lanes.Ptr("work"), lanes.Ptr("order")
		gaps, b := newComb(lanes.Len("work"), n), newButterflies(v, n)
		lanes.While(order, lanes.Lea(lanes.Indexed(order, lanes.Len("order"), 8)), func() {
			out := build.GP64()
			build.MOVQ(lanes.At(order, 0), out)
			build.LEAQ(lanes.Indexed(dst, out, 8), out)
			acrossRow(v, func() {
				rows, places := make([]operand.Mem, n), gaps.from(out, n)
				for i := range rows {
					rows[i] = lanes.At(work, i*rowBytes)
				}
				b.dft(rows, func(k int, x lanes.Vec) { build.VMOVUPS(x, places[k]) })
			}, work, out)
			lanes.Advance(work, (n-1)*rowBytes)
			lanes.Advance(order, 8)
		})
	}}
}
