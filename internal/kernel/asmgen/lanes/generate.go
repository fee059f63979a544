// Package lanes lets a kernel on float32 and complex64 be written once and
// generated for both AVX2 and AVX-512. Its tables of kernels also drive package neon.
package lanes

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/mmcloughlin/avo/build"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/gofile"
	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/neon"
)

// A Kernel is one function. The package calls it by Name, and supplies its
// portable twin as Name+"Go".
type Kernel struct {
	Name string
	// Signature follows the name in a Go declaration. It uses built-in types only.
	Signature string
	Body      func(ISA)
	// NEON is the body for arm64.
	NEON func()
}

// Generate writes the assembly into the package at dir, together with the Go
// files that choose between it and the portable twins.
func Generate(dir string, kernels []Kernel) {
	generateAMD64(dir, kernels, true)
	generateARM64(dir, kernels, true)
	var src strings.Builder
	for _, k := range kernels {
		fmt.Fprintf(&src, "\nfunc %s%s { %s }\n", k.Name, k.Signature, k.call("Go"))
	}
	gofile.Write(filepath.Join(dir, "kernels_other.go"), "!(amd64 || arm64) || noasm", src.String())
}

// GenerateWithoutTwins is Generate for a package whose portable path is another
// algorithm. It must not call the kernels at the portable level.
func GenerateWithoutTwins(dir string, kernels []Kernel) {
	generateAMD64(dir, kernels, false)
	generateARM64(dir, kernels, false)
}

const importSIMD = "\nimport \"github.com/ofdmlink/ofdmlink/internal/kernel/simd\"\n"

func generateARM64(dir string, kernels []Kernel, twins bool) {
	var src strings.Builder
	if twins {
		src.WriteString(importSIMD)
	}
	var bodies []neon.Kernel
	for _, k := range kernels {
		call := k.call("NEON")
		if twins {
			call = fmt.Sprintf("switch simd.Active {\ncase simd.NEON:\n%s\ndefault:\n%s\n}", call, k.call("Go"))
		}
		fmt.Fprintf(&src, "\nfunc %s%s {\n%s\n}\n", k.Name, k.Signature, call)
		bodies = append(bodies, neon.Kernel{Name: k.Name + "NEON", Signature: k.Signature, Body: k.NEON})
	}
	neon.Generate(filepath.Join(dir, "kernels"), src.String(), bodies)
}

func generateAMD64(dir string, kernels []Kernel, twins bool) {
	var src strings.Builder
	src.WriteString(importSIMD)
	build.ConstraintExpr("!noasm")
	for _, k := range kernels {
		fmt.Fprintf(&src, "\nfunc %s%s {\nswitch simd.Active {\ncase simd.AVX512:\n%s\n", k.Name, k.Signature, k.call("AVX512"))
		if twins {
			fmt.Fprintf(&src, "case simd.AVX2:\n%s\ndefault:\n%s\n}\n}\n", k.call("AVX2"), k.call("Go"))
		} else {
			fmt.Fprintf(&src, "default:\n%s\n}\n}\n", k.call("AVX2"))
		}
		for _, v := range []ISA{AVX2, AVX512} {
			fmt.Fprintf(&src, "\n//go:noescape\nfunc %s%s%s\n", k.Name, v.name, k.Signature)
			labels = 0
			build.TEXT(k.Name+v.name, build.NOSPLIT, "func"+k.Signature)
			k.Body(v)
			build.VZEROUPPER()
			build.RET()
		}
	}
	gofile.Write(filepath.Join(dir, "kernels_amd64.go"), "!noasm", src.String())
	assembly := filepath.Join(dir, "kernels_amd64.s")
	gofile.Check(flag.Set("out", assembly))
	build.Generate()
	gofile.Check(checkAVX2(assembly))
}

// call returns a statement that hands the kernel's arguments to one version of it.
func (k Kernel) call(version string) string {
	expr, err := parser.ParseExpr("func" + k.Signature)
	gofile.Check(err)
	signature := expr.(*ast.FuncType)
	var args []string
	for _, field := range signature.Params.List {
		for _, name := range field.Names {
			args = append(args, name.Name)
		}
	}
	call := fmt.Sprintf("%s%s(%s)", k.Name, version, strings.Join(args, ", "))
	if signature.Results != nil {
		return "return " + call
	}
	return call
}

// checkAVX2 fails if an AVX2 kernel needs AVX-512, which no test on a CPU with
// both would notice. avo hands out registers above 15 when it runs short.
func checkAVX2(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	wide := regexp.MustCompile(`Requires:.*AVX512|\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b`)
	for _, function := range strings.Split(string(text), "// func ")[1:] {
		name, _, _ := strings.Cut(function, "(")
		if use := wide.FindString(function); use != "" && strings.HasSuffix(name, AVX2.name) {
			return fmt.Errorf("%s needs AVX-512: %s", name, use)
		}
	}
	return nil
}
