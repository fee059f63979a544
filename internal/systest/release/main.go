// Command release stores what a released commit promises, in a folder of
// testdata. The package's tests hold every later commit to each such folder.
//
//	go run ./internal/systest/release COMMIT
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// The parts of a release's folder.
const (
	apiDir        = "api"
	configsDir    = "configs"
	recordingsDir = "recordings"
	surfaceFile   = "surface.txt"
)

func main() {
	if len(os.Args) != 2 || strings.HasPrefix(os.Args[1], "-") {
		fmt.Fprintln(os.Stderr, "usage: go run ./internal/systest/release COMMIT")
		os.Exit(2)
	}
	if err := addRelease(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func addRelease(commit string) error {
	root, err := run(".", "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return err
	}
	root = strings.TrimSpace(root)
	hash, err := run(root, "git", "rev-parse", "--verify", commit+"^{commit}")
	if err != nil {
		return fmt.Errorf("this clone has no commit %s: if it is shallow, run git fetch --unshallow --tags", commit)
	}
	folder := filepath.Join(root, "internal/systest/release/testdata", hash[:7])
	if _, err := os.Stat(folder); err == nil {
		return fmt.Errorf("%s exists, and what a release promised never changes", folder)
	}
	work, err := os.MkdirTemp("", "release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	if _, err := run(root, "sh", "-c", `git archive "$0" | tar -x -C "$1"`, strings.TrimSpace(hash), work); err != nil {
		return err
	}
	if err := store(folder, work); err != nil {
		return errors.Join(err, os.RemoveAll(folder))
	}
	fmt.Println("commit", folder)
	return nil
}

// store fills a release's folder from its source tree.
func store(folder, tree string) error {
	if err := os.CopyFS(filepath.Join(folder, configsDir), os.DirFS(filepath.Join(tree, "configs"))); err != nil {
		return err
	}
	if err := os.Remove(filepath.Join(folder, configsDir, "configs.go")); err != nil {
		return err
	}
	if err := storeAPI(filepath.Join(folder, apiDir), tree); err != nil {
		return err
	}
	b, err := newBuild(filepath.Join(tree, "bin"), tree)
	if err != nil {
		return err
	}
	if err := b.storeRecordings(filepath.Join(folder, recordingsDir)); err != nil {
		return err
	}
	found, err := b.survey(filepath.Join(folder, configsDir))
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, surfaceFile), []byte(found.String()), 0o644)
}

// A build is a folder with the commands of one commit.
type build string

func newBuild(dir, tree string) (build, error) {
	_, err := run(tree, "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", dir+"/", "./cmd/...")
	return build(dir), err
}

// command prepares a line of words, the first of which is one of the build's commands.
func (b build) command(dir, line string) *exec.Cmd {
	words := strings.Fields(line)
	cmd := exec.Command(filepath.Join(string(b), words[0]), words[1:]...)
	cmd.Dir = dir
	return cmd
}

// run runs the lines in turn, and returns both outputs of the last that ran.
func (b build) run(dir string, lines ...string) (out string, err error) {
	for _, line := range lines {
		if out, err = output(b.command(dir, line)); err != nil {
			break
		}
	}
	return out, err
}

func run(dir, program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	return output(cmd)
}

func output(cmd *exec.Cmd) (string, error) {
	out, err := cmd.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return string(out), err
}
