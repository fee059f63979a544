//go:build linux

// Command bench runs ofdmlink beside liquid-dsp and FFTW, on the same simulated
// channels, and prints the ratios. Run it from the root of a checkout, on an idle
// machine with gcc, libliquid-dev and libfftw3-dev:
//
//	go run ./bench [SECTION...]
package main

import (
	"context"
	"errors"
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

// goesBy lets "link" stand for all sections that begin with "link-".
func (s section) goesBy(name string) bool {
	return s.name == name || strings.HasPrefix(s.name, name+"-")
}

var sections = []section{
	{"kernels", kernels},
	{"speed", speed},
	{"scaling", scaling},
	{"idle", startAndIdle},
	{"arm", arm},
	{"sensitivity", sensitivity},
	{"profiles", profiles},
	{"widths", widths},
	{"auto", auto},
	{"small", small},
	{"boost", boost},
	{"mcs", mcsTable},
	{"neighbours", neighbours},
	{"link-speed", linkSpeed},
	{"link-ping", linkPing},
	{"link-recovery", linkRecovery},
	{"link-mcs-high", linkAgainstFixed(linkCases[0])},
	{"link-mcs-middle", linkAgainstFixed(linkCases[1])},
	{"link-mcs-low", linkAgainstFixed(linkCases[2])},
	{"link-mcs-narrow", linkAgainstFixed(linkCases[3])},
	{"link-ssh", linkSSH},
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
		if !slices.ContainsFunc(sections, func(s section) bool { return s.goesBy(name) }) {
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
		if len(chosen) == 0 || slices.ContainsFunc(chosen, s.goesBy) {
			fmt.Printf("\n== %s\n", s.name)
			if err := s.run(w); errors.Is(err, errors.ErrUnsupported) && len(chosen) == 0 {
				fmt.Println("skipped:", err)
			} else if err != nil {
				return err
			}
		}
	}
	return nil
}
