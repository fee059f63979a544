package figure

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
)

// zeroNote tells the legend why a curve ends early on a log axis, which cannot show zero.
func zeroNote(points []sweep.Point) string {
	first := len(points)
	for first > 0 && points[first-1].Y <= 0 {
		first--
	}
	switch first {
	case 0:
		return " (all zero)"
	case len(points):
		return ""
	}
	return fmt.Sprintf(" (zero from %g)", points[first].X)
}

// lowestMeasured is the lowest point of a plot that is neither zero nor a closed form.
func lowestMeasured(result sweep.Result) float64 {
	lowest := math.Inf(1)
	for _, c := range result {
		for _, p := range c.Points {
			if p.Y > 0 && !c.Series.Exact {
				lowest = min(lowest, p.Y)
			}
		}
	}
	return lowest
}

// limit stands for the first of a run of zeros on a log axis.
type limit struct {
	at   plotter.XY // the top of its interval
	from plotter.XY // the point before it, if there is one
}

// limitsOf leaves out the limits that reach the ceiling. Drawn above a measured
// point, a trial without errors would look worse than one with some.
func limitsOf(points []sweep.Point, logX bool, ceiling float64) []limit {
	var limits []limit
	var before *sweep.Point
	for i, p := range points {
		if logX && p.X <= 0 {
			continue
		}
		if p.Y == 0 && p.High > 0 && p.High < ceiling && (before == nil || before.Y > 0) {
			at := plotter.XY{X: p.X, Y: p.High}
			l := limit{at, at}
			if before != nil {
				l.from = plotter.XY{X: before.X, Y: before.Y}
			}
			limits = append(limits, l)
		}
		before = &points[i]
	}
	return limits
}

// drawLimit draws an arrow down from a limit, and a dotted line that leads to it.
func (c curve) drawLimit(canvas draw.Canvas, from, at vg.Point) {
	shifted := func(x, y vg.Length) vg.Point { return at.Add(vg.Point{X: x, Y: y}) }
	style := draw.LineStyle{Color: c.line.Color, Width: 1}
	canvas.StrokeLines(style,
		[]vg.Point{shifted(-3, 0), shifted(3, 0)}, []vg.Point{at, shifted(0, -12)},
		[]vg.Point{shifted(-3, -8), shifted(0, -12), shifted(3, -8)})
	style.Dashes = []vg.Length{1, 2}
	canvas.StrokeLines(style, []vg.Point{from, at})
}
