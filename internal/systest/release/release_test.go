//go:build linux

package main

import (
	"bytes"
	"fmt"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"

	// The test cache cannot see what "go build" reads, but it does see imports.
	_ "github.com/ofdmlink/ofdmlink/internal/app/daemon"
	_ "github.com/ofdmlink/ofdmlink/internal/app/simcmd"
)

const root = "../../.."

var today build

func TestMain(m *testing.M) {
	dir := must(os.MkdirTemp("", "release"))
	defer os.RemoveAll(dir)
	today = must(newBuild(dir, root))
	m.Run()
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// eachRelease runs a check in a copy of each release's folder.
func eachRelease(t *testing.T, check func(t *testing.T, dir string)) {
	t.Parallel()
	for _, release := range must(os.ReadDir("testdata")) {
		t.Run(release.Name(), func(t *testing.T) {
			dir := t.TempDir()
			must(0, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", release.Name()))))
			check(t, dir)
		})
	}
}

func succeeds(t *testing.T, dir string, lines ...string) string {
	t.Helper()
	out, err := today.run(dir, lines...)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func sameFiles(t *testing.T, dir, got, want string) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, got))
	if !bytes.Equal(data, must(os.ReadFile(filepath.Join(dir, want)))) {
		t.Errorf("%s differs from %s (%v)", got, want, err)
	}
}

func TestExportedNamesStayCompatible(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		released, current := &apidiff.Module{Path: module}, &apidiff.Module{Path: module}
		var paths []string
		files, positions, imports := os.DirFS(filepath.Join(dir, apiDir)), token.NewFileSet(), map[string]*types.Package{}
		must(0, fs.WalkDir(files, ".", func(name string, _ fs.DirEntry, err error) error {
			if path, ok := strings.CutSuffix(module+name, apiExt); ok {
				data := bytes.NewReader(must(fs.ReadFile(files, name)))
				released.Packages = append(released.Packages, must(gcexportdata.Read(data, positions, imports, path)))
				paths = append(paths, path)
			}
			return err
		}))
		loaded, err := loadPackages(root, paths...)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range loaded {
			current.Packages = append(current.Packages, p.Types)
		}
		for _, change := range apidiff.ModuleChanges(released, current).Changes {
			if !change.Compatible {
				t.Error(change.Message)
			}
		}
	})
}

func TestNothingThatScriptsUseDisappears(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		found, err := today.survey(filepath.Join(dir, configsDir))
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(must(os.ReadFile(filepath.Join(dir, surfaceFile))))) {
			if line = strings.TrimSpace(line); !found[line] {
				t.Errorf("released and now gone: %s", line)
			}
		}
	})
}

func TestExampleConfigsStillOpen(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		for _, command := range tomlNames(filepath.Join(dir, configsDir)) {
			succeeds(t, dir, fmt.Sprintf("%s --config configs/%[1]s.toml --check-config", command))
		}
	})
}

func TestProfileFilesStillMeanTheBuiltInProfiles(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		for _, name := range tomlNames(filepath.Join(dir, configsDir, "profiles")) {
			succeeds(t, dir,
				fmt.Sprintf("ofdmtx --radio %s.sigmf --profile configs/profiles/%[1]s.toml --in recordings/payload.bin", name),
				fmt.Sprintf("ofdmrx --radio %s.sigmf --profile %[1]s --out %[1]s.out", name))
			sameFiles(t, dir, name+".out", "recordings/payload.bin")
		}
	})
}

func TestRecordingsOpenWhole(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		dir = filepath.Join(dir, recordingsDir)
		// Without its first quarter, the transfer needs its repair packets.
		transfer := must(os.ReadFile(filepath.Join(dir, "transfer.cs8")))
		must(0, os.WriteFile(filepath.Join(dir, "late.cs8"), transfer[len(transfer)/8*2:], 0o644))
		for got, line := range map[string]string{
			"custom.out":        "ofdmrx --radio custom.cs8 --profile custom.toml --out custom.out",
			"record.out":        "ofdmrx --radio record.sigmf --out record.out",
			"whole/payload.bin": "ofdmrx --radio transfer.cs8 --save-dir whole",
			"late/payload.bin":  "ofdmrx --radio late.cs8 --save-dir late",
		} {
			log := succeeds(t, dir, line)
			sameFiles(t, dir, got, "payload.bin")
			if strings.HasPrefix(got, "late") && strings.Contains(log, `"repaired_packets":0`) {
				t.Errorf("%s repaired nothing: %s", line, log)
			}
		}
	})
}
