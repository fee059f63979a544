package iqfile

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const auxiBytes = 164

// wavFile fills in the sizes of a WAV header at the end.
type wavFile struct {
	out      io.WriterAt
	encoding encoding
	info     radio.Info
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
// while unknown. A JUNK chunk keeps the place that RF64 needs past 4 GiB.
func (f wavFile) header(size int64) []byte {
	le := binary.LittleEndian
	group := f.encoding.sampleBytes() * f.info.Channels
	chunk := func(id string, body []byte) []byte {
		return append(le.AppendUint32([]byte(id), uint32(len(body))), body...)
	}

	format := le.AppendUint16(nil, wavPCM)
	if f.encoding.kind == float {
		format = le.AppendUint16(nil, wavFloat)
	}
	format = le.AppendUint16(format, uint16(2*f.info.Channels))
	format = le.AppendUint32(format, uint32(f.info.Rate))
	format = le.AppendUint32(format, uint32(min(f.info.Rate*float64(group), math.MaxUint32)))
	format = le.AppendUint16(format, uint16(group))
	format = le.AppendUint16(format, uint16(8*f.encoding.bytes))
	chunks := chunk("fmt ", format)
	if f.info.Frequency > 0 && f.info.Frequency <= math.MaxUint32 {
		auxi := make([]byte, auxiBytes)
		le.PutUint32(auxi[auxiFrequencyAt:], uint32(f.info.Frequency))
		chunks = append(chunks, chunk("auxi", auxi)...)
	}

	long := make([]byte, 28)
	magic, longID := "RIFF", "JUNK"
	riffSize := int64(len("WAVE")+8+len(long)+len(chunks)+8) + size
	if riffSize >= wavUnknownSize {
		magic, longID = "RF64", "ds64"
		le.PutUint64(long, uint64(riffSize))
		le.PutUint64(long[8:], uint64(size))
		le.PutUint64(long[16:], uint64(size/int64(group)))
	}
	if size < 0 || riffSize >= wavUnknownSize {
		size, riffSize = wavUnknownSize, wavUnknownSize
	}
	h := append(le.AppendUint32([]byte(magic), uint32(riffSize)), "WAVE"...)
	h = append(append(h, chunk(longID, long)...), chunks...)
	return le.AppendUint32(append(h, "data"...), uint32(size))
}
