package replay

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ofdmlink/ofdmlink/internal/lab/figure"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
)

// Ranking has the outcome with the most frames passed first, and of equals the cheapest.
type Ranking []Outcome

// Rank takes outcomes that have frames.
func Rank(outcomes []Outcome) Ranking {
	return slices.SortedStableFunc(slices.Values(outcomes), func(a, b Outcome) int {
		return cmp.Or(cmp.Compare(b.OK(), a.OK()), cmp.Compare(a.CPU, b.CPU))
	})
}

// percent is the share of the frames that passed, with its 95% interval.
func (o Outcome) percent() (share, low, high float64) {
	n := float64(max(o.Frames, 1))
	share = float64(o.OK()) / n
	low, high = sweep.Wilson(share, n)
	return 100 * share, 100 * low, 100 * high
}

// against counts the frames that only the other passed, and those that only o did.
func (o Outcome) against(other Outcome) (lost, won int) {
	theirs := slices.Sorted(slices.Values(other.passed))
	for _, sample := range o.passed {
		if _, both := slices.BinarySearch(theirs, sample); !both {
			won++
		}
	}
	return other.OK() - (o.OK() - won), won
}

// clearlyWorse is McNemar's exact test on both sides, at 5% shared among so many comparisons (Bonferroni).
// All settings see the same frames, so those on which two disagree tell far more than their intervals do.
func clearlyWorse(lost, won, comparisons int) bool {
	return lost > won && distuv.Binomial{N: float64(lost + won), P: 0.5}.CDF(float64(won)) < 0.025/float64(comparisons)
}

func (o Outcome) label() string {
	if o.Own {
		return o.Name + " (the profile's)"
	}
	return o.Name
}

func (o Outcome) describeFrames() string {
	mcs := strings.Join(o.mcss, ", ")
	if len(o.mcss) > 3 {
		mcs = fmt.Sprintf("%d MCSs", len(o.mcss))
	}
	return fmt.Sprintf("%d frames of up to %d bytes, %s", o.Frames, o.longest, mcs)
}

// Table is the ranking for people, under a row of headings.
func (r Ranking) Table() [][]string {
	rows := [][]string{{"setting", "ok", "share (95% interval)", "against the first", "iterations", "CPU seconds"}}
	for i, o := range r {
		lost, won := o.against(r[0])
		verdict := fmt.Sprintf("-%d +%d, within chance", lost, won)
		switch {
		case i == 0:
			verdict = ""
		case lost+won == 0:
			verdict = "the same frames"
		case clearlyWorse(lost, won, len(r)-1):
			verdict = fmt.Sprintf("-%d +%d, worse", lost, won)
		}
		share, low, high := o.percent()
		rows = append(rows, []string{
			o.label(), fmt.Sprintf("%d/%d", o.OK(), o.Frames), fmt.Sprintf("%.1f%% (%.1f to %.1f)", share, low, high),
			verdict, fmt.Sprintf("%.2f", o.Iterations()), fmt.Sprintf("%.3f", o.CPU.Seconds()),
		})
	}
	return rows
}

// WriteCSV writes a row for each setting, in the ranking's order.
func (r Ranking) WriteCSV(w io.Writer) error {
	rows := [][]string{{"setting", "frames", "ok", "iterations", "cpu_seconds"}}
	for _, o := range r {
		rows = append(rows, []string{
			o.Name, strconv.Itoa(o.Frames), strconv.Itoa(o.OK()), fmt.Sprintf("%.2f", o.Iterations()), fmt.Sprintf("%.4f", o.CPU.Seconds()),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// WriteSVG draws each setting's share of frames beside its cost, under a title to which it adds what the frames were.
func (r Ranking) WriteSVG(w io.Writer, title string) error {
	title += "\n" + r[0].describeFrames()
	var names []string
	shares := figure.Column{Label: "Decoded (%), 95% intervals", Most: 100}
	costs := figure.Column{Label: "CPU time (ms per frame)"}
	for _, o := range r {
		share, low, high := o.percent()
		cost := 1000 * o.CPU.Seconds() / float64(max(o.Frames, 1))
		names = append(names, o.label())
		shares.Bars = append(shares.Bars, figure.Bar{Value: share, Low: low, High: high})
		costs.Bars = append(costs.Bars, figure.Bar{Value: cost, Low: cost, High: cost})
	}
	return figure.WriteBars(w, title, names, shares, costs)
}
