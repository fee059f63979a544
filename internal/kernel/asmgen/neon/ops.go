package neon

import (
	"fmt"
	"strings"
)

// An Op is an instruction on vector registers, under its name in the Arm
// Architecture Reference Manual. Operands are in that manual's order.
type Op struct {
	text string
	word uint32
}

// Of returns the result in a new register.
func (op Op) Of(operands ...Vec) Vec { return op.Into(NewVec(), operands...) }

// Into puts the result in dst, which some instructions also read, and returns dst.
func (op Op) Into(dst Vec, operands ...Vec) Vec {
	in := instruction{text: op.text, word: op.word, operands: []operand{{dst.register, rd}}}
	for i, x := range operands {
		in.operands = append(in.operands, operand{x.register, [...]int{rn, rm}[i]})
	}
	if op == MOV { // an ORR of the source with itself
		in.operands = append(in.operands, operand{operands[0].register, rm})
	}
	emit(in)
	return dst
}

// A Size is the width of a lane.
type Size uint32

// Lanes of 8, 16, 32 and 64 bits.
const (
	B Size = iota
	H
	S
	D
)

func (s Size) bits() uint32   { return 8 << s }
func (s Size) letter() string { return "bhsd"[s : s+1] }

// full and half name a whole register and its lower half, with a verb for its number.
func (s Size) full() string { return fmt.Sprintf("v%%d.%d%s", 128/s.bits(), s.letter()) }
func (s Size) half() string { return fmt.Sprintf("v%%d.%d%s", 64/s.bits(), s.letter()) }

func op(name string, word uint32, operands ...string) Op {
	return Op{name + " " + strings.Join(operands, ", "), word}
}

func twoSame(name string, word uint32, s Size) Op { return op(name, word, s.full(), s.full()) }
func threeSame(name string, word uint32, s Size) Op {
	return op(name, word, s.full(), s.full(), s.full())
}

// Instructions on float32. Those that end in P work on neighbouring lanes, first
// of one operand and then of the other.
var (
	FADD   = threeSame("fadd", 0x4e20d400, S)
	FSUB   = threeSame("fsub", 0x4ea0d400, S)
	FMUL   = threeSame("fmul", 0x6e20dc00, S)
	FDIV   = threeSame("fdiv", 0x6e20fc00, S)
	FMLA   = threeSame("fmla", 0x4e20cc00, S) // dst += a·b
	FMLS   = threeSame("fmls", 0x4ea0cc00, S) // dst −= a·b
	FMAX   = threeSame("fmax", 0x4e20f400, S) // NaN if either is
	FMIN   = threeSame("fmin", 0x4ea0f400, S)
	FMINNM = threeSame("fminnm", 0x4ea0c400, S) // the other, if one is a quiet NaN
	FADDP  = threeSame("faddp", 0x6e20d400, S)
	FMAXP  = threeSame("fmaxp", 0x6e20f400, S)
	FCMEQ  = threeSame("fcmeq", 0x4e20e400, S)
	FCMGT  = threeSame("fcmgt", 0x6ea0e400, S)
	FACGT  = threeSame("facgt", 0x6ea0ec00, S) // |a| > |b|
	FABS   = twoSame("fabs", 0x4ea0f800, S)
	FNEG   = twoSame("fneg", 0x6ea0f800, S)
	FSQRT  = twoSame("fsqrt", 0x6ea1f800, S)
	FCVTNS = twoSame("fcvtns", 0x4e21a800, S) // to the nearest int32, saturating, and zero for NaN
)

// Instructions on float64.
var (
	FMUL64 = threeSame("fmul", 0x6e60dc00, D)
	FMLA64 = threeSame("fmla", 0x4e60cc00, D)
	FNEG64 = twoSame("fneg", 0x6ee0f800, D)
	FCVTN  = op("fcvtn", 0x0e616800, S.half(), D.full())
)

// Instructions on bits.
var (
	AND = threeSame("and", 0x4e201c00, B)
	BIC = threeSame("bic", 0x4e601c00, B) // a &^ b
	EOR = threeSame("eor", 0x6e201c00, B)
	BIT = threeSame("bit", 0x6ea01c00, B) // dst takes the bits of a where b is set
	MOV = Op{"mov v%[1]d.16b, v%[2]d.16b", 0x4ea01c00}

	zero = op("movi", 0x6f00e400, D.full(), "#0x0")
)

