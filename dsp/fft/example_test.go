package fft_test

import (
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

// Find the strongest bin of a spectrum.
func Example() {
	plan, err := fft.New(64)
	if err != nil {
		log.Fatal(err)
	}
	x := slices.Repeat([]complex64{1}, plan.Len())
	vec.Rotate(x, x, 0, 2*math.Pi*5/64)
	plan.Forward(x, x)

	power := make([]float32, len(x))
	vec.Power(power, x)
	peak := slices.Max(power)
	fmt.Printf("bin %d has a power of %.0f\n", slices.Index(power, peak), peak)
	// Output: bin 5 has a power of 4096
}
