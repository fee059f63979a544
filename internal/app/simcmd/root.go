// Package simcmd is the command line of ofdmsim.
package simcmd

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/lab"
)

// Run runs ofdmsim and returns its exit status. Cancelling ctx stops it cleanly.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	return cli.Run(ctx, command, args, stdin, stdout, stderr)
}

func command(env *cli.Env) *cobra.Command {
	root := &cobra.Command{
		Use:     "ofdmsim",
		Short:   "Simulated radio channels and experiments for ofdmlink",
		Example: "  ofdmtx --radio - < f | ofdmsim channel --channel cheap --snr 12 | ofdmrx --radio - > g\n  ofdmsim run link-per --quick --out results",
	}
	experiments := catalogue(lab.Experiments())
	root.AddCommand(channelCommand(env), airCommand(env), replayCommand(env), listCommand(experiments), runCommand(experiments, env.Log))
	return root
}
