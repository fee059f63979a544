//go:build linux

// Command bench runs ofdmlink beside liquid-dsp and FFTW, on the same simulated
// channels, and prints the ratios. Run it from the root of a checkout, on an idle
// machine with gcc, libliquid-dev and libfftw3-dev:
//
//	go run ./bench [SECTION...]
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
)

type section struct {
	name string
	run  func(*workdir) error
}

var sections = []section{
	{"kernels", kernels},
	{"speed", speed},
	{"scaling", scaling},
	{"arm", arm},
	{"sensitivity", sensitivity},
	{"profiles", profiles},
	{"widths", widths},
	{"boost", boost},
	{"mcs", mcsTable},
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(chosen []string) error {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no section %q: use some of %s", name, strings.Join(names, ", "))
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
