package options

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/modem"
)

// replayFlags are those of ofdmrx that say how to read and decode a recording.
var replayFlags = []string{"profile", "set", "format", "rate", "freq", "offset", "search", "workers"}

// Recording is what ofdmsim replay is told about its input. It takes ofdmrx's own flags and checks.
type Recording struct{ receive Receive }

// AddFlags binds the options to a command's flags.
func (r *Recording) AddFlags(cmd *cobra.Command) {
	var all cobra.Command
	r.receive.AddFlags(&all)
	for _, name := range replayFlags {
		cmd.Flags().AddFlag(all.Flags().Lookup(name))
	}
	for _, m := range methods {
		cmd.Flags().AddFlag(all.Flags().Lookup(m.name))
	}
}

// Resolve checks the options for the recording at a path, and that none of the outputs would replace an input.
func (r *Recording) Resolve(env *cli.Env, path string, outputs ...string) (*Common, error) {
	c := &r.receive.Common
	c.Radio.Name = device.Name{Kind: device.File, Target: path}
	return c, c.resolve(env, func() error {
		if path == port.Standard && cli.IsTerminal(env.Stdin) {
			return errors.New("IQ samples cannot come from a terminal: redirect standard input from a file or a pipe")
		}
		f := c.files()
		f.inputs = append(f.inputs, use{"radio", path})
		for _, name := range outputs {
			if _, err := os.Stat(filepath.Dir(name)); err == nil {
				f.outputs = append(f.outputs, use{"out", name})
			}
		}
		return cmp.Or(c.Radio.Check(false), f.check())
	})
}

// ProfileSettings is what --set and the flags of the methods change in the profile.
func (c *Common) ProfileSettings() []modem.Setting { return c.changes }
