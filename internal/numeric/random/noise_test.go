package random

import "testing"

func TestLayersEndAtTheTopOfTheCurve(t *testing.T) {
	var edges [layers + 1]float64
	if stack(&edges, tailStart) || !stack(&edges, tailStart-1e-10) {
		t.Error("tailStart is not where the layers begin to overshoot")
	}
}
