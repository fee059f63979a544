// Package body packs and unpacks the payload of air format 2: a label that is
// always readable, and then the content. docs/air-format-2.md defines it.
package body

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/ofdmlink/ofdmlink/framing"
)

// MaxName is the longest name of a station.
const MaxName = 9

// Protection is what a key has done to the content.
type Protection uint8

// The protections, numbered as on air.
const (
	Plain Protection = iota
	Readable
	Encrypted
)

// The parts of a label's first byte.
const (
	protectionShift = 6
	sharedFlag      = 0x20
	reservedFlag    = 0x10
	nameLengthMask  = 0x0f
)

// Label is the start of a body.
type Label struct {
	Protection Protection
	// Shared is set if the content is several packets, each after its length.
	Shared bool
	Name   []byte
	// Seq is the whole number of the first packet, of which the header has a part.
	Seq uint32
	// Stamp is zero on a Plain body.
	Stamp Stamp
}

// Append adds the label to b.
func (l *Label) Append(b []byte) []byte {
	first := byte(l.Protection)<<protectionShift | byte(len(l.Name))
	if l.Shared {
		first |= sharedFlag
	}
	b = append(append(b, first), l.Name...)
	if lap := l.Seq / framing.SeqLap; lap > 0 {
		b = binary.AppendUvarint(b, uint64(lap))
	}
	if l.Protection != Plain {
		b = binary.AppendUvarint(binary.BigEndian.AppendUint64(b, l.Stamp.Session), uint64(l.Stamp.Burst))
	}
	return b
}

// Trailer is the number of bytes after the content of each stream.
func (l *Label) Trailer() int {
	if l.Protection == Plain {
		return 0
	}
	return macBytes
}

// Parse reads the label of a body with the header h, and returns its size. It
// reports false if no transmitter of this version could have sent it.
func Parse(h framing.Header, body []byte) (l Label, size int, ok bool) {
	if len(body) == 0 || body[0]&reservedFlag != 0 || int(body[0]&nameLengthMask) >= len(body) {
		return Label{}, 0, false
	}
	l = Label{Protection: Protection(body[0] >> protectionShift), Shared: body[0]&sharedFlag != 0, Seq: h.Seq}
	l.Name = body[1:][:body[0]&nameLengthMask]
	rest := body[1+len(l.Name):]
	ok = l.Protection <= Encrypted && ValidName(l.Name) && Tag(l.Name) == h.Tag
	if ok && h.Seq >= framing.SeqLap {
		var lap uint32
		lap, rest, ok = cutNumber(rest, 1, framing.SeqModulus/framing.SeqLap-1)
		l.Seq = lap*framing.SeqLap + h.Seq%framing.SeqLap
	}
	if ok && l.Protection != Plain {
		l.Stamp, rest, ok = cutStamp(rest)
	}
	if !ok || len(rest) < l.Trailer() {
		return Label{}, 0, false
	}
	return l, len(body) - len(rest), true
}

func cutStamp(b []byte) (s Stamp, rest []byte, ok bool) {
	if len(b) < sessionBytes {
		return s, nil, false
	}
	s.Session = binary.BigEndian.Uint64(b)
	s.Burst, rest, ok = cutNumber(b[sessionBytes:], 0, lastBurst)
	return s, rest, ok
}

func cutNumber(b []byte, least, most uint32) (number uint32, rest []byte, ok bool) {
	v, n := binary.Uvarint(b)
	if n <= 0 || v < uint64(least) || v > uint64(most) {
		return 0, nil, false
	}
	return uint32(v), b[n:], true
}

// ValidName reports whether a name, which may be empty, can be sent.
func ValidName(name []byte) bool {
	for _, c := range name {
		if (c < 'A' || c > 'Z') && (c < '0' || c > '9') && c != '-' && c != '/' {
			return false
		}
	}
	return len(name) <= MaxName
}

// Tag stands for a name in the header. Only the empty name has the tag 0.
func Tag(name []byte) uint8 {
	if len(name) == 0 {
		return 0
	}
	return uint8(1 + crc32.ChecksumIEEE(name)%255)
}

// AppendPacket adds a packet to shared content.
func AppendPacket(content, packet []byte) []byte {
	return append(binary.AppendUvarint(content, uint64(len(packet))), packet...)
}

// Split appends the packets of shared content to dst, and reports whether it holds those and nothing else.
func Split(dst [][]byte, content []byte) ([][]byte, bool) {
	for {
		n, rest, ok := cutNumber(content, 1, framing.MaxPayload)
		if !ok || int(n) > len(rest) {
			return dst, false
		}
		if dst, content = append(dst, rest[:n:n]), rest[n:]; len(content) == 0 {
			return dst, true
		}
	}
}
