package simcmd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/figure"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
)

// maxXValues bounds the values that --x may ask for.
const maxXValues = 10000

// runner is the run command.
type runner struct {
	log         zerolog.Logger
	experiments catalogue
	request     sweep.Request
	x           []string
	out         string
}

func runCommand(experiments catalogue, log zerolog.Logger) *cobra.Command {
	r := &runner{log: log, experiments: experiments, request: sweep.Request{Options: map[string]string{}}}
	cmd := &cobra.Command{
		Use:   "run NAME",
		Short: "Run an experiment and write NAME.csv and NAME.svg",
		Long: `Run an experiment on all cores and write NAME.csv and NAME.svg, with 95% intervals.
The result depends on the seed alone. Ctrl-C keeps the trials that are finished.
"ofdmsim list NAME" shows an experiment's series, and which flags after --workers it takes.`,
		Example: `  ofdmsim run link-per --quick --out results
  ofdmsim run link-per --series cheap --ppm 73 --x 4:0.5:7 --trials 2k --out results
  ofdmsim run link-per --mcs 16qam-1/2 --series awgn,vehicular-a --x 8,12,16 --out results`,
		ValidArgs: experiments.names(),
		RunE:      r.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&r.out, "out", ".", "the `folder` to write to")
	flags.BoolVar(&r.request.Quick, "quick", false, "fewer points and trials")
	flags.Var(cli.Seed(&r.request.Seed), "seed", "the `number` that decides everything that is random")
	flags.StringSliceVar(&r.request.Series, "series", nil, "the `names` of the curves, such as awgn,urban")
	flags.StringSliceVar(&r.x, "x", nil, "the `values` of x, such as 10,20 or FIRST:STEP:LAST")
	flags.Func("trials", "the `number` of trials for each point; without --errors none stops sooner", setCount(&r.request.Trials))
	flags.Func("errors", "stop a point once this `number` of its trials had errors", setCount(&r.request.Errors))
	flags.Func("workers", "the `number` of cores to use (default all)", setCount(&r.request.Workers))
	r.addOptions(flags)
	return cmd
}

// addOptions adds a flag for each option that any experiment takes.
func (r *runner) addOptions(flags *pflag.FlagSet) {
	for _, e := range r.experiments {
		for _, o := range e.Options {
			if flags.Lookup(o.Name) == nil {
				flags.Func(o.Name, o.Usage, func(value string) error {
					if before := r.request.Options[o.Name]; o.Repeatable && before != "" {
						value = before + "," + value
					}
					r.request.Options[o.Name] = value
					return nil
				})
			}
		}
	}
}

func setCount(count *int) func(string) error {
	return func(text string) error {
		v, err := si.Parse(text)
		if err != nil || v < 1 || v > 1e9 || v != float64(int(v)) {
			return errors.New("it must be a whole number from 1 to 1G")
		}
		*count = int(v)
		return nil
	}
}

func parseX(items []string) ([]float64, error) {
	var values []float64
	for _, item := range items {
		var n []float64
		for text := range strings.SplitSeq(item, ":") {
			v, err := si.Parse(text)
			if err != nil {
				return nil, fmt.Errorf("--x: %w", err)
			}
			n = append(n, v)
		}
		switch {
		case len(n) == 1:
			values = append(values, n[0])
		case len(n) != 3 || n[1] <= 0 || n[2] < n[0]:
			return nil, fmt.Errorf("--x: %q is not a rising FIRST:STEP:LAST, such as 0:2.5:10", item)
		case (n[2]-n[0])/n[1] > float64(maxXValues-len(values)):
			return nil, fmt.Errorf("--x: %q gives more than %d values", item, maxXValues)
		default:
			values = append(values, experiment.Steps(n[0], n[1], n[2])...)
		}
	}
	return values, nil
}

func (r *runner) run(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("name one experiment: %s", strings.Join(r.experiments.names(), ", "))
	}
	e, err := r.experiments.find(args[0])
	if err != nil {
		return err
	}
	if r.request.X, err = parseX(r.x); err != nil {
		return err
	}
	s, err := sweep.New(e, r.request)
	if err != nil {
		return err
	}
	if err := cli.PrepareFolder(r.out); err != nil {
		return cli.Failed(fmt.Errorf("cannot write to --out %s: %w", r.out, err))
	}

	progress, clearBar := progressBar(cmd.ErrOrStderr(), e.Name)
	result, err := s.Run(cmd.Context(), progress)
	clearBar()
	stopped := errors.Is(err, context.Canceled)
	if stopped {
		err = nil
	}
	// The log is written in the background, so it comes after the table or would break into it.
	if len(result) > 0 {
		base := filepath.Join(r.out, e.Name)
		saveErr := saveResult(base, e, s.Settings(), result)
		// The table keeps the figures even if the files cannot be written.
		err = errors.Join(err, saveErr, printTable(cmd.OutOrStdout(), result.Rows()))
		if saveErr == nil {
			r.log.Info().Str("table", base+".csv").Str("plot", base+".svg").Msg("written")
		}
	}
	if stopped {
		r.log.Warn().Msg("stopped early: points are missing, or have fewer trials than planned")
	}
	return cli.Failed(err)
}

func saveResult(base string, e experiment.Experiment, settings string, result sweep.Result) error {
	var table, plot bytes.Buffer
	if err := errors.Join(result.WriteCSV(&table), figure.WriteSVG(&plot, e, settings, result)); err != nil {
		return err
	}
	return errors.Join(os.WriteFile(base+".csv", table.Bytes(), 0o666), os.WriteFile(base+".svg", plot.Bytes(), 0o666))
}

// progressBar returns the functions that move and remove a bar, if w is a terminal.
func progressBar(w io.Writer, name string) (move func(done float64), remove func()) {
	if !cli.IsTerminal(w) {
		return nil, func() {}
	}
	const steps = 10000
	bar := progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(name),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetRenderBlankState(true))
	// A bar that cannot be drawn is no reason to stop the experiment.
	return func(done float64) { _ = bar.Set(int(min(done, 1) * steps)) }, func() { _ = bar.Clear() }
}
