package llr_test

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
)

// Turn soft bits into probabilities.
func Example() {
	for _, soft := range []int16{0, llr.Scale, -llr.Max} {
		fmt.Printf("%4d: P(0) = %.2f\n", soft, 1/(1+math.Exp(-float64(soft)/llr.Scale)))
	}
	// Output:
	//    0: P(0) = 0.50
	//   16: P(0) = 0.73
	// -511: P(0) = 0.00
}
