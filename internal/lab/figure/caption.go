package figure

import (
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/sweep"
)

const linePitch = vg.Length(13)

// caption is the text under a plot: the set-up, and the notes of the curves that are drawn.
type caption struct {
	lines []string
	style text.Style
}

func newCaption(e experiment.Experiment, result sweep.Result, style text.Style, width vg.Length) caption {
	style.XAlign, style.YAlign = text.XLeft, text.YBottom
	c := caption{style: style}
	c.add(e.Setup, width)
	for _, curve := range result {
		if s := curve.Series; s.Note != "" {
			c.add(s.Name+": "+s.Note, width)
		}
	}
	return c
}

// add breaks a paragraph into lines.
func (c *caption) add(paragraph string, width vg.Length) {
	for i, word := range strings.Fields(paragraph) {
		if last := len(c.lines) - 1; i > 0 && c.style.Width(c.lines[last]+" "+word) <= width {
			c.lines[last] += " " + word
		} else {
			c.lines = append(c.lines, word)
		}
	}
}

func (c *caption) height() vg.Length { return vg.Length(len(c.lines)) * linePitch }

func (c *caption) draw(page draw.Canvas) {
	for i, line := range c.lines {
		page.FillText(c.style, vg.Point{X: margin, Y: margin/2 + c.height() - vg.Length(i+1)*linePitch}, line)
	}
}
