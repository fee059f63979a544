package survey

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// The layout, in pixels.
const (
	pageWidth, pageMargin   = 1140, 30
	chartWidth, chartHeight = (pageWidth - 2*pageMargin) / 3, 240
	panelWidth              = (pageWidth - 2*pageMargin) / 2
	// Each MCS has a strip of its own, in which the error rate runs from 0 to 100% over stripRise.
	stripHeight, stripRise = 24, 15
)

const style = `<style>
text{font:12px sans-serif;fill:#222} .middle{text-anchor:middle} .end{text-anchor:end}
.heading{font:bold 20px sans-serif} .title{font:bold 14px sans-serif} .finding{font-size:14px}
polyline{fill:none;stroke-linecap:round;stroke-linejoin:round} .grid{stroke:#e2e2e2}
.measured{stroke:#0072b2;stroke-width:2} .simulated{stroke:#666;stroke-width:1.2}
.good{fill:#0072b2} .mixed{fill:#e69f00} .bad{fill:#c1272d}
</style>
`

func (s *Survey) picture(findings []Finding) []byte {
	var c canvas
	y := 40.0
	c.text(pageMargin, y, "heading", "ofdmlink survey")
	y += 8
	for _, f := range findings {
		y += 21
		c.text(pageMargin, y, "title", f.Label)
		c.text(pageMargin+130, y, "finding", f.Text)
	}
	if s.total.frames > 0 {
		s.drawChannel(&c, y+42)
		y = s.drawErrors(&c, y+42+chartHeight)
	}
	head := fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%.0f" viewBox="0 0 %[1]d %.0[2]f">`, pageWidth, y+pageMargin)
	return slices.Concat([]byte(head+"\n"+style+`<rect width="100%" height="100%" fill="#fff"/>`+"\n"), c.Bytes(), []byte("</svg>\n"))
}

func (s *Survey) drawChannel(c *canvas, y float64) {
	var profile []point
	if delays, _ := s.mainDelays(); delays.frames > 0 {
		profile = delays.curve()
	}
	carrier, clock, _ := s.offsets.curves()
	c.chart(point{pageMargin, y}, "Delay profile, dB", "delay, µs", 30, profile)
	c.chart(point{pageMargin + chartWidth, y}, "Crystal offset on the carrier, Hz", "time, s", 20, carrier)
	c.chart(point{pageMargin + 2*chartWidth, y}, "Crystal offset on the sample clock, ppm", "time, s", 10, clock)
}

// drawErrors draws a panel for each profile, two abreast, and returns where they end.
func (s *Survey) drawErrors(c *canvas, y float64) float64 {
	c.text(pageMargin, y, "title", "Packet errors against measured SNR")
	c.text(pageMargin, y+20, "", "In each strip the error rate runs from 0 at the bottom to 100% at the top. The grey line is simulated in noise alone, without a boost.")
	c.text(pageMargin, y+36, "", "A dot is the measured frames of one dB, larger for more: blue if at least 90% arrived, red if at most 10%, else orange.")
	y += 68
	profiles := s.byProfile()
	x := snrRange(slices.Concat(profiles...))
	for pair := range slices.Chunk(profiles, 2) {
		bottom := y
		for i, modes := range pair {
			left := float64(pageMargin + i*panelWidth)
			x.from, x.to = left+85, left+panelWidth-25
			if len(profiles) == 1 {
				x.to += panelWidth
			}
			bottom = max(bottom, drawPanel(c, point{left, y}, x, modes))
		}
		y = bottom + 30
	}
	return y - 30
}

// snrRange covers the modes' rows and simulated curves.
func snrRange(modes []*mode) scale {
	var values []float64
	for _, m := range modes {
		for row := range m.rows {
			values = append(values, float64(row))
		}
		if sim, known := simulated()[m.modeName]; known {
			values = append(values, sim.lowest, sim.clear())
		}
	}
	return spanning(values, 12, 0, 1)
}

func drawPanel(c *canvas, corner point, x scale, modes []*mode) (bottom float64) {
	title := modes[0].profile
	if measured := slices.IndexFunc(modes, func(m *mode) bool { return m.bytes > 0 }); measured >= 0 {
		title += fmt.Sprintf(", packets of %d bytes", modes[measured].bytes)
		if sim, known := simulated()[modes[0].modeName]; known && sim.bytes != modes[measured].bytes {
			title += fmt.Sprintf(" (simulated: %d)", sim.bytes)
		}
	}
	c.text(corner.x, corner.y, "title", title)
	top := corner.y + 8
	bottom = top + float64(len(modes)*stripHeight) + 6
	c.xAxis(x, top, bottom, 13, "SNR, dB")
	for i, m := range modes {
		base := top + float64((i+1)*stripHeight)
		drawStrip(c, x, scale{0, 1, base, base - stripRise}, m)
	}
	return bottom + 30
}

func drawStrip(c *canvas, x, y scale, m *mode) {
	c.text(x.from-6, y.at(0.5)+4, "end", m.mcs)
	c.line("grid", point{x.from, y.from}, point{x.to, y.from})
	if sim, known := simulated()[m.modeName]; known {
		points := []point{{x.from, y.to}}
		for i, lost := range sim.lost {
			points = append(points, point{x.at(sim.snr(i)), y.at(float64(lost) / curveFrames)})
		}
		c.line("simulated", append(points, point{x.to, y.from})...)
	}
	for _, snr := range slices.Sorted(maps.Keys(m.rows)) {
		row, class := m.rows[snr], "mixed"
		switch {
		case row.share() >= enough:
			class = "good"
		case 1-row.share() >= enough:
			class = "bad"
		}
		radius := min(2+0.7*math.Log10(float64(row.frames)), 4)
		c.dot(class, point{x.at(float64(snr)), y.at(1 - row.share())}, radius, fmt.Sprintf("%d dB: %d of %d arrived", snr, row.ok, row.frames))
	}
}
