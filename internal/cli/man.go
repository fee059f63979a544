package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// manPage sets the help of a command and its subcommands in roff.
func manPage(root *cobra.Command) string {
	var page manual
	name := root.Name()
	summary, _, _ := strings.Cut(cmp.Or(root.Short, root.Long), "\n")
	page.request(`TH %s 1 "" "ofdmlink %s" "User Commands"`, strings.ToUpper(name), root.Version)
	page.request("SH NAME\n%s \\- %s", name, roff(strings.TrimSuffix(summary, ".")))
	page.request("SH SYNOPSIS")
	commands := slices.DeleteFunc(slices.Clone(root.Commands()), func(c *cobra.Command) bool {
		return !c.IsAvailableCommand() || c.Name() == "completion"
	})
	if len(commands) == 0 {
		page.verbatim(root.UseLine())
	}
	for _, c := range commands {
		page.verbatim(c.UseLine())
	}
	page.request("SH DESCRIPTION")
	page.describe(root, "SH")
	for _, c := range commands {
		page.request(`SH "%s"`, strings.ToUpper(c.CommandPath()))
		page.describe(c, "SS")
	}
	page.request(`SH "SEE ALSO"`)
	for _, other := range []string{"ofdmlink", "ofdmrx", "ofdmsim", "ofdmtx"} {
		if other != name {
			page.request("BR %s (1),", other)
		}
	}
	page.request("I /usr/share/doc/ofdmlink/README.md")
	return page.String()
}

type manual struct{ strings.Builder }

func (m *manual) request(format string, args ...any) { fmt.Fprintf(m, "."+format+"\n", args...) }
func (m *manual) verbatim(text string)               { m.request("nf\n%s\n.fi", roff(text)) }

// describe puts its parts under headings of the given level.
func (m *manual) describe(c *cobra.Command, heading string) {
	for paragraph := range strings.SplitSeq(cmp.Or(c.Long, c.Short), "\n\n") {
		m.request("PP\n%s", roff(paragraph))
	}
	if c.HasAvailableLocalFlags() {
		m.request("%s OPTIONS", heading)
		c.LocalFlags().VisitAll(m.option)
	}
	if c.Example != "" {
		m.request("%s EXAMPLES", heading)
		m.verbatim(c.Example)
	}
}

func (m *manual) option(f *pflag.Flag) {
	if f.Hidden {
		return
	}
	value, usage := pflag.UnquoteUsage(f)
	name := "--" + f.Name
	if f.Shorthand != "" {
		name = "-" + f.Shorthand + ", " + name
	}
	if !slices.Contains([]string{"", "false", "0", "0s", "[]"}, f.DefValue) {
		usage += " (default " + f.DefValue + ")"
	}
	m.request("TP\n\\fB%s\\fR \\fI%s\\fR\n%s", roff(name), roff(value), roff(usage))
}

var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "\n.", "\n\\&.")

// roff makes a text print as it stands.
func roff(text string) string { return roffEscapes.Replace("\n" + text)[1:] }
