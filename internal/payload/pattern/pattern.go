// Package pattern makes and checks the test pattern. A packet depends only on
// its sequence number and length, so a receiver may join at any time. It is a
// line of text, which the scrambler makes as random on air as any other payload.
package pattern

import (
	"math/bits"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
)

const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

// Fill makes dst the packet with a sequence number. Stream 0 is the base stream.
func Fill(dst []byte, seq uint32, stream int) {
	const golden = 0x9E3779B1 // spreads neighbouring seeds
	state := pn.Sequence((seq%framing.SeqModulus + uint32(stream)*framing.SeqModulus) * golden)
	for i := range dst {
		dst[i] = alphabet[state.Below(len(alphabet))]
	}
	if len(dst) > 1 {
		dst[len(dst)-1] = '\n'
	}
}

// Checker compares packets with the pattern. Its zero value is ready for use.
type Checker struct{ want [framing.MaxPayload]byte }

// Errors counts the bits of data that differ from the packet of that length.
// Missing bytes count as wrong.
func (c *Checker) Errors(data []byte, length int, seq uint32, stream int) int {
	want := c.want[:length]
	Fill(want, seq, stream)
	data = data[:min(len(data), length)]
	wrong := 8 * (length - len(data))
	for i, b := range data {
		wrong += bits.OnesCount8(b ^ want[i])
	}
	return wrong
}
