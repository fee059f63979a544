package iqfile

import (
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// scratchBytes bounds the samples converted at once, to stay in the cache.
const scratchBytes = 1 << 17

// recording is an opened file or pipe, placed at its first sample.
type recording struct {
	facts
	data   io.Reader // samples only
	size   int64     // of data in bytes, or 0 if unknown
	closer io.Closer
	// described is true for SigMF, which nothing beside it adds to.
	described bool
	sniffer   *sniffer // of a pipe whose first bytes have yet to be read
}

// Reader is a radio.Source that reads a file or a pipe.
type Reader struct {
	rec       recording
	info      radio.Info
	to        report.To
	total     int64  // samples on each channel, or 0 if unknown
	rateGiven bool   // by the user
	group     int    // bytes in one sample of every channel
	scratch   []byte // nil if samples need no conversion
	partial   []byte // the start of a group whose end has not arrived
	err       error  // for the next Read
	content   realCheck
	done      atomic.Int64
	closed    atomic.Bool
}

func newReader(rec recording, o Options) (*Reader, error) {
	info, err := o.info(rec.facts)
	if err != nil {
		return nil, err
	}
	r := &Reader{rec: rec, info: info, to: o.to(), rateGiven: o.Rate != 0}
	r.setEncoding(rec.encoding)
	r.total = rec.size / int64(r.group)
	return r, nil
}

func (r *Reader) setEncoding(e encoding) {
	r.rec.encoding, r.group = e, e.sampleBytes()*r.info.Channels
	r.partial, r.scratch = make([]byte, 0, r.group), nil
	if !e.is(CF32) {
		r.scratch = make([]byte, scratchBytes)
	}
}

// Info describes the stream.
func (r *Reader) Info() radio.Info { return r.info }

// Progress returns the samples read so far on each channel and the number
// expected, which is 0 if unknown. It may be called from any goroutine.
func (r *Reader) Progress() (done, total int64) {
	done, total = r.done.Load(), r.total
	if total > 0 {
		total = max(total, done)
	}
	return done, total
}

// Read stores the whole samples that have arrived, and waits only if there are none.
func (r *Reader) Read(dst []complex64) (int, error) {
	if len(dst) < r.info.Channels {
		if len(dst) > 0 {
			return 0, io.ErrShortBuffer
		}
		return 0, nil
	}
	if r.rec.sniffer != nil {
		r.err = r.awaitStart()
	}
	n := r.readPiece(dst)
	if n == 0 {
		return 0, r.takeError()
	}
	// A file of a known size has more at hand than the scratch holds.
	for more := n; more > 0 && r.total > 0 && len(dst)-n >= r.info.Channels; n += more {
		more = r.readPiece(dst[n:])
	}
	return n, nil
}

// readPiece returns no samples only if the reader has an error or is closed.
func (r *Reader) readPiece(dst []complex64) int {
	buf := r.scratch
	if buf == nil {
		buf = view[byte](dst)
	}
	buf = buf[:min(len(dst)/r.info.Channels, len(buf)/r.group)*r.group]

	have := copy(buf, r.partial)
	for have < r.group && r.err == nil && !r.closed.Load() {
		var n int
		n, r.err = r.rec.data.Read(buf[have:])
		have += n
	}
	groups := have / r.group
	whole, n := groups*r.group, groups*r.info.Channels
	r.partial = append(r.partial[:0], buf[whole:have]...)
	if r.scratch != nil {
		r.rec.encoding.decode(dst[:n], buf[:whole])
	}
	r.content.add(dst[:n])
	r.done.Add(int64(groups))
	return n
}

// takeError turns what stopped the bytes into what stops the samples.
func (r *Reader) takeError() error {
	if r.closed.Load() {
		return io.EOF
	}
	if gap, ok := errors.AsType[*radio.GapError](r.err); ok {
		r.err = nil
		return gap
	}
	switch {
	case errors.Is(r.err, io.ErrUnexpectedEOF):
		r.to.Warnf("the file ends sooner than its header says; it was read as far as it goes")
	case !errors.Is(r.err, io.EOF):
		return fmt.Errorf("reading samples: %w", r.err)
	case len(r.partial) > 0:
		r.to.Warnf("the last sample is cut off after %d of its %d bytes, and was left out", len(r.partial), r.group)
	}
	if r.content.realValued() {
		r.to.Warnf("%v", errRealValued("Q is zero or a copy of I throughout"))
		r.content = realCheck{}
	}
	r.err, r.partial = io.EOF, r.partial[:0]
	return io.EOF
}

// Close closes the file or pipe. It ends a waiting Read, except on a Windows pipe.
func (r *Reader) Close() error {
	if r.closed.Swap(true) || r.rec.closer == nil {
		return nil
	}
	return r.rec.closer.Close()
}
