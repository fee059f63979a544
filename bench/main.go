//go:build linux

// Command bench runs ofdmlink beside liquid-dsp and FFTW, on the same simulated
// channels, and prints the ratios. Run it from the root of a checkout, on an idle
// machine with gcc, libliquid-dev and libfftw3-dev:
//
//	go run ./bench [kernels] [speed] [scaling] [sensitivity] [profiles]
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"
)

type section struct {
	name string
	run  func(*workdir) error
}

var sections = []section{
	{"kernels", kernels}, {"speed", speed}, {"scaling", scaling}, {"sensitivity", sensitivity}, {"profiles", profiles},
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(chosen []string) error {
	for _, name := range chosen {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			return fmt.Errorf("there is no section %q: use kernels, speed, scaling, sensitivity or profiles", name)
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "ofdmlink-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	w := &workdir{ctx, dir}
	if err := w.build(); err != nil {
		return err
	}
	for _, s := range sections {
		if len(chosen) == 0 || slices.Contains(chosen, s.name) {
			fmt.Printf("\n== %s\n", s.name)
			if err := s.run(w); err != nil {
				return err
			}
		}
	}
	return nil
}
