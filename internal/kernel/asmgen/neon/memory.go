package neon

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// A Mem is the memory at a pointer, with what becomes of the pointer after an access.
type Mem struct {
	base Reg
	// At most one of these is set.
	offset  int
	advance bool
	stride  Reg
}

// At is the memory at p+offset. Only single registers and pairs take an offset.
func At(p Reg, offset int) Mem { return Mem{base: p, offset: offset} }

// Next is the memory at p, which then moves past it.
func Next(p Reg) Mem { return Mem{base: p, advance: true} }

// Then is the memory at p, which then moves on by stride bytes. Only lists take a stride.
func Then(p, stride Reg) Mem { return Mem{base: p, stride: stride} }

// Bytes is the size of a vector register.
const Bytes = 16

// The bit that makes a load of a store.
const store, load uint32 = 0, 1 << 22

func mnemonic(direction uint32, suffix string) string {
	if direction == load {
		return "ld" + suffix
	}
	return "st" + suffix
}

// Load returns 1, 2, 4, 8 or 16 bytes, in a register that is otherwise zero.
func Load(m Mem, size int) Vec {
	x := NewVec()
	m.single(load, size, x)
	return x
}

// Store is the converse of Load.
func Store(m Mem, size int, x Vec) { m.single(store, size, x) }

func (m Mem) single(direction uint32, size int, x Vec) {
	log := uint32(bits.TrailingZeros(uint(size)))
	word := 0x3c000000 | log&3<<30 | log>>2<<23 | direction
	if m.advance {
		word |= uint32(size)<<12 | 1<<10
	} else {
		word |= 1<<24 | uint32(m.offset/size)<<10
	}
	text := fmt.Sprintf("%s %c%%d, %s", mnemonic(direction, "r"), "bhsdq"[log], m.text(size))
	emit(instruction{text: text, word: word, operands: []operand{{x.register, rd}, {m.base.register, rn}}})
}

// LoadPair returns two whole vectors.
func LoadPair(m Mem) (a, b Vec) {
	a, b = NewVec(), NewVec()
	m.pair(load, a, b)
	return a, b
}

// StorePair is the converse of LoadPair.
func StorePair(m Mem, a, b Vec) { m.pair(store, a, b) }

func (m Mem) pair(direction uint32, a, b Vec) {
	word := 0xad000000 | uint32(m.offset/Bytes)&0x7f<<15
	if m.advance {
		word = 0xac800000 | 2<<15
	}
	emit(instruction{
		text: mnemonic(direction, "p q%d, q%d, ") + m.text(2*Bytes), word: word | direction,
		operands: []operand{{a.register, rd}, {b.register, rt2}, {m.base.register, rn}},
	})
}

// LoadList returns up to four whole vectors.
func LoadList(m Mem, n int) []Vec {
	xs := newVecs(n)
	m.list(load, 1, B, xs)
	return xs
}

// StoreList is the converse of LoadList.
func StoreList(m Mem, xs ...Vec) { m.list(store, 1, B, xs) }

// LoadUnzipped deals the lanes in memory to two, three or four vectors in turn.
func LoadUnzipped(m Mem, s Size, n int) []Vec {
	xs := newVecs(n)
	m.list(load, n, s, xs)
	return xs
}

// StoreZipped is the converse of LoadUnzipped.
func StoreZipped(m Mem, s Size, xs ...Vec) { m.list(store, len(xs), s, xs) }

func (m Mem) list(direction uint32, ways int, s Size, xs []Vec) {
	opcode := [...]uint32{1: 7, 2: 10, 3: 6, 4: 2}[len(xs)]
	if ways > 1 {
		opcode = [...]uint32{2: 8, 3: 4, 4: 0}[ways]
	}
	text, operands := registerList(xs, strings.TrimPrefix(s.full(), "v%d."), rd)
	word := 0x4c000000 | direction | opcode<<12 | uint32(s)<<10
	operands = append(operands, operand{m.base.register, rn})
	const postIndex = 1 << 23
	switch {
	case m.advance:
		word |= postIndex | 31<<rm
	case m.stride.register != nil:
		word |= postIndex
		operands = append(operands, operand{m.stride.register, rm})
	}
	text = fmt.Sprintf("%s%d %s, %s", mnemonic(direction, ""), ways, text, m.text(Bytes*len(xs)))
	emit(instruction{text: text, word: word, operands: operands})
}

func registerList(xs []Vec, arrangement string, field int) (text string, operands []operand) {
	for _, r := range consecutive(xs) {
		operands = append(operands, operand{r, field})
		field = implied
	}
	return "{" + strings.Join(slices.Repeat([]string{"v%d." + arrangement}, len(xs)), ", ") + "}", operands
}

func (m Mem) text(size int) string {
	switch {
	case m.advance:
		return fmt.Sprintf("[x%%d], #%d", size)
	case m.stride.register != nil:
		return "[x%d], x%d"
	case m.offset != 0:
		return fmt.Sprintf("[x%%d, #%d]", m.offset)
	}
	return "[x%d]"
}
