// Package wire lays out the link's bursts, as docs/link-protocol.md publishes them.
package wire

import (
	"errors"
	"math"
)

// Type is a burst's first byte: the protocol's version, 1, and then what the burst is for.
type Type uint8

// The types of burst.
const (
	TypeData Type = 0x10 + iota
	TypeHello
	TypeWelcome
	TypeRefusal
)

// ErrMalformed is a burst that does not follow the format.
var ErrMalformed = errors.New("malformed burst")

// TypeOf is 0 for an empty burst.
func TypeOf(burst []byte) Type {
	if len(burst) == 0 {
		return 0
	}
	return Type(burst[0])
}

// Short is the low 24 bits of a count, which is all of it that goes on the air.
type Short uint32

const shortSpan = 1 << 24

// Shorten keeps the low bits of n.
func Shorten(n int64) Short { return Short(n & (shortSpan - 1)) }

// Near is the count with these low bits that is nearest to expected.
func (s Short) Near(expected int64) int64 {
	ahead := (int64(s) - expected + shortSpan/2) & (shortSpan - 1)
	return expected + ahead - shortSpan/2
}

func appendShort(dst []byte, s Short) []byte { return append(dst, byte(s>>16), byte(s>>8), byte(s)) }

func readShort(b []byte) Short { return Short(b[0])<<16 | Short(b[1])<<8 | Short(b[2]) }

// Levels travel in quarters of a decibel, from this one up.
const lowestLevel = -20

func levelByte(dB float64) byte {
	if !(dB > lowestLevel) {
		return 0
	}
	return byte(min(math.Round(4*(dB-lowestLevel)), math.MaxUint8))
}

func readLevel(b byte) float64 { return float64(b)/4 + lowestLevel }
