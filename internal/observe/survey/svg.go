package survey

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// canvas writes SVG. A plotting library would load its fonts at every start of the receiver.
type canvas struct{ bytes.Buffer }

type point struct{ x, y float64 }

// scale maps values between low and high to pixels between from and to.
type scale struct{ low, high, from, to float64 }

func (s scale) at(value float64) float64 { return s.from + (value-s.low)/(s.high-s.low)*(s.to-s.from) }

// ticks returns up to so many round values on the scale.
func (s scale) ticks(most int) (values []float64) {
	least := (s.high - s.low) / float64(most-1)
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range [...]float64{2, 2.5, 2} {
		if step < least {
			step *= factor
		}
	}
	for i := math.Ceil(s.low / step); i*step <= s.high; i++ {
		values = append(values, i*step+0) // not minus zero
	}
	return values
}

func label(value float64) string { return strconv.FormatFloat(math.Round(value*1e6)/1e6, 'f', -1, 64) }

// spanning is a scale for some values that covers at least a range.
func spanning(values []float64, least, from, to float64) scale {
	low, high := slices.Min(values), slices.Max(values)
	pad := max(least-(high-low), 0.08*(high-low)) / 2
	return scale{low - pad, high + pad, from, to}
}

func (c *canvas) text(x, y float64, class, text string) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" class="%s">`, x, y, class)
	_ = xml.EscapeText(c, []byte(text)) // memory takes any write
	c.WriteString("</text>\n")
}

func (c *canvas) line(class string, points ...point) {
	fmt.Fprintf(c, `<polyline class="%s" points="`, class)
	for _, p := range points {
		fmt.Fprintf(c, "%.1f,%.1f ", p.x, p.y)
	}
	c.WriteString("\"/>\n")
}

func (c *canvas) dot(class string, at point, radius float64, tip string) {
	fmt.Fprintf(c, `<circle class="%s" cx="%.1f" cy="%.1f" r="%.1f"><title>%s</title></circle>`+"\n", class, at.x, at.y, radius, tip)
}

// xAxis draws the grid between two heights, and the labels under the lower.
func (c *canvas) xAxis(x scale, top, bottom float64, ticks int, title string) {
	for _, v := range x.ticks(ticks) {
		c.line("grid", point{x.at(v), top}, point{x.at(v), bottom})
		c.text(x.at(v), bottom+14, "middle", label(v))
	}
	c.text((x.from+x.to)/2, bottom+30, "middle", title)
}

// chart draws one curve with its axes in a box whose upper left corner is given. Its y axis covers at least a range.
func (c *canvas) chart(corner point, title, xTitle string, least float64, points []point) {
	c.text(corner.x, corner.y, "title", title)
	if len(points) == 0 {
		c.text(corner.x, corner.y+24, "", "No frame has given it.")
		return
	}
	var xs, ys []float64
	for _, p := range points {
		xs, ys = append(xs, p.x), append(ys, p.y)
	}
	x := spanning(xs, 0.1, corner.x+58, corner.x+chartWidth-20)
	y := spanning(ys, least, corner.y+chartHeight-60, corner.y+12)
	c.xAxis(x, y.to, y.from, 8, xTitle)
	for _, v := range y.ticks(7) {
		c.line("grid", point{x.from, y.at(v)}, point{x.to, y.at(v)})
		c.text(x.from-5, y.at(v)+4, "end", label(v))
	}
	placed := make([]point, len(points))
	for i, p := range points {
		placed[i] = point{x.at(p.x), y.at(p.y)}
	}
	c.line("measured", append(placed, placed[len(placed)-1])...) // a lone point then shows too
}
