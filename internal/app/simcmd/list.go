package simcmd

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
)

// catalogue is the experiments that the commands offer.
type catalogue []experiment.Experiment

func (c catalogue) names() []string {
	names := make([]string, len(c))
	for i, e := range c {
		names[i] = e.Name
	}
	return names
}

func (c catalogue) find(name string) (experiment.Experiment, error) {
	if i := slices.Index(c.names(), name); i >= 0 {
		return c[i], nil
	}
	return experiment.Experiment{}, fmt.Errorf("unknown experiment %q: choose from %s", name, strings.Join(c.names(), ", "))
}

func listCommand(experiments catalogue) *cobra.Command {
	return &cobra.Command{
		Use:       "list [NAME]",
		Short:     "List the experiments, or the series, x values and flags of one",
		Example:   "  ofdmsim list\n  ofdmsim list link-per",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: experiments.names(),
		RunE: func(cmd *cobra.Command, args []string) error {
			var rows [][]string
			if len(args) == 0 {
				for _, e := range experiments {
					rows = append(rows, []string{e.Name, e.Title})
				}
			} else {
				e, err := experiments.find(args[0])
				if err != nil {
					return err
				}
				rows = describe(e)
			}
			return cli.Failed(printTable(cmd.OutOrStdout(), rows))
		},
	}
}

func describe(e experiment.Experiment) [][]string {
	var usual, optional []string
	for _, s := range e.Series {
		if s.Optional {
			optional = append(optional, s.Name)
		} else {
			usual = append(usual, s.Name)
		}
	}
	rows := [][]string{{e.Name, e.Title}, {"x", e.X.Label}, {"y", e.Y.Label}, {"series", strings.Join(usual, ", ")}}
	if len(optional) > 0 {
		rows = append(rows, []string{"on request", strings.Join(optional, ", ")})
	}
	rows = append(rows, []string{"default", describePlan(e.Full)}, []string{"--quick", describePlan(e.Quick)})
	for _, o := range e.Options {
		usage := strings.ReplaceAll(o.Usage, "`", "")
		if o.Default != "" {
			usage += " (default " + o.Default + ")"
		}
		rows = append(rows, []string{"--" + o.Name, usage})
	}
	return rows
}

func describePlan(p experiment.Plan) string {
	text := fmt.Sprintf("%d values of x from %g to %g, %d trials each", len(p.X), slices.Min(p.X), slices.Max(p.X), p.Trials)
	if p.Errors > 0 {
		text += fmt.Sprintf(" or until %d errors", p.Errors)
	}
	return text
}

func printTable(w io.Writer, rows [][]string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		if _, err := fmt.Fprintln(table, strings.Join(row, "\t")); err != nil {
			return err
		}
	}
	return table.Flush()
}
