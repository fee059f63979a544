package iqfile

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"unsafe"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

// kind is a class of number, by its letter in a format's name.
type kind byte

const (
	float    kind = 'f'
	signed   kind = 's'
	unsigned kind = 'u'
)

// encoding is how one component of a sample is stored.
type encoding struct {
	kind      kind
	bytes     int
	bigEndian bool
	usedBits  int // of an integer that does not fill its bytes; otherwise 0
}

var hostIsLittleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func (e encoding) String() string {
	name := fmt.Sprintf("c%c%d", e.kind, 8*e.bytes)
	if e.bigEndian {
		name += "_be"
	}
	return name
}

func (e encoding) sampleBytes() int { return 2 * e.bytes }

// is reports whether e is format f, laid out as this machine would hold it.
func (e encoding) is(f Format) bool { return hostIsLittleEndian && e == encodings[f] }

// fullScale is the integer that stands for 1.
func (e encoding) fullScale() float64 { return math.Ldexp(1, cmp.Or(e.usedBits, 8*e.bytes)-1) }

// view reinterprets a slice's memory as elements of another type.
func view[To, From any](s []From) []To {
	var to To
	var from From
	n := uintptr(len(s)) * unsafe.Sizeof(from) / unsafe.Sizeof(to)
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), n)
}

// decode fills dst from exactly as many samples in src.
func (e encoding) decode(dst []complex64, src []byte) {
	switch {
	case e.is(CU8):
		vec.FromCU8(dst, src)
	case e.is(CS8):
		vec.FromCS8(dst, src)
	case e.is(CS16):
		vec.FromCS16(dst, src)
	default:
		e.decodeAny(view[float32](dst), src)
	}
}

func (e encoding) decodeAny(dst []float32, src []byte) {
	full, spare := e.fullScale(), 64-8*e.bytes
	for i := range dst {
		var word uint64
		for j, b := range src[i*e.bytes:][:e.bytes] {
			if e.bigEndian {
				j = e.bytes - 1 - j
			}
			word |= uint64(b) << (8 * j)
		}
		switch {
		case e.kind == signed:
			dst[i] = float32(float64(int64(word<<spare)>>spare) / full)
		case e.kind == unsigned:
			dst[i] = float32((float64(word) - (full - 0.5)) / full)
		case e.bytes == 4:
			dst[i] = math.Float32frombits(uint32(word))
		default:
			dst[i] = float32(math.Float64frombits(word))
		}
	}
}

// encode fills dst, little-endian, from exactly as many samples in src. It
// returns the number of components that saturated.
func (e encoding) encode(dst []byte, src []complex64) int {
	switch {
	case e.is(CU8):
		return vec.ToCU8(dst, src)
	case e.is(CS8):
		return vec.ToCS8(dst, src)
	case e.is(CS16):
		return vec.ToCS16(dst, src)
	}
	return e.encodeAny(dst, view[float32](src))
}

func (e encoding) encodeAny(dst []byte, src []float32) (clipped int) {
	full := e.fullScale()
	zero, low, high := 0.0, 1-full, full-1
	if e.kind == unsigned {
		zero, low, high = full-0.5, 0, 2*full-1
	}
	for i, v := range src {
		var word uint64
		switch {
		case e.kind != float:
			level := math.Round(float64(v)*full + zero)
			if math.IsNaN(level) {
				level = math.Round(zero)
			} else if level < low || level > high {
				clipped++
			}
			word = uint64(int64(min(max(level, low), high)))
		case e.bytes == 4:
			word = uint64(math.Float32bits(v))
		default:
			word = math.Float64bits(float64(v))
		}
		for j := range e.bytes {
			dst[i*e.bytes+j] = byte(word >> (8 * j))
		}
	}
	return clipped
}
