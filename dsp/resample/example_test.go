package resample_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
)

// Take a stream from 2.4 to 2 MS/s, in pieces of any size.
func Example() {
	r, err := resample.New(2.4e6, 2e6, 850e3)
	if err != nil {
		log.Fatal(err)
	}
	var out []complex64
	for piece := range slices.Chunk(slices.Repeat([]complex64{0.5}, 2400), 700) {
		out = r.Process(out, piece)
	}
	out = r.Flush(out)
	fmt.Printf("%d samples at a level of %.2f\n", len(out), real(out[1000]))
	// Output: 2000 samples at a level of 0.50
}
