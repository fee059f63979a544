package iqfile

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const auxiBytes, fmtChunkBytes = 164, 24

// wavFile fills in the sizes of a WAV header at the end.
type wavFile struct {
	out      io.WriterAt
	encoding encoding
	info     radio.Info
	streamed bool // the header is never written again
}

func checkWAV(enc encoding, rate float64) error {
	if enc.kind != float && (enc.kind == unsigned) != (enc.bytes == 1) {
		return report.Settingf("a WAV file cannot hold %s: use cu8, cs16, cs32, cf32 or cf64", enc)
	}
	if rate != math.Round(rate) {
		return report.Settingf("a WAV file cannot hold a rate of %s: use a whole number, or SigMF", report.Rate(rate))
	}
	return nil
}

func (f wavFile) finish(size int64) error {
	_, err := f.out.WriteAt(f.header(size), 0)
	return err
}

// header has the same length for any size of the samples, which is negative
// while unknown.
func (f wavFile) header(size int64) []byte {
	le := binary.LittleEndian
	group := f.encoding.sampleBytes() * f.info.Channels

	format := le.AppendUint16(nil, wavPCM)
	if f.encoding.kind == float {
		format = le.AppendUint16(nil, wavFloat)
	}
	format = le.AppendUint16(format, uint16(2*f.info.Channels))
	format = le.AppendUint32(format, uint32(f.info.Rate))
	format = le.AppendUint32(format, uint32(min(f.info.Rate*float64(group), math.MaxUint32)))
	format = le.AppendUint16(format, uint16(group))
	format = le.AppendUint16(format, uint16(8*f.encoding.bytes))
	chunks := wavChunk("fmt ", format)
	if f.info.Frequency > 0 && f.info.Frequency <= math.MaxUint32 {
		auxi := make([]byte, auxiBytes)
		le.PutUint32(auxi[auxiFrequencyAt:], uint32(f.info.Frequency))
		chunks = append(chunks, wavChunk("auxi", auxi)...)
	}

	return f.wrap(chunks, size)
}

// wrap puts the RIFF header before the chunks and the data chunk's after them.
// SDR++ and SDRangel need fmt first, so a JUNK chunk after them keeps the room
// for ds64, which RF64 needs first from 4 GiB on.
func (f wavFile) wrap(chunks []byte, size int64) []byte {
	le := binary.LittleEndian
	// SDRangel steps over an unknown chunk 8 bytes at a time. SDR++ takes all after fmt for samples.
	spare := make([]byte, 32)
	for (len(chunks)-fmtChunkBytes+8+len(spare))%f.encoding.sampleBytes() != 0 {
		spare = append(spare, 0, 0)
	}
	magic := "RIFF"
	riffSize := int64(len("WAVE")+len(chunks)+8+len(spare)+8) + size
	switch {
	case f.streamed:
	case riffSize >= wavUnknownSize:
		le.PutUint64(spare, uint64(riffSize))
		le.PutUint64(spare[8:], uint64(size))
		le.PutUint64(spare[16:], uint64(size/int64(f.encoding.sampleBytes()*f.info.Channels)))
		magic, chunks = "RF64", append(wavChunk("ds64", spare), chunks...)
	default:
		chunks = append(chunks, wavChunk("JUNK", spare)...)
	}
	if size < 0 || riffSize >= wavUnknownSize {
		size, riffSize = wavUnknownSize, wavUnknownSize
	}
	h := append(le.AppendUint32([]byte(magic), uint32(riffSize)), "WAVE"...)
	return le.AppendUint32(append(append(h, chunks...), "data"...), uint32(size))
}

func wavChunk(id string, body []byte) []byte {
	return append(binary.LittleEndian.AppendUint32([]byte(id), uint32(len(body))), body...)
}
