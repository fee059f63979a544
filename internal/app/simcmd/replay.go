package simcmd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/lab/replay"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/modem"
)

// replayer is the replay command.
type replayer struct {
	env     *cli.Env
	flags   options.Recording
	vary    []string
	combine bool
	out     string
	stderr  io.Writer
}

func replayCommand(env *cli.Env) *cobra.Command {
	r := &replayer{env: env}
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Decode a recording with each choice of method, and rank them",
		Long: `Decode a recording once for each setting of the receiver, and rank the settings by the frames that pass their CRC.
Without --vary it tries every method that the profile can take, one change at a time. It prints the ranking, and
writes replay.csv and replay.svg. FILE is anything that ofdmrx --radio reads. Ctrl-C keeps the settings that are finished.`,
		Example: `  ofdmsim replay capture.sigmf-meta --out results
  ofdmsim replay capture.cu8 --rate 2.4M --vary refine=none,em --vary iterations=4,24 --combine --out results`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || args[0] == "" {
				return errors.New("name one recording: a path, or - for standard input")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			r.stderr = cmd.ErrOrStderr()
			return r.run(cmd.Context(), args[0])
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&r.vary, "vary", nil, "the values to try for a key of the profile, as `KEY=A,B`; repeatable")
	flags.BoolVar(&r.combine, "combine", false, "try every combination of the --vary keys, and not one key at a time")
	flags.StringVar(&r.out, "out", ".", "the `folder` to write to")
	r.flags.AddFlags(cmd)
	return cmd
}

func (r *replayer) run(ctx context.Context, path string) error {
	table, plot := filepath.Join(r.out, "replay.csv"), filepath.Join(r.out, "replay.svg")
	o, err := r.flags.Resolve(r.env, path, table, plot)
	if err != nil {
		return err
	}
	settings, err := r.plan(o)
	if err != nil {
		return err
	}
	if err := cli.PrepareFolder(r.out); err != nil {
		return cli.Failed(fmt.Errorf("cannot write to --out %s: %w", r.out, err))
	}
	outcomes, err := r.decodeAll(ctx, o, settings)
	if errors.Is(err, context.Canceled) {
		r.env.Log.Warn().Msgf("stopped early, after %d of %d settings", len(outcomes), len(settings))
		err = nil
	}
	if len(outcomes) == 0 {
		return err
	}
	ranking := replay.Rank(outcomes)
	if path == port.Standard {
		path = "standard input"
	}
	title := cli.Printable(fmt.Sprintf("Replay of %s with profile %s", filepath.Base(path), o.ProfileName()))
	saveErr := saveRanking(ranking, title, table, plot)
	err = errors.Join(err, saveErr, printTable(r.env.Stdout, ranking.Table()))
	if last := ranking[len(ranking)-1]; len(ranking) > 1 && last.OK() == last.Frames {
		r.env.Log.Info().Msg("every setting decodes every frame, so only their cost differs: to tell them apart, record a weaker signal or add noise with ofdmsim channel")
	}
	if saveErr == nil {
		r.env.Log.Info().Str("table", table).Str("plot", plot).Msg("written")
	}
	return cli.Failed(err)
}

func (r *replayer) plan(o *options.Common) ([]replay.Setting, error) {
	axes, err := replay.ParseAxes(r.vary)
	if err != nil {
		return nil, &cli.FlagError{Flag: "vary", Err: err}
	}
	if r.combine && len(axes) == 0 {
		return nil, cli.BadFlag("combine", "name the keys to combine with --vary")
	}
	settings, leftOut, err := replay.Plan(replay.Base{Name: o.ProfileName(), Settings: o.ProfileSettings()}, axes, r.combine)
	if err != nil {
		return nil, &cli.FlagError{Flag: "vary", Err: err}
	}
	for _, reason := range leftOut {
		r.env.Log.Info().Msg(reason.Error())
	}
	return settings, nil
}

// decodeAll returns the outcomes so far with an error too. It takes one setting at a time, to tell their costs apart.
func (r *replayer) decodeAll(ctx context.Context, o *options.Common, settings []replay.Setting) (outcomes []replay.Outcome, err error) {
	recording, err := newRereader(ctx, o.Radio, r.env.Stdin, r.out)
	if err != nil {
		return nil, cli.Failed(err)
	}
	defer recording.remove()
	progress, clearBar := progressBar(r.stderr, "replay")
	defer clearBar()
	for i, s := range settings {
		outcome, err := replay.Decode(ctx, recording.open, o.Receiver, s)
		if err != nil {
			return outcomes, cli.Failed(err)
		}
		if outcome.Frames == 0 { // the settings all find the same bursts
			return outcomes, noFrames(outcome.Stats)
		}
		if outcomes = append(outcomes, outcome); progress != nil {
			progress(float64(i+1) / float64(len(settings)))
		}
	}
	return outcomes, nil
}

func noFrames(stats modem.ReceiverStats) error {
	if stats.Foreign > 0 {
		return cli.Incomplete(fmt.Sprintf("the recording's frames are of another profile (%s): give it with --profile", stats.ForeignProfile))
	}
	return cli.Incomplete("no frame was found in the recording: check --profile, --rate, --format and --search; ofdmrx --radio FILE names the likely cause")
}

func saveRanking(ranking replay.Ranking, title, tablePath, plotPath string) error {
	var table, plot bytes.Buffer
	if err := errors.Join(ranking.WriteCSV(&table), ranking.WriteSVG(&plot, title)); err != nil {
		return err
	}
	return errors.Join(os.WriteFile(tablePath, table.Bytes(), 0o666), os.WriteFile(plotPath, plot.Bytes(), 0o666))
}
