// Package layout_test holds the order in which the module's rooms, its groups
// of packages, may import each other.
package layout_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/ofdmlink/ofdmlink/"

// floors lists the rooms from the bottom up. A package may import from its own
// floor and from those below.
var floors = [][]string{
	{"internal/base", "configs"},
	{"internal/kernel"},
	{"dsp"},
	{"internal/numeric"},
	{"internal/fec"},
	{"framing"},
	{"radio"},
	{"internal/phy"},
	{"sim"},
	{"modem"},
	{"link"},
	{"internal/lab"},
	{"internal/cli"},
	{"internal/payload"},
	{"internal/observe"},
	{"internal/app"},
	{"internal/systest", "bench", "cmd"},
}

func floorOf(dir string) (floor int, found bool) {
	for floor, rooms := range floors {
		for _, room := range rooms {
			if strings.HasPrefix(dir+"/", room+"/") {
				return floor, true
			}
		}
	}
	return 0, false
}

// The files are parsed whatever their build tags, so that the order holds on
// every platform. Tests may import from above.
func TestImportsRunDownward(t *testing.T) {
	tree := os.DirFS("../../..")
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case entry.IsDir() && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case path.Ext(name) == ".go" && !strings.HasSuffix(name, "_test.go"):
			return checkImports(t, tree, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func checkImports(t *testing.T, tree fs.FS, name string) error {
	t.Helper()
	source, err := fs.ReadFile(tree, name)
	if err != nil {
		return err
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
	if err != nil {
		return err
	}
	floor, found := floorOf(path.Dir(name))
	if !found {
		t.Errorf("%s is in no room: move it into one, or add its room to floors", name)
		return nil
	}
	for _, spec := range file.Imports {
		imported, err := strconv.Unquote(spec.Path.Value)
		if err != nil {
			return err
		}
		dir, ours := strings.CutPrefix(imported, module)
		if other, _ := floorOf(dir); ours && other > floor {
			t.Errorf("%s imports %s, which is above it: move what they share downward", name, dir)
		}
	}
	return nil
}
