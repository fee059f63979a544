package options

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

// use is a path or "-", and the flag that gave it.
type use struct{ flag, name string }

// uses leaves out the names that are empty or of sockets.
func uses(flag string, names ...string) (all []use) {
	for _, name := range names {
		if _, isUDP, _ := port.UDPAddress(name); name != "" && !isUDP {
			all = append(all, use{flag, name})
		}
	}
	return all
}

// files is everything that a command reads and writes.
type files struct{ inputs, outputs []use }

// files starts with the settings, which no output may replace either.
func (c *Common) files() *files {
	f := &files{inputs: slices.Concat(uses("config", c.config), uses("key", c.keyFile))}
	if !slices.Contains(modem.Profiles(), c.profile) {
		f.inputs = append(f.inputs, use{"profile", c.profile})
	}
	return f
}

// check refuses outputs that would destroy an input or each other, or cannot be made.
func (f *files) check() error {
	for i, in := range f.inputs {
		for _, other := range f.inputs[:i] {
			if in.name == port.Standard && other.name == port.Standard {
				return cli.BadFlag(in.flag, "--%s reads standard input too: give one of them a path", other.flag)
			}
		}
	}
	for i, out := range f.outputs {
		for _, in := range f.inputs {
			if iqfile.Overwrites(out.name, in.name) {
				return cli.BadFlag(out.flag, "%s is also the input of --%s, and would be destroyed: choose another path", describe(out.name), in.flag)
			}
		}
		for _, other := range f.outputs[:i] {
			if port.IsStdout(out.name) && port.IsStdout(other.name) {
				return cli.BadFlag(out.flag, "--%s writes to standard output too: give it a path, or %s to discard it", other.flag, os.DevNull)
			}
			if iqfile.Overwrites(out.name, other.name) || iqfile.Overwrites(other.name, out.name) {
				return cli.BadFlag(out.flag, "--%s writes to %s too: choose another path", other.flag, describe(other.name))
			}
		}
	}
	for _, out := range f.outputs {
		if err := checkPlace(out.name); err != nil {
			return cli.Failed(&cli.FlagError{Flag: out.flag, Err: err})
		}
	}
	return nil
}

func describe(output string) string {
	if output == port.Standard {
		return "standard output"
	}
	return output
}

// checkPlace finds out early that an output cannot be made, so that no other is emptied in vain.
func checkPlace(name string) error {
	if name == port.Standard {
		return nil
	}
	stat, err := os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(name)); err != nil {
			return errors.New("the folder " + filepath.Dir(name) + " does not exist: create it first")
		}
		return nil
	case err == nil && stat.IsDir():
		return errors.New(name + " is a folder: give a file's name")
	}
	return err
}

// checkReadable refuses an input that is missing or is a folder.
func checkReadable(inputs []use) error {
	for _, in := range inputs {
		if in.name == port.Standard {
			if stat, err := os.Stdin.Stat(); err == nil && stat.IsDir() {
				return cli.Failed(cli.BadFlag(in.flag, "standard input is a folder: redirect a file"))
			}
			continue
		}
		stat, err := os.Stat(in.name)
		if err == nil && stat.IsDir() {
			err = errors.New(in.name + " is a folder: give a file's name")
		}
		if err != nil {
			return cli.Failed(&cli.FlagError{Flag: in.flag, Err: err})
		}
	}
	return nil
}

// checkPorts refuses the first name that is no port's.
func checkPorts(flag string, output bool, names ...string) error {
	for _, name := range names {
		if err := port.CheckName(name, output); err != nil {
			return &cli.FlagError{Flag: flag, Err: err}
		}
	}
	return nil
}

// NoArguments refuses what is not a flag. It is most likely meant as a file.
func NoArguments(_ *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%q belongs to no flag: an IQ file follows --radio, and a payload file --in or --out", args[0])
	}
	return nil
}
