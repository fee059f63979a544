package simcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
	"github.com/ofdmlink/ofdmlink/sim"
)

const (
	defaultRate = 2e6
	// readSize is the most samples per antenna that are filtered at once. A
	// read returns what has arrived, so it adds no delay to a live pipe.
	readSize = 8192
	// stopGrace is how long a stop waits for an output that nobody reads.
	stopGrace = time.Second
)

// filter is the channel command.
type filter struct {
	env               *cli.Env
	impairments       *impairments
	format, outFormat string
	profileName       string
	profile           *modem.Profile
	rate, frequency   si.Value
	offset            si.Value
	antennas          int
	rxAntennas        int
}

func channelCommand(env *cli.Env) *cobra.Command {
	f := &filter{env: env}
	cmd := &cobra.Command{
		Use:   "channel",
		Short: "Pass IQ samples from standard input to standard output through a channel",
		Long: `Pass IQ samples from standard input to standard output through a simulated channel.
Choose a preset with --channel; the other flags change its impairments one by one.
The same flags and input give the same output.`,
		Example: `  ofdmtx --radio - < f | ofdmsim channel --channel cheap --snr 12 | ofdmrx --radio - > g
  ofdmsim channel --channel cheap --ppm 73 --snr 6 --out-format cu8 < tx.cf32 > rx.cu8
  ofdmsim channel --channel narrow --profile ksp-25k --snr 3 < tx.cf32 > rx.cf32
  ofdmsim channel --paths 0:-6,15us:0 --cfo -150k --format cs8 --rate 8M < tx.cs8 > rx.cs8
  ofdmsim channel --channel vehicular-a --doppler 200 --antennas 2 < tx.cf32 > rx.cf32`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.run(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f.impairments = addImpairments(flags)
	flags.StringVar(&f.format, "format", "", "sample `format`: cf32, cs16, cs8, cu8, ... (default: cf32, or a WAV file's)")
	flags.StringVar(&f.outFormat, "out-format", "", "the output's `format` (default: as --format)")
	flags.StringVar(&f.profileName, "profile", modem.Profiles()[0], "refer --snr to this `profile`'s rate")
	flags.Var(&f.rate, "rate", "sample rate (default: as ofdmtx writes the profile, 2M)")
	flags.Var(&f.frequency, "freq", "carrier in `Hz`, which turns ppm and speed into Hz (default 915M)")
	flags.Var(&f.offset, "offset", "how far above the stream's centre the signal lies, in `Hz`")
	flags.IntVar(&f.antennas, "antennas", 1, "interleaved antennas, up to 4")
	flags.IntVar(&f.rxAntennas, "rx-antennas", 0, "antennas in the output (default: as the input)")
	return cmd
}

// settings checks the flags, before any input is waited for.
func (f *filter) settings() (cfg sim.Config, in, out iqfile.Format, err error) {
	if in, err = iqfile.ParseFormat(f.format); err != nil {
		return cfg, in, out, err
	}
	if out, err = iqfile.ParseFormat(cmp.Or(f.outFormat, f.format)); err != nil {
		return cfg, in, out, err
	}
	if cfg, err = f.impairments.config(); err != nil {
		return cfg, in, out, err
	}
	if f.profile, err = modem.LoadProfile(f.profileName); err != nil {
		return cfg, in, out, &cli.FlagError{Flag: "profile", Err: err}
	}
	cfg.Bandwidth, cfg.Rate = f.profile.Rate(), cmp.Or(float64(f.rate), f.profile.FileRate())
	cfg.Frequency, cfg.Offset = float64(f.frequency), float64(f.offset)
	cfg.TxAntennas, cfg.RxAntennas = f.antennas, f.rxAntennas
	if cfg.Bits == 8 && out == iqfile.CS8 {
		// The format is the converter. Its codes lie half a step from the
		// channel's own, so rounding twice would lose a bit.
		cfg.Bits = 0
	}
	_, err = sim.New(cfg)
	return cfg, in, out, err
}

func (f *filter) run(ctx context.Context, stdin io.Reader, stdout io.Writer) error {
	cfg, in, out, err := f.settings()
	if err != nil {
		return err
	}
	if cli.IsTerminal(stdin) || cli.IsTerminal(stdout) {
		return errors.New("IQ samples do not suit a terminal: redirect standard input and standard output")
	}
	if iqfile.Overwrites("-", "-") {
		return errors.New("standard output is also the input, which would never end: choose another path")
	}
	source, err := iqfile.NewReader(stdin, iqfile.Options{
		Format: in, Rate: float64(f.rate), DefaultRate: cfg.Rate, Channels: cfg.TxAntennas, Notify: f.env.Notify,
	})
	if err != nil {
		return cli.Failed(err)
	}
	defer source.Close()
	cfg.Rate, cfg.TxAntennas = source.Info().Rate, source.Info().Channels
	channel, err := sim.New(cfg)
	if err != nil {
		return err
	}
	sink, err := iqfile.NewWriter(stdout, iqfile.Options{
		Format: out, Rate: cfg.Rate, Channels: cmp.Or(cfg.RxAntennas, cfg.TxAntennas),
	})
	if err != nil {
		return cli.Failed(err)
	}

	done := make(chan error, 1)
	go func() { done <- errors.Join(pump(sink, channel, source), sink.Close()) }()
	select {
	case err = <-done:
	case <-ctx.Done():
		source.Close()
		select {
		case err = <-done:
			if errors.Is(err, syscall.EPIPE) { // Ctrl-C stopped the next program first
				err = nil
			}
		case <-time.After(stopGrace):
			return nil
		}
	}
	f.summarize(channel.Truth(), sink.Clipped())
	return cli.Failed(err)
}

// pump filters the source into the sink until the source ends.
func pump(sink radio.Sink, channel *sim.Channel, source radio.Source) error {
	in := make([]complex64, readSize*source.Info().Channels)
	var out []complex64
	for {
		n, readErr := source.Read(in)
		out = channel.Process(out[:0], in[:n])
		if readErr != nil {
			out = channel.Flush(out)
		}
		if err := sink.Write(out); err != nil {
			return fmt.Errorf("standard output: %w", err)
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		}
		if readErr != nil {
			return fmt.Errorf("standard input: %w", readErr)
		}
	}
}

func (f *filter) summarize(t sim.Truth, clipped int64) {
	if t.Invalid > 0 {
		f.env.Log.Warn().Int64("samples", t.Invalid).Msg("NaN, infinite or huge input was taken as zero: is --format right?")
	}
	if clipped > 0 {
		f.env.Log.Warn().Int64("components", clipped).Msg("the output was saturated: lower it with --level")
	}
	if t.Bursts == 0 {
		f.env.Log.Warn().Msg("the input held no signal")
	}
	f.env.Log.Info().Str("channel", f.impairments.preset).Int64("bursts", t.Bursts).
		Float64("cfo_hz", math.Round(t.CFO)).Float64("clock_ppm", math.Round(t.ClockPPM*100)/100).Msg("done")
}
