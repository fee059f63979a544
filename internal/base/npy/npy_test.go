package npy

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

var matrix = [][]complex64{{1, 2i, 3}, {-4, 5 + 0.5i, 6}}

// numpy runs a script in a folder.
func numpy(t *testing.T, dir, script string) {
	t.Helper()
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import importlib.util as u; assert u.find_spec('numpy')").Run() != nil {
			continue
		}
		cmd := exec.Command(python, "-c", "import numpy as np\n"+script)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return
	}
	if os.Getenv("OFDMLINK_REQUIRE_TOOLS") != "" {
		t.Fatal("OFDMLINK_REQUIRE_TOOLS is set, and there is no NumPy")
	}
	t.Skip("there is no NumPy")
}

// write leaves the file open, as a program that is killed does.
func write(t *testing.T, path string, values []byte) {
	t.Helper()
	w, err := Create(path, 3)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { w.Close() })
	if _, err := w.Write(values); err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) ([][]complex64, error) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return Read(bytes.NewReader(data))
}

func TestAgainstNumPy(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "empty.npy"), nil)
	write(t, filepath.Join(dir, "torn.npy"), append(AppendValues(AppendValues(nil, matrix[0]), matrix[1]), "part of a row"...))
	numpy(t, dir, `
assert np.load("empty.npy").shape == (0, 3)
h = np.load("torn.npy")
assert h.dtype == np.complex64 and h.tolist() == [[1, 2j, 3], [-4, 5+.5j, 6]], h
np.save("double", h.astype(complex))
np.save("fortran", np.asfortranarray(h.astype(">c16")))
np.lib.format.write_array(open("version2.npy", "wb"), h, version=(2, 0))
np.save("slice", h[::-1, ::2])
np.save("row", h[1])
np.save("real", h.real)
np.save("whole", [1, 0, -2])
np.save("cube", h[None])
np.save("records", np.zeros(2, dtype=[("h", "c8")]))
np.savez(open("archive.npy", "wb"), h)`)
	for name, want := range map[string][][]complex64{
		"empty": {}, "torn": matrix, "double": matrix, "fortran": matrix, "version2": matrix,
		"slice": {{-4, 6}, {1, 3}}, "row": matrix[1:], "real": {{1, 0, 3}, {-4, 5, 6}}, "whole": {{1, 0, -2}},
	} {
		if got, err := readFile(t, filepath.Join(dir, name+".npy")); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v, %v; want %v", name, got, err, want)
		}
	}
	for name, want := range map[string]string{"cube": "3 dimensions", "records": "astype", "archive": "savez"} {
		if _, err := readFile(t, filepath.Join(dir, name+".npy")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", name, err, want)
		}
	}
}

func TestRefusesDamagedFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "h.npy")
	write(t, path, AppendValues(nil, matrix[0]))
	whole, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for n := range whole {
		if _, err := Read(bytes.NewReader(whole[:n])); err == nil {
			t.Errorf("the first %d of %d bytes were accepted", n, len(whole))
		}
	}
	for _, shape := range []string{"(4294967296, 4294967296)", "(99999999999999999999, 1)", "(4000000000, 0)"} {
		_, err := Read(strings.NewReader(strings.Replace(string(whole), "(1, 3)", shape, 1)))
		if err == nil || !strings.Contains(err.Error(), "too large") {
			t.Errorf("%s: %v", shape, err)
		}
	}
}
