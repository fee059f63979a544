package simcmd

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
)

func readFile(t *testing.T, dir, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestListNamesExperimentsAndTheirFlags(t *testing.T) {
	for line, want := range map[string]string{"list": "link-per  ", "list link-per": "--packet-size"} {
		if status, out, _ := ofdmsim(t, line, nil); status != 0 || !bytes.Contains(out, []byte(want)) {
			t.Errorf("%s: status %d, and no %q in\n%s", line, status, want, out)
		}
	}
}

func TestRunWritesATableAndAPlot(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "results")
	args := strings.Fields("run link-per --series awgn --x 20,-20 --trials 3 --packet-size 50 --out")
	var log bytes.Buffer
	if status := Run(t.Context(), append(args, dir), nil, io.Discard, &log); status != 0 {
		t.Fatalf("status %d: %s", status, &log)
	}
	const want = "series,x,y,low,high,trials\nawgn,-20,1,0.438503,1,3\nawgn,20,0,0,0.561497,3\n"
	if got := readFile(t, dir, "link-per.csv"); got != want {
		t.Errorf("the table is\n%swant\n%s", got, want)
	}
	if !strings.Contains(readFile(t, dir, "link-per.svg"), "packet-size 50") {
		t.Error("the plot does not name the option")
	}
	if status := Run(t.Context(), append(args, filepath.Join(dir, "link-per.csv")), nil, io.Discard, &log); status != cli.ExitFailure {
		t.Errorf("a file as --out gave status %d", status)
	}
}

func TestRepeatedSettingsAllCount(t *testing.T) {
	args := strings.Fields("run link-per --series awgn --x 20 --trials 1 --timing slide --set guard_shape=tds --set iterations=4 --out")
	var log strings.Builder
	if status := Run(t.Context(), append(args, t.TempDir()), nil, io.Discard, &log); status != 0 {
		t.Errorf("status %d: %s", status, &log)
	}
}

func TestInterruptedRunKeepsItsPoints(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	e := experiment.Experiment{
		Name: "double", Series: []experiment.Series{{Name: "a"}}, Full: experiment.Plan{X: []float64{1, 2, 3}, Trials: 5},
		NewWorker: func(map[string]string) (experiment.Worker, error) {
			return func(t *experiment.Trial) error {
				if t.Value("a", t.X[0], 2*t.X[0]); t.X[0] == 2 {
					stop()
				}
				return nil
			}, nil
		},
	}
	cmd, dir := runCommand(catalogue{e}, zerolog.Nop()), t.TempDir()
	cmd.SetArgs([]string{"double", "--workers", "1", "--out", dir})
	cmd.SetOut(io.Discard)
	if err := cmd.ExecuteContext(ctx); err != nil {
		t.Fatal(err)
	}
	if got := readFile(t, dir, "double.csv"); !strings.HasSuffix(got, "a,1,2,2,2,5\na,2,4,-Inf,+Inf,1\n") {
		t.Errorf("the table is\n%s", got)
	}
}

func TestXTakesListsAndRanges(t *testing.T) {
	got, err := parseX([]string{"1k", "-0.1:0.1:0.3"})
	if want := []float64{1000, -0.1, 0, 0.1, 0.2, 0.3}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}