// Lane returns FMUL, FMLA or FMLS with lane i of its last operand in every lane.
func (op Op) Lane(i int) Op {
	word, ok := map[Op]uint32{FMUL: 0x4f809000, FMLA: 0x4f801000, FMLS: 0x4f805000}[op]
	if !ok {
		panic("no form by element: " + op.text)
	}
	return Op{fmt.Sprintf("%ss[%d]", strings.TrimSuffix(op.text, "4s"), i), word | uint32(i&1)<<21 | uint32(i>>1)<<11}
}

func sized(name string, word uint32) func(Size) Op {
	return func(s Size) Op { return threeSame(name, word|uint32(s)<<22, s) }
}

// Instructions on integers, and permutations, for lanes of any size that they allow.
var (
	ADD      = sized("add", 0x4e208400)
	SUB      = sized("sub", 0x6e208400)
	MLA      = sized("mla", 0x4e209400)
	ADDP     = sized("addp", 0x4e20bc00)
	SMAX     = sized("smax", 0x4e206400)
	SMIN     = sized("smin", 0x4e206c00)
	SABD     = sized("sabd", 0x4e207400)     // |a−b|
	UQSUB    = sized("uqsub", 0x6e202c00)    // max(a−b, 0)
	SQRDMULH = sized("sqrdmulh", 0x6e20b400) // the rounded product of two fractions
	CMEQ     = sized("cmeq", 0x6e208c00)
	CMGT     = sized("cmgt", 0x4e203400)
	ZIP1     = sized("zip1", 0x4e003800) // the lower halves, in turn
	ZIP2     = sized("zip2", 0x4e007800) // the upper halves
	UZP1     = sized("uzp1", 0x4e001800) // the even lanes
	UZP2     = sized("uzp2", 0x4e005800) // the odd lanes

	REV64 = twoSame("rev64", 0x4ea00800, S)                           // exchanges neighbouring float32
	SQXTN = op("sqxtn", 0x0e614800, H.half(), S.full())               // saturates int32 to int16
	SWAP  = op("ext", 0x6e004000, B.full(), B.full(), B.full(), "#8") // of a register with itself, exchanges its halves
)

// DUP copies lane i to every lane.
func DUP(s Size, i int) Op {
	return op("dup", 0x4e000400|uint32(2*i+1)<<s<<16, s.full(), fmt.Sprintf("v%%d.%s[%d]", s.letter(), i))
}

// SHL shifts left.
func SHL(s Size, n uint32) Op {
	return op("shl", 0x4f005400|(s.bits()+n)<<16, s.full(), s.full(), fmt.Sprint("#", n))
}

func shiftRight(name string, word uint32) func(Size, uint32) Op {
	return func(s Size, n uint32) Op {
		return op(name, word|(2*s.bits()-n)<<16, s.full(), s.full(), fmt.Sprint("#", n))
	}
}

// Instructions that shift right.
var (
	USRA  = shiftRight("usra", 0x6f001400)  // dst += a>>n
	SRI   = shiftRight("sri", 0x6f004400)   // dst keeps its n highest bits, and takes a>>n below them
	SCVTF = shiftRight("scvtf", 0x4f00e400) // the float a/2ⁿ
)

func widening(name string, word uint32) func(Size, Vec) (lower, upper Vec) {
	return func(s Size, x Vec) (lower, upper Vec) {
		const second = 1 << 30
		w := word | s.bits()<<16
		return op(name, w, (s + 1).full(), s.half()).Of(x), op(name+"2", w|second, (s + 1).full(), s.full()).Of(x)
	}
}

// These double the width of signed and of unsigned lanes.
var (
	SXTL = widening("sxtl", 0x0f00a400)
	UXTL = widening("uxtl", 0x2f00a400)
)

// TBL returns the bytes of up to four registers that are picked by indices.
func TBL(table []Vec, indices Vec) Vec {
	out := NewVec()
	text, list := registerList(table, "16b", rn)
	emit(instruction{
		text: "tbl v%d.16b, " + text + ", v%d.16b", word: 0x4e000000 | uint32(len(table)-1)<<13,
		operands: append(append([]operand{{out.register, rd}}, list...), operand{indices.register, rm}),
	})
	return out
}

// Broadcast returns the low bits of r in every lane.
func Broadcast(s Size, r Reg) Vec {
	source := "w%d"
	if s == D {
		source = "x%d"
	}
	return op("dup", 0x4e000c00|1<<s<<16, s.full(), source).Of(Vec(r))
}

// Low returns the lower half of x.
func Low(x Vec) Reg { return Reg(op("fmov", 0x9e660000, "x%d", "d%d").Into(Vec(NewReg()), x)) }
