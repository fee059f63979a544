package iqfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const (
	wavPCM        = 1
	wavFloat      = 3
	wavExtensible = 0xfffe

	// wavUnknownSize marks a size that is in the ds64 chunk, or was never filled in.
	wavUnknownSize = math.MaxUint32
	// maxTrailer is the largest chunk after the samples that is believed to be one.
	maxTrailer = 16 << 20
	// auxiFrequencyAt is the place of the centre frequency in an auxi chunk.
	auxiFrequencyAt = 32
)

func isWAV(head []byte) bool {
	if len(head) < 12 || string(head[8:12]) != "WAVE" {
		return false
	}
	magic := string(head[:4])
	return magic == "RIFF" || magic == "RF64" || magic == "BW64" || magic == "RIFX"
}

// wavReader gives the samples of every data chunk in turn. It never seeks.
type wavReader struct {
	r        *bufio.Reader
	order    binary.ByteOrder
	to       report.To
	facts    facts
	longSize int64 // of the data, from ds64
	left     int64 // in this data chunk, or -1 to read to the end
	odd      bool  // whether a pad byte follows it
}

func openWAV(r io.Reader, size int64, to report.To) (recording, error) {
	w := &wavReader{r: bufio.NewReader(r), order: binary.LittleEndian, to: to}
	headerBytes, err := w.readHeader()
	if isEnd(err) {
		err = errors.New("the WAV file ends before its samples begin")
	}
	return recording{facts: w.facts, data: w, size: max(size-headerBytes, 0)}, err
}

// readHeader reads up to the first sample and returns its place.
func (w *wavReader) readHeader() (int64, error) {
	var buf [64]byte
	if _, err := io.ReadFull(w.r, buf[:12]); err != nil {
		return 0, err
	}
	if !isWAV(buf[:12]) {
		return 0, report.Settingf("it is not a WAV file: if it holds raw samples, give their type with --format")
	}
	if string(buf[:4]) == "RIFX" {
		w.order = binary.BigEndian
	}
	for at := int64(12); ; {
		if _, err := io.ReadFull(w.r, buf[:8]); err != nil {
			return 0, err
		}
		id, size := string(buf[:4]), int64(w.order.Uint32(buf[4:]))
		if at += 8; id == "data" {
			if w.facts.channels == 0 {
				return 0, errors.New("the WAV file has no fmt chunk before its samples")
			}
			w.beginData(size)
			return at, nil
		}
		body := buf[:min(size, int64(len(buf)))]
		if id == "auxi" {
			body = make([]byte, min(size, maxNotes))
		}
		if _, err := io.ReadFull(w.r, body); err != nil {
			return 0, err
		}
		if err := w.readChunk(id, body); err != nil {
			return 0, err
		}
		if err := w.skip(size-int64(len(body)), size%2 == 1); err != nil {
			return 0, err
		}
		at += size + size%2
	}
}

// skip passes n bytes and the pad byte of an odd chunk, which some writers leave out.
func (w *wavReader) skip(n int64, odd bool) error {
	if _, err := io.CopyN(io.Discard, w.r, n); err != nil || !odd {
		return err
	}
	if next, _ := w.r.Peek(1); len(next) == 1 && next[0] <= ' ' {
		_, err := w.r.Discard(1)
		return err
	}
	return nil
}

func (w *wavReader) readChunk(id string, body []byte) error {
	switch {
	case id == "fmt ":
		return w.readFormat(body)
	case id == "ds64" && len(body) >= 16:
		w.longSize = int64(w.order.Uint64(body[8:]))
	case id == "auxi" && len(body) >= auxiFrequencyAt+4 && body[0] != '<' && body[0] != 0xff && body[1] != 0xbb:
		w.facts.frequency = float64(w.order.Uint32(body[auxiFrequencyAt:]))
	case id == "auxi": // SDR Console's XML, perhaps after a byte-order mark
		w.facts.frequency = readNotes(body).frequency
	}
	return nil
}

func (w *wavReader) readFormat(body []byte) error {
	if len(body) < 16 {
		return errors.New("the WAV file's fmt chunk is too short")
	}
	tag, channels, bits := w.order.Uint16(body), int(w.order.Uint16(body[2:])), int(w.order.Uint16(body[14:]))
	if tag == wavExtensible && len(body) >= 26 {
		tag = w.order.Uint16(body[24:])
	}
	enc := encoding{kind: signed, bytes: (bits + 7) / 8, bigEndian: w.order == binary.BigEndian && bits > 8}
	switch {
	case channels == 1:
		return errRealValued("a WAV file with one channel")
	case channels == 0 || channels%2 == 1 || channels > 2*maxChannels:
		return fmt.Errorf("the WAV file has %d channels: it needs an I and a Q channel for each of up to %d antennas", channels, maxChannels)
	case tag == wavFloat && (bits == 32 || bits == 64):
		enc.kind = float
	case tag != wavPCM || bits == 0 || bits > 32:
		return fmt.Errorf("the WAV file holds %d-bit samples of format %d: save it as uncompressed PCM or float", bits, tag)
	case enc.bytes == 1:
		enc.kind = unsigned
	}
	w.facts.encoding, w.facts.channels, w.facts.rate = enc, channels/2, float64(w.order.Uint32(body[4:]))
	return nil
}

func (w *wavReader) beginData(size int64) {
	w.left, w.odd = size, size%2 == 1
	if size == wavUnknownSize {
		w.left, w.odd = -1, false
		if w.longSize > 0 {
			w.left = w.longSize
		}
	}
}

func (w *wavReader) Read(b []byte) (int, error) {
	for w.left == 0 {
		if err := w.nextChunk(); err != nil {
			return 0, err
		}
	}
	if w.left < 0 {
		return w.r.Read(b)
	}
	n, err := w.r.Read(b[:min(int64(len(b)), w.left)])
	if w.left -= int64(n); w.left > 0 && errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// nextChunk steps over what follows a data chunk. If that is no chunk, the size
// was never filled in or wrapped at 4 GiB, and the samples go on.
func (w *wavReader) nextChunk() error {
	if err := w.skip(0, w.odd); err != nil {
		return err
	}
	w.odd = false
	head, err := w.r.Peek(8)
	if len(head) == 0 {
		return err
	}
	if len(head) == 8 && isChunkID(head[:4]) {
		isData, size := string(head[:4]) == "data", int64(w.order.Uint32(head[4:]))
		if isData {
			w.beginData(size)
			return w.skip(8, false)
		}
		if size <= maxTrailer {
			return w.skip(8+size, size%2 == 1)
		}
	}
	w.to.Notef("the WAV header gives too small a size, as an unfinished or very long recording does: reading to the end of the file")
	w.left = -1
	return nil
}

func isChunkID(id []byte) bool {
	for _, c := range id {
		if letter := c | 0x20; (letter < 'a' || letter > 'z') && (c < '0' || c > '9') && c != ' ' && c != '_' {
			return false
		}
	}
	return true
}
