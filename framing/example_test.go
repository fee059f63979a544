package framing_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/ofdmlink/ofdmlink/framing"
)

// Pack a header and read it back, whole and then damaged.
func Example() {
	mcs, err := framing.ParseMCS("16qam-1/2")
	if err != nil {
		log.Fatal(err)
	}
	packed := framing.Header{Version: framing.Version1, MCS: mcs, Length: 1000, Seq: 7}.Append(nil)

	h, err := framing.ParseHeader(packed)
	fmt.Println(h.MCS, h.Length, h.Seq, err)

	packed[3] ^= 1
	_, err = framing.ParseHeader(packed)
	fmt.Println(errors.Is(err, framing.ErrHeaderDamaged))
	// Output:
	// 16qam-1/2 1000 7 <nil>
	// true
}
