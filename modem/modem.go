// Package modem sends and receives packets as OFDM bursts over any radio.Sink
// and radio.Source, at whatever sample rate they run.
package modem

import (
	"github.com/ofdmlink/ofdmlink/framing"
)

// MaxPacket is the largest packet, in bytes.
const MaxPacket = framing.MaxPayload

// Kind tells the receiving end what a packet is for.
type Kind uint8

// The kinds of packet.
const (
	KindData Kind = iota // a datagram, or a piece of a stream
	KindFile             // a piece of a file transfer
	KindTest             // a test pattern
	KindLink             // a packet of the two-way link
	// KindIdentification is a frame with no packet, as Transmitter.Identify sends.
	KindIdentification
	// KindSweep is a packet whose number tells its profile, MCS and level, as ofdmtx --sweep sends. It needs air format 2.
	KindSweep
)

var kindNames = [...]string{KindData: "data", KindFile: "file", KindTest: "test", KindLink: "link", KindIdentification: "identification", KindSweep: "sweep"}

// String is "data", "file", "test", "link", "identification", "sweep" or "unknown".
func (k Kind) String() string {
	if int(k) < len(kindNames) {
		return kindNames[k]
	}
	return "unknown"
}
