package wire

import (
	"encoding/binary"
	"strings"
)

// Protection is what a station does with a key.
type Protection uint8

// The kinds of protection.
const (
	Unprotected Protection = iota
	Encrypted
	Readable
)

// Greeting is a hello, or the welcome or refusal that answers one.
type Greeting struct {
	Type       Type
	Protection Protection
	// Duplex offers to send and receive at once.
	Duplex bool
	// Busy, in a refusal, means that the sender has another peer. Otherwise the keys differ.
	Busy  bool
	Boost float64 // dB
	// Call is drawn by the caller, and repeated in the answer.
	Call uint32
	// Previous, in a hello, is the session that the caller still holds, or 0.
	Previous Short
	// To is empty in a hello that anyone may answer.
	From, To string
	// Handshake is the message that makes the session fresh, and its keys.
	Handshake []byte
}

const (
	protectionBits = 0x03
	duplexBit      = 0x04
	busyBit        = 0x08
	greetingLen    = 10 // up to the names
	maxName        = 9
)

// Append appends the greeting to dst.
func (g Greeting) Append(dst []byte) []byte {
	flags := byte(g.Protection)
	if g.Duplex {
		flags |= duplexBit
	}
	if g.Busy {
		flags |= busyBit
	}
	dst = append(dst, byte(g.Type), flags, levelByte(g.Boost))
	dst = appendShort(binary.BigEndian.AppendUint32(dst, g.Call), g.Previous)
	for _, name := range [...]string{g.From, g.To} {
		dst = append(append(dst, byte(len(name))), name...)
	}
	return append(dst, g.Handshake...)
}

// ParseGreeting reads a whole burst. The result's Handshake points into b.
func ParseGreeting(b []byte) (Greeting, error) {
	if t := TypeOf(b); len(b) < greetingLen || t < TypeHello || t > TypeRefusal || b[1] >= 2*busyBit {
		return Greeting{}, ErrMalformed
	}
	g := Greeting{
		Type: TypeOf(b), Protection: Protection(b[1] & protectionBits), Duplex: b[1]&duplexBit != 0, Busy: b[1]&busyBit != 0,
		Boost: readLevel(b[2]), Call: binary.BigEndian.Uint32(b[3:]), Previous: readShort(b[7:]),
	}
	b = b[greetingLen:]
	for _, name := range [...]*string{&g.From, &g.To} {
		if len(b) == 0 || len(b) <= int(b[0]) {
			return Greeting{}, ErrMalformed
		}
		*name, b = string(b[1:][:b[0]]), b[1+int(b[0]):]
	}
	if g.Protection > Readable || !ValidName(g.From) || g.To != "" && !ValidName(g.To) {
		return Greeting{}, ErrMalformed
	}
	g.Handshake = b
	return g, nil
}

// ValidName reports whether a station may be called so.
func ValidName(name string) bool {
	return name != "" && len(name) <= maxName && strings.Trim(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-/") == ""
}
