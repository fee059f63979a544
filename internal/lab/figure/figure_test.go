package figure

import (
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
)

func curveOf(series experiment.Series, ys ...float64) sweep.Curve {
	c := sweep.Curve{Series: series}
	for i, y := range ys {
		c.Points = append(c.Points, sweep.Point{X: float64(2*i - 2), Y: y, Low: 0, High: math.Inf(1)})
	}
	return c
}

func TestPlotsAreWellFormedAndLabelled(t *testing.T) {
	plain, bound := experiment.Series{Name: "a<b", Note: "a note"}, experiment.Series{Name: "limit", Bound: true}
	for name, c := range map[string]struct {
		log    bool
		result sweep.Result
		texts  []string
	}{
		"log":       {true, sweep.Result{curveOf(plain, 0.5, 2e-3, 0), curveOf(bound, 0.1, 1e-4)}, []string{"a<b (zero from 2)", "limit", "10⁻⁴", "10⁰", "−2"}},
		"linear":    {false, sweep.Result{curveOf(plain, 0.03, 0.97)}, []string{"0", "0.3", "1"}},
		"one point": {false, sweep.Result{curveOf(plain, 5)}, []string{"5", "−2"}},
		"all zero":  {true, sweep.Result{curveOf(plain, 0, 0)}, []string{"a<b (all zero)"}},
	} {
		e := experiment.Experiment{Setup: "QPSK", X: experiment.Axis{Label: "across"}, Y: experiment.Axis{Label: "up", Log: c.log}}
		var out strings.Builder
		if err := WriteSVG(&out, e, "R&D", c.result); err != nil {
			t.Fatal(err)
		}
		svg := out.String()
		if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") || strings.Contains(svg, "dasharray") != (name == "log") {
			t.Errorf("%s: a coordinate is not finite, or the dashes do not follow the bounds", name)
		}
		var page struct {
			Texts   []string `xml:"g>text"`
			Rotated []string `xml:"g>g>text"`
		}
		if err := xml.Unmarshal([]byte(svg), &page); err != nil {
			t.Fatal(err)
		}
		for _, text := range append(c.texts, "R&D", "QPSK", "a<b: a note", "across", "up") {
			if all := slices.Concat(page.Texts, page.Rotated); !slices.Contains(all, text) {
				t.Errorf("%s: %q is not among %q", name, text, all)
			}
		}
	}
}

func TestNoLimitLiesAboveAMeasuredPoint(t *testing.T) {
	e := experiment.Experiment{Y: experiment.Axis{Log: true}}
	steep := sweep.Curve{Points: []sweep.Point{{X: 1, Y: 0.5}, {X: 2, High: 0.04}, {X: 3, High: 0.04}}}
	want := []limit{{plotter.XY{X: 2, Y: 0.04}, plotter.XY{X: 1, Y: 0.5}}}
	if got := styleCurves(e, sweep.Result{steep})[0].limits; !slices.Equal(got, want) {
		t.Errorf("alone, the first zero gets %v, not %v", got, want)
	}
	lower := sweep.Curve{Points: []sweep.Point{{X: 2, Y: 0.01}, {X: 3, High: 0.04}}}
	for _, c := range styleCurves(e, sweep.Result{steep, lower}) {
		if len(c.limits) > 0 || !strings.Contains(c.name, "zero from") {
			t.Errorf("%q has limits %v above the point at 0.01", c.name, c.limits)
		}
	}
}

func TestEveryCurveHasItsOwnLook(t *testing.T) {
	var result sweep.Result
	for i := range 60 {
		result = append(result, curveOf(experiment.Series{Bound: i%4 == 0}, slices.Repeat([]float64{1}, 2*maxMarkers)...))
	}
	seen := map[string]int{}
	for i, c := range styleCurves(experiment.Experiment{}, result) {
		look := fmt.Sprintf("%v %T", c.line, c.marker.Shape)
		if before, ok := seen[look]; ok {
			t.Errorf("curves %d and %d are both %s", before, i, look)
		}
		seen[look] = i
	}
}
