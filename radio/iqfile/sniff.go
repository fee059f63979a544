package iqfile

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"time"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// headerWait is how long opening a pipe waits to see whether it carries a WAV
// file. It is short because a live pipe may be silent for hours.
const headerWait = time.Second

// sniffer looks at the start of a stream in the background.
type sniffer struct {
	r    *bufio.Reader
	done chan struct{}
	wav  bool
}

func sniff(r io.Reader) *sniffer {
	s := &sniffer{r: bufio.NewReaderSize(r, 1<<16), done: make(chan struct{})}
	go func() {
		defer close(s.done)
		// A failure shows again at the next read. Raw samples are not held up for a whole signature.
		if first, _ := s.r.Peek(1); bytes.ContainsAny(first, "RB") {
			head, _ := s.r.Peek(12)
			s.wav = isWAV(head)
		}
	}()
	return s
}

// openPipe is openStream for what cannot be read twice, and may be a WAV file whatever its format.
func openPipe(r io.Reader, format Format, to report.To) (recording, error) {
	if format != "" && !format.isRaw() {
		return openStream(r, 0, format, to)
	}
	s := sniff(r)
	if format == "" {
		select {
		case <-s.done:
			if s.wav {
				return openWAV(s.r, 0, to)
			}
		case <-time.After(headerWait):
		}
	}
	rec, err := openStream(s.r, 0, cmp.Or(format, CF32), to)
	rec.sniffer = s
	return rec, err
}

// awaitStart turns to a WAV header that has come after the stream was described, if it fits the description.
func (r *Reader) awaitStart() error {
	s := r.rec.sniffer
	r.rec.sniffer = nil
	if <-s.done; !s.wav {
		return nil
	}
	wav, err := openWAV(s.r, 0, r.to)
	if err != nil {
		return err
	}
	if wav.channels != r.info.Channels || wav.rate != r.info.Rate && !r.rateGiven {
		return report.Settingf("the stream has turned out to be a WAV file of %s and %d channels: read it with --format wav", report.Rate(wav.rate), 2*wav.channels)
	}
	r.rec.data = wav.data
	r.setEncoding(wav.encoding)
	return nil
}
