package wire

import "encoding/binary"

// Flags are the second byte of a data burst.
type Flags uint8

// The flags of a data burst.
const (
	FromCaller    Flags = 1 << iota // the sender is the station whose hello began the session
	Last                            // the sender's turn ends here
	Ask                             // the sender expects a reply
	Open                            // other stations may go before that reply
	Prompt                          // the burst begins a reply that was not held back
	Bye                             // the sender is leaving the session
	StreamFull                      // the sender has no room for more of the stream
	DatagramsFull                   // nor for more datagrams
)

// Has reports whether all of the given flags are set.
func (f Flags) Has(flags Flags) bool { return f&flags == flags }

// If is f if the condition holds, and else no flags.
func (f Flags) If(condition bool) Flags {
	if condition {
		return f
	}
	return 0
}

// Sizes in bytes, and the number of lanes.
const (
	HeaderLen      = 9
	ReportLen      = 5 // without the bitmap
	MaxBitmap      = 128
	ChunkHeaderLen = 6
	Lanes          = 32
)

// Header begins a data burst. It is never encrypted, so that other stations know how long to wait.
type Header struct {
	Flags   Flags
	Session Short
	Number  Short
	Boost   float64 // dB
}

// Append appends the header to dst.
func (h Header) Append(dst []byte) []byte {
	dst = append(dst, byte(TypeData), byte(h.Flags))
	return append(appendShort(appendShort(dst, h.Session), h.Number), levelByte(h.Boost))
}

// ParseHeader reads the start of a data burst.
func ParseHeader(b []byte) (Header, error) {
	if len(b) < HeaderLen || TypeOf(b) != TypeData {
		return Header{}, ErrMalformed
	}
	return Header{Flags(b[1]), readShort(b[2:]), readShort(b[5:]), readLevel(b[8])}, nil
}

// Report follows the header, and tells the peer what came of its bursts.
type Report struct {
	// Latest is the highest burst number received, or 0 for none.
	Latest Short
	// SNR is what an unboosted burst of the peer's would have here, in dB.
	SNR float64
	// Bitmap has bit i%8 of byte i/8 set if burst Latest-1-i was received.
	Bitmap []byte
}

// Append appends the report to dst.
func (r Report) Append(dst []byte) []byte {
	dst = append(appendShort(dst, r.Latest), levelByte(r.SNR), byte(len(r.Bitmap)))
	return append(dst, r.Bitmap...)
}

// ChunkKind says what a chunk does to its lane.
type ChunkKind uint8

// The kinds of chunk.
const (
	Bytes ChunkKind = iota // the lane's bytes from Offset on
	End                    // the same, and the last of them stands for the end of the stream
	Skip                   // the bytes before Offset were given up
	Held                   // the sender has the peer's stream up to Offset
)

// Chunk is a piece of a lane, which is a sequence of bytes that is delivered in order.
type Chunk struct {
	Kind   ChunkKind
	Lane   uint8
	Offset Short
	Data   []byte
}

// Append appends the chunk to dst.
func (c Chunk) Append(dst []byte) []byte {
	dst = appendShort(append(dst, byte(c.Kind)*Lanes+c.Lane), c.Offset)
	return append(binary.BigEndian.AppendUint16(dst, uint16(len(c.Data))), c.Data...)
}

// ParseBody reads what follows the header, and appends the chunks to dst. The results point into b.
func ParseBody(dst []Chunk, b []byte) (Report, []Chunk, error) {
	if len(b) < ReportLen || b[4] > MaxBitmap || len(b) < ReportLen+int(b[4]) {
		return Report{}, dst, ErrMalformed
	}
	report := Report{readShort(b), readLevel(b[3]), b[ReportLen:][:b[4]]}
	for b = b[ReportLen+len(report.Bitmap):]; len(b) > 0; {
		if len(b) < ChunkHeaderLen {
			return Report{}, dst, ErrMalformed
		}
		end := ChunkHeaderLen + int(binary.BigEndian.Uint16(b[4:]))
		if len(b) < end {
			return Report{}, dst, ErrMalformed
		}
		c := Chunk{ChunkKind(b[0] / Lanes), b[0] % Lanes, readShort(b[1:]), b[ChunkHeaderLen:end]}
		if !c.valid() {
			return Report{}, dst, ErrMalformed
		}
		dst, b = append(dst, c), b[end:]
	}
	return report, dst, nil
}

// StreamLane carries the stream. The other lanes carry datagrams.
const StreamLane = 0

func (c Chunk) valid() bool {
	switch c.Kind {
	case Bytes:
		return len(c.Data) > 0
	case End:
		return len(c.Data) > 0 && c.Lane == StreamLane
	case Skip:
		return len(c.Data) == 0 && c.Lane != StreamLane
	}
	return c.Kind == Held && len(c.Data) == 0 && c.Lane == StreamLane
}

// In a lane, each datagram follows a prefix that has its port and its length.
const (
	PrefixLen   = 2
	MaxPort     = 3
	MaxDatagram = 1<<lengthBits - 1
	lengthBits  = 14
)

// Prefix goes before a datagram.
func Prefix(port uint8, length int) [PrefixLen]byte {
	return [...]byte{port<<(lengthBits-8) | byte(length>>8), byte(length)}
}

// NextDatagram reads the datagram at the start of b, if all of it is there.
func NextDatagram(b []byte) (port uint8, data []byte, whole bool) {
	if len(b) < PrefixLen {
		return 0, nil, false
	}
	prefix := binary.BigEndian.Uint16(b)
	end := PrefixLen + int(prefix&MaxDatagram)
	if len(b) < end {
		return 0, nil, false
	}
	return uint8(prefix >> lengthBits), b[PrefixLen:end], true
}
