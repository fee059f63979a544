// Command resample generates the kernels of dsp/resample.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

//go:generate go run .

func main() {
	lanes.Generate("../../../../dsp/resample", []lanes.Kernel{
		{Name: "blend", Signature: "(dst, src []complex64, table []float32, phases, rowLen int, fraction, stepWhole, stepFraction uint64)", Body: blend, NEON: blendNEON},
		{Name: "spread", Signature: "(dst, src []complex64, taps []float32, dstStride, srcStride int)", Body: spread, NEON: spreadNEON},
		{Name: "weave2", Signature: "(dst, even, odd []complex64)", Body: weave2, NEON: weave2NEON},
		{Name: "unweave2", Signature: "(even, odd, src []complex64)", Body: unweave2, NEON: unweave2NEON},
	})
}

// groupBytes is the size of the samples under one group of taps, and of the
// taps and of their slopes.
const groupBytes = 64

func blend(v lanes.ISA) {
	dst, src, table := lanes.Ptr("dst"), lanes.Ptr("src"), lanes.Ptr("table")
	phases, rowLen := lanes.Int("phases"), lanes.Int("rowLen")
	fraction, stepWhole, stepFraction := lanes.Int("fraction"), lanes.Int("stepWhole"), lanes.Int("stepFraction")
	unit := v.Const(0x1p-31)
	lanes.While(dst, lanes.Lea(lanes.Indexed(dst, lanes.Len("dst"), 8)), func() {
		row, rest, mix := reg.RDX, reg.RAX, build.XMM()
		build.MOVQ(fraction, rest)
		build.MULQ(phases)
		build.SHRQ(operand.U8(33), rest)
		build.VMOVQ(rest, mix)
		build.VCVTDQ2PS(mix, mix)
		build.IMULQ(rowLen, row)
		build.LEAQ(operand.Mem{Base: table, Index: row, Scale: 4}, row)

		// The taps are twice as long as the samples, and rowLen counts float32.
		parts, offset := groupBytes/v.Bytes, lanes.Counter()
		sums, changes := v.Zeros(parts), v.Zeros(parts)
		lanes.Do(func() {
			taps := operand.Mem{Base: row, Index: offset, Scale: 4}
			for i := range parts {
				x := v.Load(lanes.Indexed(src, offset, 2).Offset(i * v.Bytes))
				build.VFMADD231PS(taps.Offset(i*v.Bytes), x, sums[i])
				build.VFMADD231PS(taps.Offset(i*v.Bytes+groupBytes), x, changes[i])
			}
			lanes.Advance(offset, groupBytes/2)
			build.CMPQ(offset, rowLen)
		}, build.JLT)
		weight := v.Mul(v.Float(mix), unit)
		for i := range parts {
			build.VFMADD231PS(weight, changes[i], sums[i])
		}
		build.VMOVSD(v.FoldPairs(build.VADDPS, sums...), lanes.At(dst, 0))

		lanes.Advance(dst, 8)
		step := lanes.Copy(stepWhole)
		build.ADDQ(stepFraction, fraction)
		build.ADCQ(operand.U8(0), step)
		build.LEAQ(lanes.Indexed(src, step, 8), src)
	})
}

// periodsAtOnce is that of dsp/resample.
const periodsAtOnce = 8

// spread keeps eight sums going, which hides the delay of each multiplication.
func spread(v lanes.ISA) {
	parts := groupBytes / v.Bytes
	dst, src, dstStride, srcStride := lanes.Ptr("dst"), lanes.Ptr("src"), lanes.Int("dstStride"), lanes.Int("srcStride")
	build.SHLQ(operand.U8(3), srcStride)
	for range parts {
		tap := lanes.Ptr("taps")
		end := lanes.Lea(lanes.Indexed(tap, lanes.Len("taps"), 4))
		// Each pointer serves two periods.
		sums, pointers := v.Zeros(periodsAtOnce), make([]lanes.Reg, periodsAtOnce/parts/2)
		for i := range pointers {
			pointers[i] = lanes.Copy(src)
			build.LEAQ(lanes.Indexed(src, srcStride, 2), src)
		}
		lanes.While(tap, end, func() {
			weights := make([]lanes.Vec, parts)
			for i := range weights {
				weights[i] = v.Load(lanes.At(tap, i*v.Bytes))
			}
			for p, pointer := range pointers {
				for second, at := range []operand.Mem{lanes.At(pointer, 0), lanes.Indexed(pointer, srcStride, 1)} {
					x := v.Complex(at)
					for i, weight := range weights {
						build.VFMADD231PS(x, weight, sums[(2*p+second)*parts+i])
					}
				}
				lanes.Advance(pointer, 8)
			}
			lanes.Advance(tap, groupBytes)
		})
		for i, sum := range sums {
			if build.VMOVUPS(sum, lanes.At(dst, i%parts*v.Bytes)); i%parts == parts-1 {
				build.LEAQ(lanes.Indexed(dst, dstStride, 8), dst)
			}
		}
	}
}

func weave2(v lanes.ISA) {
	dst, even, odd, zip := lanes.Ptr("dst"), lanes.Ptr("even"), lanes.Ptr("odd"), v.Zipper()
	v.WholeLoop(lanes.Len("even"), func(s lanes.Step) {
		first, second := zip(s.Load(even), s.Load(odd))
		build.VMOVUPS(first, lanes.At(dst, 0))
		build.VMOVUPS(second, lanes.At(dst, v.Bytes))
		lanes.Advance(dst, 2*v.Bytes)
	})
}

func unweave2(v lanes.ISA) {
	even, odd, src, unzip := lanes.Ptr("even"), lanes.Ptr("odd"), lanes.Ptr("src"), v.Unzipper()
	v.WholeLoop(lanes.Len("even"), func(s lanes.Step) {
		e, o := unzip(v.Load(lanes.At(src, 0)), v.Load(lanes.At(src, v.Bytes)))
		s.Store(e, even)
		s.Store(o, odd)
		lanes.Advance(src, 2*v.Bytes)
	})
}
