package figure

import (
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
)

const (
	barPitch    = vg.Length(16)
	columnWidth = 9 * vg.Centimeter
	// axisHeight has room for a column's ticks and label.
	axisHeight = vg.Length(40)
)

// Bar is a value from zero, with its interval if that is wider than the value.
type Bar struct{ Value, Low, High float64 }

// Column has a bar for each name. Its axis reaches at least to Most.
type Column struct {
	Label string
	Most  float64
	Bars  []Bar
}

// WriteBars draws a row for each name, the first on top, and the columns side by side.
func WriteBars(w io.Writer, title string, names []string, columns ...Column) error {
	heading := plot.New().Title.TextStyle
	label := heading
	label.Font.Size, label.XAlign, label.YAlign = 10, draw.XLeft, draw.YCenter
	var left vg.Length
	for _, name := range names {
		left = max(left, 1.25*label.Width(name)+2*margin) // room for a viewer that only has a wider font
	}
	top := heading.Height(title) + 2*margin
	width := max(left+vg.Length(len(columns))*(columnWidth+margin), 1.25*heading.Width(title))
	svg := vgsvg.New(width+margin, top+vg.Length(len(names))*barPitch+axisHeight+margin)
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())
	page.FillText(heading, vg.Point{X: page.Center().X, Y: page.Max.Y - margin}, title)
	for i, column := range columns {
		area := draw.Crop(page, left+vg.Length(i)*(columnWidth+margin), 0, margin, -top)
		area.Max.X = area.Min.X + columnWidth
		p := column.newPlot()
		p.Draw(area)
		if i > 0 {
			continue
		}
		data := p.DataCanvas(area)
		for row, name := range names {
			page.FillText(label, vg.Point{X: margin, Y: data.Y(p.Y.Norm(-float64(row)))}, name)
		}
	}
	return finish(w, svg)
}

func (c Column) newPlot() *plot.Plot {
	p, values := plot.New(), []float64{0, c.Most}
	for _, bar := range c.Bars {
		values = append(values, bar.High)
	}
	setAxis(&p.X, experiment.Axis{Label: c.Label}, values, true)
	p.HideY()
	p.Y.Min, p.Y.Max = 0.5-float64(len(c.Bars)), 0.5
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 220}, nil
	p.Add(grid, c)
	return p
}

// Plot implements plot.Plotter.
func (c Column) Plot(canvas draw.Canvas, p *plot.Plot) {
	const half = 0.35 * barPitch
	toX, toY := p.Transforms(&canvas)
	whisker := draw.LineStyle{Color: color.Black, Width: 0.8}
	for row, bar := range c.Bars {
		y, from, to := toY(-float64(row)), toX(0), toX(bar.Value)
		canvas.FillPolygon(color.RGBA{R: 120, G: 175, B: 220, A: 255},
			[]vg.Point{{X: from, Y: y - half}, {X: to, Y: y - half}, {X: to, Y: y + half}, {X: from, Y: y + half}})
		if low, high := toX(bar.Low), toX(bar.High); low < high {
			canvas.StrokeLine2(whisker, low, y, high, y)
			canvas.StrokeLine2(whisker, low, y-half/2, low, y+half/2)
			canvas.StrokeLine2(whisker, high, y-half/2, high, y+half/2)
		}
	}
}
