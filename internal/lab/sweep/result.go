package sweep

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
)

// Result holds the curves in the order asked for.
type Result []Curve

// Curve holds the points of a series by rising x. A point for which no trial
// recorded anything is left out.
type Curve struct {
	Series experiment.Series
	Points []Point
}

// Point is an estimate with its 95% interval.
type Point struct {
	X, Y, Low, High float64
	Trials          int
}

// Rows returns a header and then one row per point.
func (r Result) Rows() [][]string {
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }
	rows := [][]string{{"series", "x", "y", "low", "high", "trials"}}
	for _, c := range r {
		for _, p := range c.Points {
			rows = append(rows, []string{
				c.Series.Name, strconv.FormatFloat(p.X, 'f', -1, 64),
				number(p.Y), number(p.Low), number(p.High), strconv.Itoa(p.Trials),
			})
		}
	}
	return rows
}

// WriteCSV writes the rows.
func (r Result) WriteCSV(w io.Writer) error { return csv.NewWriter(w).WriteAll(r.Rows()) }
