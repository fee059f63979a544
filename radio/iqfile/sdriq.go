package iqfile

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// sdriqHeader starts an SDRangel recording.
type sdriqHeader struct {
	Rate      uint32
	Frequency uint64
	_         uint64 // start time
	Bits      uint32
	_         uint32
	CRC       uint32 // of all before it
}

func openSDRiq(r io.Reader, size int64, to report.To) (recording, error) {
	var h sdriqHeader
	raw := make([]byte, binary.Size(h))
	if _, err := io.ReadFull(r, raw); err != nil {
		return recording{}, fmt.Errorf("reading the .sdriq header: %w", err)
	}
	if _, err := binary.Decode(raw, binary.LittleEndian, &h); err != nil {
		return recording{}, err
	}
	enc := encodings[CS16]
	if h.Bits == 24 {
		enc = encoding{kind: signed, bytes: 4, usedBits: 24}
	} else if h.Bits != 16 {
		return recording{}, fmt.Errorf("the .sdriq header is damaged: it gives %d-bit samples, not 16 or 24", h.Bits)
	}
	if h.CRC != crc32.ChecksumIEEE(raw[:len(raw)-4]) {
		to.Warnf("the .sdriq header fails its checksum, so its sample rate may be wrong")
	}
	return recording{
		facts: facts{encoding: enc, channels: 1, rate: float64(h.Rate), frequency: float64(h.Frequency)},
		data:  r, size: max(size-int64(len(raw)), 0),
	}, nil
}
