package iqfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// Create creates or replaces a recording. The name chooses WAV (.wav), a SigMF
// pair (.sigmf-meta or .sigmf-data), a SigMF archive (.sigmf) or raw samples,
// and may give their type, rate and frequency; the type is otherwise cf32.
// Format SigMF with any other name makes a pair with that stem.
func Create(path string, o Options) (*Writer, error) {
	name := parseName(path)
	if name.compression != "" || name.archive == ".zip" {
		return nil, report.Settingf("%s: compressed files are not written: compress the recording afterwards", path)
	}
	kind := o.Format
	if o.Format == "" || o.Format.isRaw() && !name.format.isRaw() {
		kind = name.format
	}
	w, err := prepare(kind, cmp.Or(o.Format, name.format), name, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if kind == SigMF {
		err = w.createSigMF(path, name.archive != "")
	} else if err = w.create(path); err == nil && kind == WAV {
		err = w.beginWAV()
	}
	if err != nil {
		return nil, errors.Join(err, w.Close())
	}
	if kind != WAV && kind != SigMF {
		w.checkName(path, name, o)
	}
	if kind != SigMF && name.frequency != 0 && name.frequency != w.info.Frequency {
		o.to().Warnf("%s is centred on %s, but its name says %s: rename it, or read it with --offset",
			path, report.Hz(w.info.Frequency), report.Hz(name.frequency))
	}
	return w, nil
}

// NewWriter writes a stream, such as standard output, as cf32 unless o says
// otherwise. Closing the Writer closes dst if it is an io.Closer.
func NewWriter(dst io.Writer, o Options) (*Writer, error) {
	if o.Format == SigMF {
		return nil, report.Settingf("SigMF cannot be written to a pipe: give a file's name")
	}
	w, err := prepare(o.Format, o.Format, fileName{}, o)
	if err != nil {
		return nil, err
	}
	if w.out = dst; o.Format == WAV {
		if err := w.beginWAV(); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// prepare makes every check that needs no file, so that a refusal destroys nothing.
func prepare(kind, samples Format, name fileName, o Options) (*Writer, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if kind == SDRiq {
		return nil, report.Settingf(".sdriq files are not written: use WAV or SigMF, which SDRangel also reads")
	}
	info, err := o.info(facts{rate: name.rate, frequency: name.frequency})
	if err != nil {
		return nil, report.Settingf("%v", err)
	}
	enc := cmp.Or(encodings[samples], encodings[CF32])
	if kind == WAV {
		if err := checkWAV(enc, info.Rate); err != nil {
			return nil, err
		}
	}
	return &Writer{info: info, encoding: enc, scratch: make([]byte, scratchBytes)}, nil
}

// checkName objects where a raw file's name would mislead whoever reads it.
func (w *Writer) checkName(path string, name fileName, o Options) {
	if name.format == "" && o.Format == "" {
		o.to().Notef("the name %s does not show a type of sample: writing cf32; --format chooses another", path)
	} else if name.format.isRaw() && encodings[name.format] != w.encoding {
		o.to().Warnf("the name %s says %s, but the file holds %s", path, name.format, w.encoding)
	}
	if name.rate != 0 && name.rate != w.info.Rate {
		o.to().Warnf("the name %s says %s, but the file holds %s", path, report.Rate(name.rate), report.Rate(w.info.Rate))
	}
}

func createFile(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
}

func (w *Writer) create(path string) error {
	f, err := createFile(path)
	if err != nil {
		return err
	}
	w.out = f
	if stat, err := f.Stat(); err == nil && stat.Mode().IsRegular() {
		w.file = f
	}
	return nil
}

func (w *Writer) beginWAV() error {
	wav := wavFile{w.file, w.encoding, w.info, w.file == nil}
	n, err := w.out.Write(wav.header(-1))
	if err == nil {
		w.start, w.container = int64(n), wav
	}
	return err
}

func (w *Writer) createSigMF(path string, archived bool) error {
	start, err := metaStart(w.encoding, w.info)
	if err != nil {
		return err
	}
	if archived {
		return w.createArchive(path, start)
	}
	metaPath, dataPath := pairPaths(path)
	if err := w.create(dataPath); err != nil {
		return err
	}
	f, err := createFile(metaPath)
	if err == nil {
		w.meta, err = newMetaWriter(f, start)
	}
	return err
}

func (w *Writer) createArchive(path string, start []byte) error {
	if err := w.create(path); err != nil {
		return err
	}
	if w.file == nil {
		return report.Settingf("%s: a SigMF archive must be a regular file", path)
	}
	archive, err := beginArchive(w.file, path, start)
	if err == nil {
		w.start, w.container, w.meta = archive.start, archive, archive.meta
	}
	return err
}
