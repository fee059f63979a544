//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// workdir is a temporary folder with the programs under test and their files.
type workdir struct {
	ctx context.Context
	dir string
}

func (w *workdir) path(name string) string { return filepath.Join(w.dir, name) }

func (w *workdir) build() error {
	for _, command := range [][]string{
		{"go", "build", "-o", w.dir, "./cmd/..."},
		{"gcc", "-O2", "bench/peers/liquid.c", "-o", w.path("liquid"), "-lliquid", "-lm"},
		{"gcc", "-O2", "bench/peers/fftw.c", "-o", w.path("fftw"), "-lfftw3f"},
	} {
		if out, err := exec.CommandContext(w.ctx, command[0], command[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%srun this from the root of a checkout, with gcc, libliquid-dev and libfftw3-dev installed",
				strings.Join(command, " "), err, out)
		}
	}
	return nil
}

// job is one run of a program in the workdir.
type job struct {
	program string
	args    []string
	env     []string
	in, out string // files in the workdir; without out, the output is kept
}

// usage is what a job took.
type usage struct {
	cpu, wall time.Duration
	megabytes float64
	output    string
}

// lossExit is ofdmrx's status when packets are missing, which is a result here and no failure.
const lossExit = 3

func (w *workdir) run(j job) (usage, error) {
	var output, log bytes.Buffer
	cmd := exec.CommandContext(w.ctx, w.path(j.program), j.args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = w.dir, append(os.Environ(), j.env...), &output, &log
	if j.in != "" {
		in, err := os.Open(w.path(j.in))
		if err != nil {
			return usage{}, err
		}
		defer in.Close()
		cmd.Stdin = in
	}
	if j.out != "" {
		out, err := os.Create(w.path(j.out))
		if err != nil {
			return usage{}, err
		}
		defer out.Close()
		cmd.Stdout = out
	}
	began := time.Now()
	err := cmd.Run()
	if exit, exited := errors.AsType[*exec.ExitError](err); err != nil && (!exited || exit.ExitCode() != lossExit) {
		return usage{}, fmt.Errorf("%s %s: %w\n%s", j.program, strings.Join(j.args, " "), err, &log)
	}
	state := cmd.ProcessState
	return usage{
		cpu: state.UserTime() + state.SystemTime(), wall: time.Since(began), output: output.String(),
		megabytes: float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024,
	}, nil
}

// best keeps the shortest times of a few runs, which other work on the machine has disturbed least.
func (w *workdir) best(j job) (usage, error) {
	const runs = 3
	best, err := w.run(j)
	for i := 1; i < runs && err == nil; i++ {
		var u usage
		u, err = w.run(j)
		best.cpu, best.wall = min(best.cpu, u.cpu), min(best.wall, u.wall)
	}
	return best, err
}

func (w *workdir) size(name string) (float64, error) {
	info, err := os.Stat(w.path(name))
	if err != nil {
		return 0, err
	}
	return float64(info.Size()), nil
}
