package neon

import (
	"encoding/binary"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// word is a line of the generated assembly.
type word struct {
	bits        uint32
	text, where string
}

var wordLine = regexp.MustCompile(`^\tWORD \$0x([0-9a-f]{8}) // (.+)$`)

// generatedWords returns every encoded instruction in the project.
func generatedWords(t *testing.T) (words []word) {
	t.Helper()
	project := os.DirFS("../../../..")
	err := fs.WalkDir(project, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_arm64.s") {
			return err
		}
		text, err := fs.ReadFile(project, path)
		for i, line := range strings.Split(string(text), "\n") {
			where := fmt.Sprint(path, ":", i+1)
			if m := wordLine.FindStringSubmatch(line); m != nil {
				bits, _ := strconv.ParseUint(m[1], 16, 32)
				words = append(words, word{uint32(bits), m[2], where})
			} else if strings.Contains(line, "WORD") {
				t.Errorf("%s: a word without its mnemonic", where)
			}
		}
		return err
	})
	if err != nil || len(words) == 0 {
		t.Fatalf("found %d words: %v", len(words), err)
	}
	return words
}

// binutils runs a tool for arm64 on a file with the given contents, which is its last argument.
func binutils(t *testing.T, contents []byte, tool string, args ...string) string {
	t.Helper()
	tool = "aarch64-linux-gnu-" + tool
	if _, err := exec.LookPath(tool); err != nil && os.Getenv("OFDMLINK_REQUIRE_TOOLS") == "" {
		t.Skip("install binutils-aarch64-linux-gnu")
	}
	cmd := exec.CommandContext(t.Context(), tool, append(args, "input")...)
	cmd.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(cmd.Dir, "input"), contents, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", tool, err, out)
	}
	return string(out)
}

var (
	disassembled  = regexp.MustCompile(`(?m)^ *[0-9a-f]+:\t[0-9a-f]{8} \t(.*)$`)
	registerRange = regexp.MustCompile(`v(\d+)(\.\w+)-v(\d+)\.\w+`)
)

// spellOut lists the registers that objdump gives as a range.
func spellOut(text string) string {
	return registerRange.ReplaceAllStringFunc(text, func(s string) string {
		m := registerRange.FindStringSubmatch(s)
		first, _ := strconv.Atoi(m[1])
		last, _ := strconv.Atoi(m[3])
		var list []string
		for n := first; n <= last; n++ {
			list = append(list, fmt.Sprint("v", n, m[2]))
		}
		return strings.Join(list, ", ")
	})
}

func TestEveryWordIsWhatItsMnemonicSays(t *testing.T) {
	words := generatedWords(t)
	var code []byte
	for _, w := range words {
		code = binary.LittleEndian.AppendUint32(code, w.bits)
	}
	lines := disassembled.FindAllStringSubmatch(binutils(t, code, "objdump", "-D", "-b", "binary", "-m", "aarch64"), -1)
	if len(lines) != len(words) {
		t.Fatalf("objdump shows %d instructions of %d", len(lines), len(words))
	}
	for i, w := range words {
		if got := spellOut(strings.Join(strings.Fields(lines[i][1]), " ")); got != w.text {
			t.Errorf("%s: %08x is %q, not %q", w.where, w.bits, got, w.text)
		}
	}
}

func TestEveryWordIsARMv8Point0(t *testing.T) {
	var source []byte
	for _, w := range generatedWords(t) {
		source = append(source, w.text+"\n"...)
	}
	// The assembler refuses later instructions, and warns of those whose result is unpredictable.
	if out := binutils(t, source, "as", "-march=armv8-a"); out != "" {
		t.Error(out)
	}
}
