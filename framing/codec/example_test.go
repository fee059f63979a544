package codec_test

import (
	"fmt"
	"log"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/framing/codec"
)

// Protect a payload with the turbo code at rate 1/3, and decode it with every tenth bit wrong.
func Example() {
	c, err := codec.New(codec.LTE)
	if err != nil {
		log.Fatal(err)
	}
	payload := []byte("a turbo code mends this")
	const planes, salt = 1, 42
	bits := make([]uint8, 3*codec.InfoBits(codec.LTE, len(payload)))
	c.Configure(len(payload), len(bits), planes, salt)
	c.Encode(bits, payload)

	soft := make([]int16, len(bits))
	for i, bit := range bits {
		if i%10 == 0 {
			bit ^= 1
		}
		soft[i] = 2 * llr.Scale * (1 - 2*int16(bit))
	}

	c.Start(soft)
	for range 8 {
		if c.Iterate() {
			fmt.Printf("%s\n", c.Payload(nil))
			break
		}
	}
	// Output: a turbo code mends this
}
