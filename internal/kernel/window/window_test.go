package window

import (
	"math"
	"testing"
)

func TestPulsesMatchTabulatedValues(t *testing.T) {
	// I0(5) = 27.239872 and I0(4) = 11.301922 (Abramowitz and Stegun, table 9.8).
	for name, c := range map[string]struct{ got, want float64 }{
		"Kaiser's middle":  {Kaiser(0, 10, 5), 1},
		"Kaiser's slope":   {Kaiser(-6, 10, 5), 11.301922 / 27.239872},
		"beyond Kaiser":    {Kaiser(11, 10, 5), 0},
		"Cosine's slope":   {Cosine(6, 9), 0.5},
		"beyond Cosine":    {Cosine(-10, 9), 0},
		"Sinc's middle":    {Sinc(0, 0.5), 0.5},
		"Sinc's main lobe": {Sinc(1, 0.5), 1 / math.Pi},
	} {
		if math.Abs(c.got-c.want) > 1e-7 {
			t.Errorf("%s is %v, want %v", name, c.got, c.want)
		}
	}
}
