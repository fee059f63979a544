// Package neon emits kernels for arm64, which avo does not know. As with avo, a
// kernel is a Go function that emits instructions on virtual registers.
//
// Go's assembler lacks most vector instructions, so all of them are written as
// words, each beside its text in the syntax of GNU objdump. They are all of
// ARMv8.0, which is what a Raspberry Pi 3 or 4 has.
package neon

import (
	"fmt"
	"os"
	"strings"

	"github.com/mmcloughlin/avo/gotypes"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/gofile"
)

// A Kernel is one function.
type Kernel struct {
	Name string
	// Signature follows the name in a Go declaration. It uses built-in types only.
	Signature string
	Body      func()
}

// Generate writes the kernels to stem_arm64.s. Their declarations go to
// stem_arm64.go, after the Go source in preamble.
func Generate(stem, preamble string, kernels []Kernel) {
	var stubs, assembly strings.Builder
	assembly.WriteString(gofile.Header("!noasm") + "#include \"textflag.h\"\n")
	for _, k := range kernels {
		fmt.Fprintf(&stubs, "\n//go:noescape\nfunc %s%s\n", k.Name, k.Signature)
		text, err := k.assemble()
		gofile.Check(err)
		assembly.WriteString(text)
	}
	gofile.Write(stem+"_arm64.go", "!noasm", preamble+stubs.String())
	gofile.Check(os.WriteFile(stem+"_arm64.s", []byte(assembly.String()), 0o644))
}

// function is a kernel in the making.
type function struct {
	signature *gotypes.Signature
	code      []instruction
	labels    int
}

// current receives the instructions.
var current *function

func (k Kernel) assemble() (string, error) {
	signature, err := gotypes.ParseSignature("func" + k.Signature)
	if err != nil {
		return "", err
	}
	current = &function{signature: signature}
	k.Body()
	Scalar("RET")
	if err := allocate(current.code); err != nil {
		return "", fmt.Errorf("%s: %w", k.Name, err)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "\n// func %[1]s%[2]s\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n", k.Name, k.Signature, signature.Bytes())
	for _, in := range current.code {
		text.WriteString(in.String() + "\n")
	}
	return text.String(), nil
}

// An instruction is a line of assembly.
type instruction struct {
	// text has a %d for the number of each operand.
	text     string
	operands []operand
	// word is the encoding without the operands, or zero if text is for Go's assembler.
	word uint32
	// label is defined here, and target is where a branch goes.
	label, target string
}

// An operand is a register and the lowest bit of its field in the encoding.
type operand struct {
	*register
	field int
}

// The fields of an encoding, by their names in Arm's manual.
const (
	rd, rn, rt2, rm = 0, 5, 10, 16
	// implied is for the registers of a list that follow the first.
	implied = 32
)

func emit(in instruction) { current.code = append(current.code, in) }

func (in instruction) String() string {
	if in.label != "" {
		return "\n" + in.label + ":"
	}
	word := in.word
	var numbers []any
	for _, o := range in.operands {
		numbers = append(numbers, o.number)
		word |= uint32(o.number) << o.field
	}
	text := fmt.Sprintf(in.text, numbers...) + in.target
	if in.word == 0 {
		return "\t" + text
	}
	return fmt.Sprintf("\tWORD $0x%08x // %s", word, text)
}
