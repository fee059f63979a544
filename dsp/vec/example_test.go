package vec_test

import (
	"bytes"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

// Measure a tone's frequency in a dongle's bytes, and mix it down to DC.
func Example() {
	const rate = 2e6
	raw := bytes.Repeat([]byte{64, 0, 0, 64, 192, 0, 0, 192}, 100) // a quarter turn each sample
	x := make([]complex64, len(raw)/2)
	vec.FromCS8(x, raw)

	step := cmplx.Phase(complex128(vec.Dot(x[1:], x))) // radians per sample
	vec.Rotate(x, x, 0, -step)

	fmt.Printf("%.0f Hz, power %.2f, ending at %.2f\n", step/(2*math.Pi)*rate, vec.Energy(x)/float32(len(x)), real(x[len(x)-1]))
	// Output: 500000 Hz, power 0.25, ending at 0.50
}
