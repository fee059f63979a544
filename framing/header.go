package framing

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
)

const (
	// Version1 is the first air format, in which a payload is one packet.
	Version1 = 1
	// Version2 is the air format in which a payload is a body: packets with
	// their station's name and their protection.
	Version2 = 2
	// MaxPayload is the largest packet in bytes.
	MaxPayload = 4096
	// maxBody is the largest payload of format 2, in bytes.
	maxBody = MaxPayload + 64
	// SeqModulus is where sequence numbers wrap.
	SeqModulus = 1 << 24
	// SeqLap is where the part of them that a header of format 2 holds wraps.
	SeqLap = 1 << 10
	// Fingerprints is the number of waveforms that a header of format 2 can tell apart.
	Fingerprints = 1 << 12
	// HeaderBytes is the size of a packed header with its check.
	HeaderBytes = fieldBytes + 2

	fieldBytes  = 7
	versionBits = 4
	mcsBits     = 5
	lengthBits  = 13
)

// layout has the widths of the fields that differ between versions, and the longest payload.
type layout struct{ profile, fingerprint, kind, tag, seq, maxLength int }

var (
	layout1 = layout{profile: 8, kind: 2, seq: 24, maxLength: MaxPayload}
	layout2 = layout{fingerprint: 12, kind: 3, tag: 8, seq: 11, maxLength: maxBody}
)

func layoutOf(version uint8) *layout {
	if version == Version2 {
		return &layout2
	}
	return &layout1
}

// The reasons for which ParseHeader fails.
var (
	ErrHeaderDamaged = errors.New("the frame header is damaged")
	ErrOtherVersion  = errors.New("the frame has another air-format version")
)

// Header is what a receiver must know before it can decode a payload.
type Header struct {
	Version uint8 // of the air format
	// Profile identifies the payload's waveform in format 1, and Fingerprint in format 2.
	Profile     uint8
	Fingerprint uint16
	MCS         MCS
	Kind        uint8 // what the payload is for
	Length      int   // payload bytes in the base stream
	// Tag stands for the station's name in format 2, and is 0 if it has none.
	Tag uint8
	// Seq numbers the packet. Format 2 holds a number from SeqLap on as SeqLap
	// plus its remainder, and leaves the rest to the payload.
	Seq uint32
}

// Append adds the header to b, most significant bit first, and then its check.
// Of a field that is too large for its version, only the low bits are kept.
func (h Header) Append(b []byte) []byte {
	fields := h.fields()
	return binary.BigEndian.AppendUint16(append(b, fields[:]...), uint16(checksum(fields)))
}

func (h Header) fields() [fieldBytes]byte {
	if h.Version == Version2 && h.Seq >= SeqLap {
		h.Seq = SeqLap + h.Seq%SeqLap
	}
	var v uint64
	put := func(bits int, field uint64) { v = v<<bits | field&(1<<bits-1) }
	l := layoutOf(h.Version)
	put(versionBits, uint64(h.Version))
	put(l.profile, uint64(h.Profile))
	put(l.fingerprint, uint64(h.Fingerprint))
	put(mcsBits, uint64(h.MCS))
	put(l.kind, uint64(h.Kind))
	put(lengthBits, uint64(h.Length))
	put(l.tag, uint64(h.Tag))
	put(l.seq, uint64(h.Seq))
	var b [8]byte
	binary.BigEndian.PutUint64(b[:], v<<8)
	return [fieldBytes]byte(b[:])
}

// Salt ties a payload's scrambler and CRC to its header.
func (h Header) Salt() uint32 { return checksum(h.fields()) }

// checksum is the CRC-32 of the fields. crc32.Checksum would move them to the heap.
func checksum(fields [fieldBytes]byte) uint32 {
	crc := ^uint32(0)
	for _, x := range fields {
		crc = crc32.IEEETable[byte(crc)^x] ^ crc>>8
	}
	return ^crc
}

// ParseHeader undoes Append, for the first HeaderBytes of b.
func ParseHeader(b []byte) (Header, error) {
	if len(b) < HeaderBytes || binary.BigEndian.Uint16(b[fieldBytes:]) != uint16(checksum([fieldBytes]byte(b))) {
		return Header{}, ErrHeaderDamaged
	}
	v := binary.BigEndian.Uint64(b)
	take := func(bits int) uint64 {
		field := v >> (64 - bits)
		v <<= bits
		return field
	}
	h := Header{Version: uint8(take(versionBits))}
	if h.Version != Version1 && h.Version != Version2 {
		return Header{}, ErrOtherVersion
	}
	l := layoutOf(h.Version)
	h.Profile = uint8(take(l.profile))
	h.Fingerprint = uint16(take(l.fingerprint))
	h.MCS = MCS(take(mcsBits))
	h.Kind = uint8(take(l.kind))
	h.Length = int(take(lengthBits))
	h.Tag = uint8(take(l.tag))
	h.Seq = uint32(take(l.seq))
	if int(h.MCS) >= len(mcsTable) || h.Length > l.maxLength {
		return Header{}, ErrHeaderDamaged
	}
	return h, nil
}
