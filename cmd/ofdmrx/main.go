// Command ofdmrx receives packets from a radio, an IQ file or the simulator.
package main

import (
	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/daemon"
	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
)

func main() { cli.Main(command) }

func command(env *cli.Env) *cobra.Command {
	var o options.Receive
	cmd := &cobra.Command{
		Use: "ofdmrx",
		Long: `Receive OFDM packets from a radio or an IQ file, and write those that pass their CRC.
On the simulated radio, the default, it sends itself a test pattern and checks what arrives.

Numbers take SI suffixes (915M), and times their unit (2ms). "ofdmrx completion --help" sets up a shell.
Exit status: 0 success, 1 failure, 2 bad usage, 3 the input ended with packets missing or none at all.`,
		Example: `  ofdmrx --duration 5s
  ofdmrx --channel cheap --snr 6 --duration 5s
  ofdmtx --radio - < f | ofdmsim channel --channel cheap --snr 12 | ofdmrx --radio - > g
  ofdmrx --radio capture.cu8 --rate 2.4M --out g --json frames.jsonl
  ofdmrx --radio rtlsdr --freq 915M > g
  ofdmrx --radio hackrf --freq 915M --save-dir inbox --http 8080
  ofdmrx --radio rtltcp://127.0.0.1:1234 --out udp://127.0.0.1:5001`,
		Args: options.NoArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.Resolve(env); err != nil || o.CheckOnly {
				return err
			}
			if o.ListRadios {
				return o.Radio.List(env)
			}
			return daemon.Receive(cmd.Context(), env, &o)
		},
	}
	o.AddFlags(cmd)
	return cmd
}
