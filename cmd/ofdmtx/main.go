// Command ofdmtx sends packets to a radio, an IQ file or the simulator.
package main

import (
	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/daemon"
	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
)

func main() { cli.Main(command) }

func command(env *cli.Env) *cobra.Command {
	var o options.Transmit
	cmd := &cobra.Command{
		Use: "ofdmtx",
		Long: `Cut an input into packets, and send each as an OFDM burst to a radio or an IQ file.
On the simulated radio, the default, a built-in receiver reports what arrives.

Numbers take SI suffixes (915M), and times their unit (2ms). "ofdmtx completion --help" sets up a shell.
Exit status: 0 success, 1 failure, 2 bad usage, 3 packets were lost on the simulated radio.`,
		Example: `  ofdmtx --channel urban --snr 8 < f
  ofdmtx --radio - < f | ofdmsim channel --channel cheap --snr 12 | ofdmrx --radio - > g
  ofdmtx --radio burst.cs8 --rate 8M --mcs 16qam-1/2 --in f
  ofdmtx --radio hackrf --freq 915M < f
  ofdmtx --radio hackrf --freq 915M --send photo.jpg --repair 30
  ofdmtx --radio sim://127.0.0.1:1234 --in udp://127.0.0.1:5000`,
		Args: options.NoArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.Resolve(env); err != nil || o.CheckOnly {
				return err
			}
			if o.ListRadios {
				return o.Radio.List(env)
			}
			return daemon.Transmit(cmd.Context(), env, &o)
		},
	}
	o.AddFlags(cmd)
	return cmd
}
