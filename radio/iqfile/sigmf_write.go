package iqfile

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
)

// Annotation marks a run of samples in a SigMF recording.
type Annotation struct {
	// Start and Count are in samples of one channel, at the file's rate.
	Start int64 `json:"core:sample_start"`
	Count int64 `json:"core:sample_count"`
	// Label is a short name that viewers show on the run.
	Label   string `json:"core:label,omitempty"`
	Comment string `json:"core:comment,omitempty"`
	// LowEdge and HighEdge bound the signal, in Hz on the air. Give both or neither.
	LowEdge  float64 `json:"core:freq_lower_edge,omitempty"`
	HighEdge float64 `json:"core:freq_upper_edge,omitempty"`
}

// Annotate adds an annotation to a SigMF recording, and does nothing for other
// files. Annotations go to disk at once and so must come in order of Start. It
// may be called while another goroutine writes.
func (w *Writer) Annotate(a Annotation) error {
	if w.meta == nil {
		return nil
	}
	return w.meta.add(a)
}

// metaEnd follows the last annotation, and is overwritten by the next one.
const metaEnd = "\n  ]\n}\n"

// metaStart returns the metadata up to the first annotation.
func metaStart(enc encoding, info radio.Info) ([]byte, error) {
	fields := struct {
		sigmfGlobal
		Extensions json.RawMessage `json:"core:extensions,omitempty"`
	}{sigmfGlobal: sigmfGlobal{
		Datatype: enc.datatype(), Version: "1.2.0", Rate: info.Rate, Channels: float64(info.Channels), Recorder: "ofdmlink",
		SignalOffset: info.Offset,
	}}
	if info.Offset != 0 {
		fields.Extensions = json.RawMessage(`[{"name": "ofdmlink", "version": "1.0.0", "optional": true}]`)
	}
	global, err := json.MarshalIndent(fields, "  ", "  ")
	if err != nil {
		return nil, err
	}
	capture, err := json.Marshal(sigmfCapture{Frequency: info.Frequency})
	return fmt.Appendf(nil, "{\n  \"global\": %s,\n  \"captures\": [%s],\n  \"annotations\": [", global, capture), err
}

// metaWriter keeps a metadata file valid while annotations are added to it.
type metaWriter struct {
	mu    sync.Mutex
	file  file
	end   int64 // where metaEnd begins
	count int
	last  int64 // the latest Start
}

func newMetaWriter(f file, start []byte) (*metaWriter, error) {
	_, err := f.WriteAt(append(bytes.Clone(start), metaEnd...), 0)
	return &metaWriter{file: f, end: int64(len(start))}, err
}

func (m *metaWriter) add(a Annotation) error {
	text, err := json.Marshal(a)
	if err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if a.Start < m.last || a.Count < 0 {
		return fmt.Errorf("an annotation of %d samples at %d cannot follow one at %d", a.Count, a.Start, m.last)
	}
	separator := ","[:min(m.count, 1)]
	text = fmt.Appendf(nil, "%s\n    %s%s", separator, text, metaEnd)
	if _, err := m.file.WriteAt(text, m.end); err != nil {
		// The old ending needs no new space, so it fits on a full disk.
		_, restoreErr := m.file.WriteAt([]byte(metaEnd), m.end)
		return errors.Join(err, restoreErr, m.file.Truncate(m.end+int64(len(metaEnd))))
	}
	m.end += int64(len(text) - len(metaEnd))
	m.count, m.last = m.count+1, a.Start
	return nil
}

func (m *metaWriter) close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.file.Close()
}

const (
	tarBlock = 512
	// unfinishedSize stands in the dataset's header until the end, so that the
	// samples of an archive that was never closed can be read.
	unfinishedSize = 1 << 60
)

// archiveFile is a tar file of the metadata and then the samples. Annotations
// gather in a spool, and at the end a second copy of the metadata, which
// replaces the first on unpacking, brings them in.
type archiveFile struct {
	out   file
	stem  string // of the members' names
	made  time.Time
	start int64 // of the samples
	spool *os.File
	meta  *metaWriter
}

// spoolFile is removed when it is closed.
type spoolFile struct{ *os.File }

func (s spoolFile) Close() error { return errors.Join(s.File.Close(), os.Remove(s.Name())) }

// beginArchive writes everything before the samples.
func beginArchive(out file, path string, start []byte) (*archiveFile, error) {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	a := &archiveFile{out: out, stem: name + "/" + name, made: time.Now().Truncate(time.Second)}
	meta := append(bytes.Clone(start), metaEnd...)
	head := append(a.header(metaExt, int64(len(meta))), meta...)
	head = append(head, make([]byte, padding(int64(len(head))))...)
	head = append(head, a.header(dataExt, unfinishedSize)...)
	a.start = int64(len(head))
	_, err := out.Write(head)
	if err != nil {
		return nil, err
	}
	if a.spool, err = os.CreateTemp(filepath.Dir(path), ".annotations-*"); err != nil {
		return nil, err
	}
	if a.meta, err = newMetaWriter(spoolFile{a.spool}, start); err != nil {
		return nil, errors.Join(err, a.meta.close())
	}
	return a, nil
}

func padding(size int64) int64 { return -size & (tarBlock - 1) }

// header is in the format of POSIX.1-2001, as SigMF asks. Its length must not
// depend on the size, so it always has the record that a size from 8 GiB needs,
// and a comment that makes up for that record's digits.
func (a *archiveFile) header(ext string, size int64) []byte {
	digits := strconv.FormatInt(size, 10)
	record := len(" size=\n") + len(digits)
	record += len(strconv.Itoa(record + 1)) // a record begins with its own length
	var buf bytes.Buffer
	h := tar.Header{
		Name: a.stem + ext, Size: size, Mode: 0o644, ModTime: a.made, Format: tar.FormatPAX,
		PAXRecords: map[string]string{"size": digits, "comment": strings.Repeat("-", 32-record)},
	}
	_ = tar.NewWriter(&buf).WriteHeader(&h) // the format holds any file's name and size
	return buf.Bytes()
}

func (a *archiveFile) finish(size int64) error {
	header := a.header(dataExt, size)
	if _, err := a.out.WriteAt(header, a.start-int64(len(header))); err != nil {
		return err
	}
	end := a.start + size + padding(size)
	added, err := a.appendAnnotations(end)
	if err != nil {
		err = errors.Join(fmt.Errorf("the samples were saved without their annotations: %w", err), a.out.Truncate(end))
	}
	// Growing the file gives the zeros that pad and end an archive.
	return errors.Join(err, a.out.Truncate(end+added+padding(added)+2*tarBlock))
}

func (a *archiveFile) appendAnnotations(at int64) (int64, error) {
	a.meta.mu.Lock()
	defer a.meta.mu.Unlock()
	if a.meta.count == 0 {
		return 0, nil
	}
	size := a.meta.end + int64(len(metaEnd))
	member := io.MultiReader(bytes.NewReader(a.header(metaExt, size)), io.NewSectionReader(a.spool, 0, size))
	n, err := io.Copy(io.NewOffsetWriter(a.out, at), member)
	if err != nil {
		return 0, err
	}
	return n, nil
}
