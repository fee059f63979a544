package framing

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
)

const (
	// Version1 is the first air format.
	Version1 = 1
	// MaxPayload is the largest packet in bytes.
	MaxPayload = 4096
	// SeqModulus is where sequence numbers wrap.
	SeqModulus = 1 << seqBits
	// Kinds is the number of payload kinds that a header can tell apart.
	Kinds = 1 << kindBits
	// HeaderBytes is the size of a packed header with its check.
	HeaderBytes = fieldBytes + 2

	fieldBytes = 7

	profileBits = 8
	mcsBits     = 5
	kindBits    = 2
	lengthBits  = 13
	seqBits     = 24
)

// The reasons for which ParseHeader fails.
var (
	ErrHeaderDamaged = errors.New("the frame header is damaged")
	ErrOtherVersion  = errors.New("the frame has another air-format version")
)

// Header is what a receiver must know before it can decode a payload.
type Header struct {
	Version uint8 // of the air format
	Profile uint8 // identifies the payload's waveform
	MCS     MCS
	Kind    uint8 // what the payload is for
	Length  int   // payload bytes in the base stream
	Seq     uint32
}

// Append adds the header to b, most significant bit first, and then its check.
func (h Header) Append(b []byte) []byte {
	fields := h.fields()
	return binary.BigEndian.AppendUint16(append(b, fields[:]...), uint16(checksum(fields)))
}

func (h Header) fields() [fieldBytes]byte {
	v := uint64(h.Version)
	v = v<<profileBits | uint64(h.Profile)
	v = v<<mcsBits | uint64(h.MCS)
	v = v<<kindBits | uint64(h.Kind)
	v = v<<lengthBits | uint64(h.Length)
	v = v<<seqBits | uint64(h.Seq%SeqModulus)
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
	v := binary.BigEndian.Uint64(b) >> 8
	take := func(bits int) uint64 {
		field := v & (1<<bits - 1)
		v >>= bits
		return field
	}
	var h Header
	h.Seq = uint32(take(seqBits))
	h.Length = int(take(lengthBits))
	h.Kind = uint8(take(kindBits))
	h.MCS = MCS(take(mcsBits))
	h.Profile = uint8(take(profileBits))
	h.Version = uint8(v)
	switch {
	case h.Version != Version1:
		return Header{}, ErrOtherVersion
	case int(h.MCS) >= len(mcsTable) || h.Length > MaxPayload:
		return Header{}, ErrHeaderDamaged
	}
	return h, nil
}
