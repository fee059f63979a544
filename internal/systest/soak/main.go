// Command soak runs the code of ofdmrx for a long time, as fast as it goes and
// with faults injected. It fails if a wrong byte is delivered, a loss goes
// uncounted, or the heap, the goroutines or the descriptors grow.
//
//	go run ./internal/systest/soak --samples 5G
package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/cli"
)

func main() { cli.Main(command) }

func command(env *cli.Env) *cobra.Command {
	samples, rounds := 5e9, 20
	cmd := &cobra.Command{
		Use:  "soak",
		Long: "Feed ofdmrx over rtl_tcp in rounds. Each has sample gaps, a stalled output, stalled web clients and a disconnection.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			result, err := soak(cmd.Context(), int64(samples), rounds, env.Stdout)
			if err == nil {
				fmt.Fprintln(env.Stdout, result)
				err = result.verdict()
			}
			return cli.Failed(err)
		},
	}
	cmd.Flags().Var(cli.Number(&samples, "", 1, 1e15), "samples", "the least `number` of samples")
	cmd.Flags().Var(cli.Count(&rounds, 2, 1e6), "rounds", "the `number` of rounds")
	return cmd
}
