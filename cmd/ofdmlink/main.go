// Command ofdmlink is one station of a two-way link.
package main

import (
	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/daemon"
	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
)

func main() { cli.Main(command) }

func command(env *cli.Env) *cobra.Command {
	var o options.Link
	cmd := &cobra.Command{
		Use: "ofdmlink",
		Long: `Run one station of a two-way link, which repeats what is lost and adapts to the channel.
It carries a network interface (--tun), a KISS TNC (--kiss), or else standard input and output.
With no --radio it runs two stations on simulated air, and shows what they achieve.

Numbers take SI suffixes (915M), and times their unit (2ms). "ofdmlink completion --help" sets up a shell.
Exit status: 0 success, 1 failure, 2 bad usage, 3 the stream was not carried to its end.`,
		Example: `  ofdmlink --duration 10s
  ofdmlink --channel cheap --snr 6 --duration 10s
  sudo ofdmlink --radio hackrf --freq 915M --station ALICE --tun ofdm0 --address 10.44.0.1/24
  ofdmlink --radio hackrf --rx-radio rtlsdr --freq 434.5M --profile ksp-100k --station N0CALL --kiss 8001
  ofdmlink --radio air:/tmp/air --station ALICE --key secret < f > g`,
		Args: options.NoStationArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.Resolve(env); err != nil || o.CheckOnly {
				return err
			}
			if o.ListRadios {
				return o.Radio.List(env)
			}
			return daemon.Link(cmd.Context(), env, &o)
		},
	}
	o.AddFlags(cmd)
	return cmd
}
