package vec

import (
	"encoding/binary"
	"math"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
)

// whole returns how many samples of s fill whole vectors, which is all that the
// conversion kernels take.
func whole(s []complex64) int { return len(s) &^ 7 }

// FromCU8 converts len(dst) samples of two unsigned bytes as (x−127.5)/128.
func FromCU8(dst []complex64, src []byte) {
	n := whole(dst)
	fromCU8(dst[:n], scratch.Need(src, 2*len(dst)))
	fromCU8Go(dst[n:], src[2*n:])
}

// FromCS8 converts len(dst) samples of two signed bytes as x/128.
func FromCS8(dst []complex64, src []byte) {
	n := whole(dst)
	fromCS8(dst[:n], scratch.Need(src, 2*len(dst)))
	fromCS8Go(dst[n:], src[2*n:])
}

// FromCS16 converts len(dst) samples of two little-endian int16 as x/32768.
func FromCS16(dst []complex64, src []byte) {
	n := whole(dst)
	fromCS16(dst[:n], scratch.Need(src, 4*len(dst)))
	fromCS16Go(dst[n:], src[4*n:])
}

// ToCU8 is the inverse of FromCU8 for len(src) samples. It rounds to the
// nearest code, ties to even, and takes NaN as zero. Real and imaginary parts
// whose nearest code is out of range saturate, and it returns their number.
func ToCU8(dst []byte, src []complex64) (clipped int) {
	n := whole(src)
	return toCU8(scratch.Need(dst, 2*len(src)), src[:n]) + toCU8Go(dst[2*n:], src[n:])
}

// ToCS8 is like ToCU8 for signed bytes, and saturates at ±127.
func ToCS8(dst []byte, src []complex64) (clipped int) {
	n := whole(src)
	return toCS8(scratch.Need(dst, 2*len(src)), src[:n]) + toCS8Go(dst[2*n:], src[n:])
}

// ToCS16 is like ToCU8 for little-endian int16, and saturates at ±32767.
func ToCS16(dst []byte, src []complex64) (clipped int) {
	n := whole(src)
	return toCS16(scratch.Need(dst, 4*len(src)), src[:n]) + toCS16Go(dst[4*n:], src[n:])
}

func fromCU8Go(dst []complex64, src []byte) {
	for i := range dst {
		dst[i] = complex((float32(src[2*i])-127.5)/128, (float32(src[2*i+1])-127.5)/128)
	}
}

func fromCS8Go(dst []complex64, src []byte) {
	for i := range dst {
		dst[i] = complex(float32(int8(src[2*i]))/128, float32(int8(src[2*i+1]))/128)
	}
}

func fromCS16Go(dst []complex64, src []byte) {
	for i := range dst {
		pair := binary.LittleEndian.Uint32(src[4*i:])
		dst[i] = complex(float32(int16(pair))/32768, float32(int16(pair>>16))/32768)
	}
}

// quantise returns the integer in [lo, hi] nearest to x, or zero if x is NaN.
// clipped is 1 if it had to saturate.
func quantise(x, lo, hi float32, zero int32) (code int32, clipped int) {
	// A float32 of this size has no fraction, so adding it rounds.
	const rounder = 3 << 22
	x += rounder
	switch {
	case x > hi+rounder:
		return int32(hi), 1
	case x >= lo+rounder:
		return int32(math.Float32bits(x)&(1<<23-1)) - 1<<22, 0
	case x < lo+rounder:
		return int32(lo), 1
	}
	return zero, 0
}

func toCU8Go(dst []byte, src []complex64) (clipped int) {
	for i, x := range src {
		re, a := quantise(real(x)*128+127.5, 0, 255, 128)
		im, b := quantise(imag(x)*128+127.5, 0, 255, 128)
		dst[2*i], dst[2*i+1] = byte(re), byte(im)
		clipped += a + b
	}
	return clipped
}

func toCS8Go(dst []byte, src []complex64) (clipped int) {
	for i, x := range src {
		re, a := quantise(real(x)*128, -127, 127, 0)
		im, b := quantise(imag(x)*128, -127, 127, 0)
		dst[2*i], dst[2*i+1] = byte(re), byte(im)
		clipped += a + b
	}
	return clipped
}

func toCS16Go(dst []byte, src []complex64) (clipped int) {
	for i, x := range src {
		re, a := quantise(real(x)*32768, -32767, 32767, 0)
		im, b := quantise(imag(x)*32768, -32767, 32767, 0)
		binary.LittleEndian.PutUint32(dst[4*i:], uint32(uint16(re))|uint32(im)<<16)
		clipped += a + b
	}
	return clipped
}
