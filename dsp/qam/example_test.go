package qam_test

import (
	"fmt"
	"log"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

// Send two symbols of 16-QAM through a known channel, and get their soft bits.
func Example() {
	c, err := qam.New(4)
	if err != nil {
		log.Fatal(err)
	}
	const stride = 4 // a plane has two bits of each symbol
	bits := []uint8{0, 1, 1, 0, 0, 0, 1, 1}
	y, h := make([]complex64, 2), []complex64{1i, -0.5}
	c.Map(y, bits, stride)
	vec.Mul(y, y, h)

	soft := make([]int16, len(bits))
	c.Demap(soft, stride, y, h, []float32{10, 10}) // a noise variance of 0.1
	fmt.Println(soft)                              // positive means 0, and the faded symbol's bits are less sure
	// Output: [256 -256 -16 16 64 64 -16 -16]
}
