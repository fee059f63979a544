package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A surface is the set of things that a script can rely on, each as a line of words.
type surface map[string]bool

func (s surface) add(words ...string) { s[strings.TrimSpace(strings.Join(words, " "))] = true }

func (s surface) String() string { return strings.Join(slices.Sorted(maps.Keys(s)), "\n") + "\n" }

// A survey finds a build's surface by running its commands.
type survey struct {
	build
	surface
	dir string // for the commands' files
}

// survey covers the commands and profiles that have a file in configs, and ofdmsim.
func (b build) survey(configs string) (surface, error) {
	dir, err := os.MkdirTemp("", "survey")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	s := survey{b, surface{}, dir}
	steps := []func() error{s.fileRuns, s.experiments, func() error { _, err := s.flags("ofdmsim"); return err }}
	for _, command := range tomlNames(configs) {
		steps = append(steps, func() error { return s.configKeys(command) }, func() error { return s.liveRun(command) })
	}
	for _, profile := range tomlNames(filepath.Join(configs, "profiles")) {
		steps = append(steps, func() error { return s.profileKeys(profile) })
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return s.surface, nil
}

func tomlNames(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // a missing folder shows as a missing surface
	for _, e := range entries {
		if name, ok := strings.CutSuffix(e.Name(), ".toml"); ok {
			names = append(names, name)
		}
	}
	return names
}

var (
	helpFlag     = regexp.MustCompile(`(?m)^  (?:(-\w), |    )--([\w-]+)( \S)?`)
	helpCommands = regexp.MustCompile(`Available Commands:\n((?:  .*\n)+)`)
	validKeys    = regexp.MustCompile(`it has ([\w, ]+\w)`)
)

// flags adds the flags of a command and of its subcommands, and returns the former.
func (s survey) flags(command string) (names []string, err error) {
	help, err := s.run(s.dir, command+" --help")
	if err != nil {
		return nil, err
	}
	for _, m := range helpFlag.FindAllStringSubmatch(help, -1) {
		short, name, value := m[1], m[2], ""
		if m[3] != "" {
			value = "VALUE"
		}
		if s.add("flag", command, "--"+name, value); short != "" {
			s.add("flag", command, short, value)
		}
		names = append(names, name)
	}
	if m := helpCommands.FindStringSubmatch(help); m != nil {
		for line := range strings.Lines(m[1]) {
			if _, err := s.flags(command + " " + strings.Fields(line)[0]); err != nil {
				return nil, err
			}
		}
	}
	return names, nil
}

// configKeys tries each flag as a key. With a value that no key takes, the refusal tells which of the two is wrong.
func (s survey) configKeys(command string) error {
	names, err := s.flags(command)
	if err != nil {
		return err
	}
	for _, name := range names {
		if err := os.WriteFile(filepath.Join(s.dir, "key.toml"), []byte(name+" = [[]]\n"), 0o644); err != nil {
			return err
		}
		if refusal, _ := s.run(s.dir, command+" --config key.toml --check-config"); strings.Contains(refusal, name+": the value must be") {
			s.add("config", command, name)
		}
	}
	return nil
}

func (s survey) profileKeys(profile string) error {
	refusal, _ := s.run(s.dir, "ofdmtx --check-config --set nothing=1 --profile "+profile)
	m := validKeys.FindStringSubmatch(refusal)
	if m == nil {
		return fmt.Errorf("profile %s does not list its keys: %s", profile, refusal)
	}
	for key := range strings.SplitSeq(m[1], ", ") {
		s.add("profile", profile, key)
	}
	return nil
}

func (s survey) experiments() error {
	list, err := s.run(s.dir, "ofdmsim list")
	for line := range strings.Lines(list) {
		name, _, _ := strings.Cut(line, " ")
		s.add("experiment", name)
	}
	return err
}
