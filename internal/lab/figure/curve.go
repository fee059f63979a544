package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
)

// maxMarkers is the most points that a curve marks. A longer one marks only some.
const maxMarkers = 40

// palette is Okabe and Ito's, which colour-blind readers can tell apart, less its
// yellow, and then four of Tol's.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	{136, 34, 85, 255}, {153, 153, 51, 255}, {51, 34, 136, 255}, {17, 119, 51, 255},
}

// markers keep the curves apart in black and white. Their number shares no factor
// with that of the colours, so that 88 curves each have a pair of their own.
var markers = []draw.GlyphDrawer{
	draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{},
	draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.PlusGlyph{},
}

// boundDashes tells the bounds apart, which are all grey: each has one more dot between its dashes.
func boundDashes(bound int) []vg.Length {
	return append([]vg.Length{7, 3}, slices.Repeat([]vg.Length{1, 3}, bound)...)
}

// curve draws one series.
type curve struct {
	name   string
	points []sweep.Point
	limits []limit
	line   draw.LineStyle
	marker draw.GlyphStyle // no shape for a bare line
}

func styleCurves(e experiment.Experiment, result sweep.Result) []curve {
	var curves []curve
	var measured, bounds int
	for _, r := range result {
		c := curve{name: r.Series.Name, line: draw.LineStyle{Width: 1.2}}
		c.points = slices.DeleteFunc(slices.Clone(r.Points), func(p sweep.Point) bool {
			return e.X.Log && p.X <= 0 || e.Y.Log && p.Y <= 0
		})
		if e.Y.Log {
			c.name += zeroNote(r.Points)
			c.limits = limitsOf(r.Points, e.X.Log, lowestMeasured(result))
		}
		if r.Series.Bound {
			c.line.Color, c.line.Dashes = color.Gray{Y: 70}, boundDashes(bounds)
			if len(c.points) == 1 {
				c.marker.Shape = draw.PlusGlyph{}
			}
			bounds++
		} else {
			c.line.Color, c.marker.Shape = palette[measured%len(palette)], markers[measured%len(markers)]
			measured++
		}
		c.marker.Color, c.marker.Radius = c.line.Color, 2.6
		curves = append(curves, c)
	}
	return curves
}

// Plot implements plot.Plotter.
func (c curve) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	line := make([]vg.Point, len(c.points))
	for i, point := range c.points {
		line[i] = vg.Point{X: toX(point.X), Y: toY(point.Y)}
	}
	canvas.StrokeLines(c.line, line)
	for _, l := range c.limits {
		c.drawLimit(canvas, vg.Point{X: toX(l.from.X), Y: toY(l.from.Y)}, vg.Point{X: toX(l.at.X), Y: toY(l.at.Y)})
	}
	if c.marker.Shape == nil {
		return
	}
	const serif = 2
	bar := draw.LineStyle{Color: c.line.Color, Width: 0.5}
	for i := 0; i < len(c.points); i += (len(c.points) + maxMarkers - 1) / maxMarkers {
		point, x := c.points[i], line[i].X
		canvas.StrokeLine2(bar, x, toY(math.Max(point.Low, p.Y.Min)), x, toY(math.Min(point.High, p.Y.Max)))
		for _, end := range []float64{point.Low, point.High} {
			if end >= p.Y.Min && end <= p.Y.Max {
				canvas.StrokeLine2(bar, x-serif, toY(end), x+serif, toY(end))
			}
		}
		canvas.DrawGlyphNoClip(c.marker, line[i])
	}
}

// Thumbnail implements plot.Thumbnailer.
func (c curve) Thumbnail(canvas *draw.Canvas) {
	middle := canvas.Center()
	canvas.StrokeLine2(c.line, canvas.Min.X, middle.Y, canvas.Max.X, middle.Y)
	canvas.DrawGlyphNoClip(c.marker, middle)
}
