// Package figure draws the result of an experiment as an SVG plot.
package figure

import (
	"image/color"
	"io"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
)

const (
	plotWidth  = 13 * vg.Centimeter
	plotHeight = 10 * vg.Centimeter
	margin     = vg.Length(10)
	// widerFont leaves room for a viewer that lacks the layout's font.
	widerFont = 1.3
)

// WriteSVG draws the curves with their intervals, the settings under the title,
// the legend beside them and the set-up below.
func WriteSVG(w io.Writer, e experiment.Experiment, settings string, result sweep.Result) error {
	title := strings.TrimSpace(e.Title + "\n" + settings)
	curves := styleCurves(e, result)
	p := plot.New()
	p.Title.Text, p.Title.Padding = title, 6
	var xs, ys []float64
	for _, c := range curves {
		for _, point := range c.points {
			xs, ys = append(xs, point.X), append(ys, point.Y)
		}
		for _, l := range c.limits {
			xs, ys = append(xs, l.at.X), append(ys, l.at.Y)
		}
	}
	setAxis(&p.X, e.X, xs, false)
	setAxis(&p.Y, e.Y, ys, true)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 220}, color.Gray{Y: 220}
	p.Add(grid)

	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.ThumbnailWidth = true, true, 3, 28
	legend.TextStyle.Font.Size = 10
	for _, c := range curves {
		p.Add(c)
		legend.Add(c.name, c)
	}

	// The legend stands outside the axes, where it can hide no data.
	legendSize := legend.Rectangle(draw.Canvas{}).Size()
	legendSize.X *= widerFont
	titleHeight := p.Title.TextStyle.Height(title) + margin
	width := max(plotWidth, p.Title.TextStyle.Width(title))
	notes := newCaption(e, result, legend.TextStyle, (width+legendSize.X)/widerFont)
	svg := vgsvg.New(width+legendSize.X+4*margin, max(plotHeight, legendSize.Y)+titleHeight+notes.height()+2*margin)
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())
	p.Draw(draw.Crop(page, margin, -legendSize.X-3*margin, margin+notes.height(), -margin))
	notes.draw(page)
	legend.Draw(draw.Crop(page, width+2.5*margin, 0, 0, -titleHeight-margin))
	return finish(w, svg)
}

// finish writes a drawing, with fonts for viewers that lack the layout's.
func finish(w io.Writer, svg *vgsvg.Canvas) error {
	var text strings.Builder
	if _, err := svg.WriteTo(&text); err != nil {
		return err
	}
	// The layout uses Liberation's widths, which Times shares.
	_, err := io.WriteString(w, strings.ReplaceAll(text.String(),
		"font-family:Liberation Serif", "font-family:Liberation Serif,Times New Roman,Times,serif"))
	return err
}
