package survey

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"
)

// storedCurves has a line for each built-in mode. Its first line says how it is made.
//
//go:embed curves.txt
var storedCurves string

const (
	// A stored curve has a point every curveStep dB, of curveFrames each.
	curveStep   = 0.5
	curveFrames = 20
)

// curve is a mode's packet errors in simulated noise, from all lost to none.
type curve struct {
	bytes  int
	lowest float64 // the first point's SNR in dB
	lost   []int
}

var simulated = sync.OnceValue(func() map[modeName]curve {
	curves := map[modeName]curve{}
	for line := range strings.Lines(storedCurves) {
		fields := strings.Fields(line)
		if len(fields) < 5 || fields[0] == "#" {
			continue
		}
		// A test checks that the file holds numbers.
		var c curve
		c.bytes, _ = strconv.Atoi(fields[2])
		c.lowest, _ = strconv.ParseFloat(fields[3], 64)
		for _, field := range fields[4:] {
			n, _ := strconv.Atoi(field)
			c.lost = append(c.lost, n)
		}
		curves[modeName{fields[0], fields[1]}] = c
	}
	return curves
})

func (c curve) snr(point int) float64 { return c.lowest + curveStep*float64(point) }

// clear is the SNR from which on no packet was lost.
func (c curve) clear() float64 { return c.snr(len(c.lost) - 1) }
