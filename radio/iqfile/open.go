package iqfile

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/ulikunitz/xz"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// Open opens a recording or a named pipe. A SigMF pair goes by the name of
// either file, or by their common stem.
func Open(path string, o Options) (*Reader, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	name := parseName(path)
	rec, err := openRecording(path, name, o)
	var r *Reader
	if err == nil {
		if !rec.described {
			rec.readBeside(path, name, o.to())
		}
		rec.complete(name, o)
		if r, err = newReader(rec, o); err != nil {
			rec.closer.Close()
		}
	}
	if err != nil {
		if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Path == path {
			return nil, err
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if o.Rate == 0 && rec.rate == 0 {
		o.to().Notef("%s does not give its sample rate: assuming %s; if that is wrong, use --rate", path, report.Rate(r.info.Rate))
	}
	return r, nil
}

// NewReader reads a stream, such as standard input, as cf32 unless o says
// otherwise or it begins as a WAV file does. It waits for a WAV or .sdriq header
// if o names that format, and up to a second for the first bytes if o names none.
// Closing the Reader closes
// src if it is an io.Closer.
func NewReader(src io.Reader, o Options) (*Reader, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if f, ok := src.(*os.File); ok {
		src = interruptible(f)
	}
	rec, err := openPipe(src, o.Format, o.to())
	if err != nil {
		return nil, err
	}
	rec.closer, _ = src.(io.Closer)
	rec.complete(fileName{}, o)
	return newReader(rec, o)
}

// complete fills in what the header left open from the name, and applies the user's type.
func (rec *recording) complete(name fileName, o Options) {
	if chosen, ok := encodings[o.Format]; ok && chosen.String() != rec.encoding.String() {
		o.to().Warnf("the header says %s, but the samples are being read as %s as asked", rec.encoding, chosen)
		rec.encoding = chosen
	}
	if o.Rate == 0 && name.rate != 0 {
		switch ratio := rec.rate / name.rate; {
		case rec.rate == 0:
			o.to().Notef("the file's name gives a sample rate of %s", report.Rate(name.rate))
		case o.rateFault(rec.rate) != "" && o.rateFault(name.rate) == "":
			o.to().Warnf("the header says %s, which cannot hold the signal: going by the name's %s", report.Rate(rec.rate), report.Rate(name.rate))
			rec.rate = name.rate
		case ratio < 0.999 || ratio > 1.001:
			o.to().Warnf("the header says %s and the name %s: going by the header; if that is wrong, use --rate",
				report.Rate(rec.rate), report.Rate(name.rate))
		}
	}
	rec.rate, rec.frequency = cmp.Or(rec.rate, name.rate), cmp.Or(rec.frequency, name.frequency)
}

func openRecording(path string, name fileName, o Options) (recording, error) {
	if name.realValued && o.Format == "" {
		return recording{}, errRealValued("the name says that it holds one demodulated signal")
	}
	if name.archive == "" {
		if meta, ok := findMeta(path, o.Format == SigMF); ok {
			return openPair(meta, o.to())
		}
		if name.format == SigMF && exists(path) {
			o.to().Warnf("%s has no .sigmf-meta file beside it: reading it as raw samples", path)
			name.format = ""
		}
	}
	f, err := os.Open(path)
	if err != nil {
		return recording{}, err
	}
	rec, err := openFile(f, name, o)
	if err != nil {
		f.Close()
	}
	rec.closer = f
	return rec, err
}

func openFile(f *os.File, name fileName, o Options) (recording, error) {
	stat, err := f.Stat()
	switch {
	case err != nil:
		return recording{}, err
	case stat.IsDir():
		return recording{}, errors.New("it is a folder: name a recording inside it")
	case !stat.Mode().IsRegular():
		return openPipe(f, cmp.Or(o.Format, name.format), o.to())
	}
	in := input{f, stat.Size(), name.compression}
	if name.archive != "" || o.Format == SigMF {
		return openArchive(in, name.archive == ".zip", o.to())
	}
	format, err := in.format(name, o)
	if err != nil {
		return recording{}, err
	}
	r, err := in.rewind()
	if err != nil {
		return recording{}, err
	}
	if in.compression != "" {
		in.size = 0
	}
	return openStream(r, in.size, format, o.to())
}

// openStream reads the header, if the format has one, from a stream of size bytes (0 if unknown).
func openStream(r io.Reader, size int64, format Format, to report.To) (recording, error) {
	switch format {
	case WAV:
		return openWAV(r, size, to)
	case SDRiq:
		return openSDRiq(r, size, to)
	case SigMF:
		return recording{}, report.Settingf("SigMF cannot be read from a pipe: give the file's name")
	case CF32, CF64, CS16, CS8, CU8:
		r = &vetter{r: r, format: format, to: to}
	}
	return recording{facts: facts{encoding: encodings[format]}, data: r, size: size}, nil
}

// input is a regular file, which can be read more than once.
type input struct {
	file        *os.File
	size        int64
	compression string
}

// rewind returns the file's uncompressed content from the start.
func (in input) rewind() (io.Reader, error) {
	if _, err := in.file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	var r io.Reader = in.file
	var err error
	switch in.compression {
	case ".gz":
		r, err = gzip.NewReader(r)
	case ".xz":
		r, err = xz.NewReader(bufio.NewReader(r))
	}
	if err != nil {
		return nil, fmt.Errorf("it is not a valid %s file: %w", in.compression, err)
	}
	return r, nil
}

// format goes by a WAV signature, then the user, the name and the data.
func (in input) format(name fileName, o Options) (Format, error) {
	r, err := in.rewind()
	if err != nil {
		return "", err
	}
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(windowBytes) // a failure shows again at the next read
	switch {
	case isWAV(head):
		return WAV, nil
	case isTextOfNumbers(head):
		return "", errText
	case name.format == SDRiq && o.Format.isRaw():
		return SDRiq, nil
	case o.Format != "" || name.format != "" || in.size == 0:
		return cmp.Or(o.Format, name.format, CF32), nil
	}
	format, err := detect(buffered)
	if err != nil {
		return "", err
	}
	if format == "" {
		return "", report.Settingf("neither the name nor the data shows the type of sample: " +
			"give it with --format (cu8 from rtl_sdr, cs8 from hackrf_transfer, cs16 or cf32)")
	}
	o.to().Notef("the samples in %s look like %s; if that is wrong, use --format", in.file.Name(), format)
	return format, nil
}

func errRealValued(evidence string) error {
	return fmt.Errorf("the recording is real-valued (%s): the modem needs complex I/Q samples, so record the baseband", evidence)
}

func isEnd(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
