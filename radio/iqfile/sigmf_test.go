package iqfile

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/radio"
	"golang.org/x/text/encoding/unicode"
)

const plainMeta = `{
"annotations": [{"core:sample_start": 0, "other:thing": [1, {}]}],
"global": {"core:datatype": "ci8", "core:version": "1.0.0", "core:sample_rate": 2.4e6, "other:key": "é"},
"captures": [{"core:frequency": 915000000}]
}`

const splitMeta = `{"global": {"core:datatype": "ci8", "core:dataset": "a.dat", "core:trailing_bytes": 3, "core:offset": 100},
"captures": [{"core:sample_start": 100, "core:header_bytes": 4, "core:global_index": 500},
{"core:sample_start": 102, "core:header_bytes": 1, "core:global_index": 509}]}`

func isGap(err error) bool {
	_, ok := errors.AsType[*radio.GapError](err)
	return ok
}

func checkPlain(t *testing.T, path string) heard {
	t.Helper()
	var events heard
	r := must(Open(path, events.options()))
	checkSamples(t, readAll(t, r), []complex64{0.5 - 0.25i}, 0)
	if r.Info() != (radio.Info{Rate: 2.4e6, Channels: 1, Frequency: 915e6}) {
		t.Errorf("%s: %+v", path, r.Info())
	}
	return events
}

func TestSigMFTypes(t *testing.T) {
	for datatype, component := range map[string]string{
		"cf32": "\x3f\x00\x00\x00", "cf64": "\x3f\xe0\x00\x00\x00\x00\x00\x00",
		"ci16": "\x40\x00", "cu16": "\xc0\x00", "ci32": "\x40\x00\x00\x00", "cu32": "\xc0\x00\x00\x00",
	} {
		for _, order := range []string{"_be", "_le"} {
			data := []byte(component + component)
			if order == "_le" {
				slices.Reverse(data)
			}
			dir := t.TempDir()
			save(dir, "a.sigmf-data", data)
			meta := save(dir, "a.sigmf-meta", fmt.Appendf(nil, `{"global": {"core:datatype": %q}, "captures": []}`, datatype+order))
			checkSamples(t, readAll(t, must(Open(meta, Options{DefaultRate: 2e6}))), []complex64{0.5 + 0.5i}, 2e-5)
		}
	}
}

func TestSigMFAsEditorsSaveIt(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	for _, meta := range []string{
		plainMeta, "\ufeff" + plainMeta, strings.ReplaceAll(plainMeta, "\n", "\r\n"), must(utf16.String(plainMeta)),
		strings.Replace(plainMeta, "é", "\xe9", 1), strings.Replace(plainMeta, "{", `{"annotations": null,`, 1),
	} {
		dir := t.TempDir()
		data := save(dir, "a.b.Sigmf-Data", []byte("\x40\xe0"))
		for _, path := range []string{save(dir, "a.b.SIGMF-META", []byte(meta)), data, filepath.Join(dir, "a.b")} {
			if events := checkPlain(t, path); len(events) > 0 {
				t.Errorf("%s: %v", path, events)
			}
		}
	}
}

func TestSigMFNonConformingDataset(t *testing.T) {
	dir := t.TempDir()
	data := save(dir, "a.dat", []byte("HEAD\x40\x00\x40\x00H\x00\x40END"))
	for _, path := range []string{save(dir, "a.sigmf-meta", []byte(splitMeta)), data} {
		r := must(Open(path, Options{Rate: 2e6}))
		buf := make([]complex64, 10)
		checkSamples(t, buf[:must(r.Read(buf))], []complex64{0.5, 0.5}, 0)
		_, err := r.Read(buf)
		if gap, ok := errors.AsType[*radio.GapError](err); !ok || gap.Samples != 7 {
			t.Fatalf("want a gap of 7, got %v", err)
		}
		checkSamples(t, readAll(t, r), []complex64{0.5i}, 0)
	}
}

func TestSigMFArchives(t *testing.T) {
	var tarred, zipped bytes.Buffer
	tw, zw := tar.NewWriter(&tarred), zip.NewWriter(&zipped)
	for _, m := range [][2]string{
		{"x/._a.sigmf-meta", "\x00"}, {"x/b.sigmf-data", "no"}, {"./x/a.sigmf-data", "\x40\xe0"},
		{"x/a.sigmf-meta", plainMeta}, {"x/b.sigmf-meta", plainMeta},
	} {
		must(0, tw.WriteHeader(&tar.Header{Name: m[0], Size: int64(len(m[1]))}))
		must(io.WriteString(io.MultiWriter(tw, must(zw.Create(m[0]))), m[1]))
	}
	must(0, errors.Join(tw.Close(), zw.Close()))
	for name, content := range map[string][]byte{
		"a.sigmf": tarred.Bytes(), "a.sigmf.zip": zipped.Bytes(),
		"a.sigmf.gz": compressed(".gz", tarred.Bytes()), "A.SIGMF.XZ": compressed(".xz", tarred.Bytes()),
	} {
		if events := checkPlain(t, save(t.TempDir(), name, content)); len(events) != 1 || !events.has(true, "x/b.sigmf-meta") {
			t.Errorf("%s: %v", name, events)
		}
	}
}

func TestBadSigMF(t *testing.T) {
	for text, meta := range map[string]string{
		"real-valued":      `{"global": {"core:datatype": "ri16_le", "core:num_channels": 1}}`,
		"not a SigMF type": `{"global": {"core:datatype": "cf16_le"}}`,
		"no samples":       `{"global": {"core:datatype": "cu8", "core:metadata_only": true}}`,
		"same folder":      `{"global": {"core:datatype": "cu8", "core:dataset": "../a"}}`,
		"beside":           `{"global": {"core:datatype": "cu8", "core:dataset": "gone"}}`,
		"num_channels":     `{"global": {"core:datatype": "cu8", "core:num_channels": 1e9}}`,
		"core:sample_rate": `{"global": {"core:datatype": "cu8", "core:sample_rate": "fast"}}`,
		"too slow":         `{"global": {"core:datatype": "cu8", "core:sample_rate": -2e6}}`,
		"out of order":     `{"global": {"core:datatype": "cu8"}, "captures": [{"core:sample_start": 5}, {}]}`,
		"cut short":        `{"global": {`,
	} {
		dir := t.TempDir()
		save(dir, "a.sigmf-data", nil)
		_, err := Open(save(dir, "a.sigmf-meta", []byte(meta)), Options{DefaultRate: 2e6})
		checkRefused(t, err, text, false)
	}
}

func annotationsIn(t *testing.T, meta []byte) []Annotation {
	t.Helper()
	var doc struct{ Annotations []Annotation }
	if err := json.Unmarshal(meta, &doc); err != nil {
		t.Fatalf("%v in %s", err, meta)
	}
	return doc.Annotations
}

var someAnnotations = []Annotation{{Start: 5, Count: 10, Label: `"a"`}, {Start: 20, Count: 1, LowEdge: 914e6, HighEdge: 916e6}}

func TestMetadataStaysValidWhileAnnotated(t *testing.T) {
	stem := filepath.Join(t.TempDir(), "a")
	w := must(Create(stem, Options{Format: SigMF, Rate: 2e6}))
	defer w.Close()
	for _, a := range someAnnotations {
		must(0, w.Annotate(a))
	}
	w.meta.file = &fullDisk{file: w.meta.file, limit: w.meta.end + 20}
	if err := w.Annotate(Annotation{Start: 30}); !errors.Is(err, errFull) {
		t.Errorf("on a full disk: %v", err)
	}
	checkRefused(t, w.Annotate(Annotation{Start: 19}), "cannot follow", false)
	if got := annotationsIn(t, must(os.ReadFile(stem+metaExt))); !slices.Equal(got, someAnnotations) {
		t.Errorf("got %v", got)
	}
}

func TestArchiveEndsWithItsAnnotations(t *testing.T) {
	dir := t.TempDir()
	w := must(Create(filepath.Join(dir, "a.sigmf"), Options{Rate: 2e6}))
	for _, a := range someAnnotations {
		must(0, w.Annotate(a))
	}
	writeAll(t, w, noise(33, 0.1))
	files := map[string][]byte{}
	archive := tar.NewReader(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, "a.sigmf")))))
	for h, err := archive.Next(); !errors.Is(err, io.EOF); h, err = archive.Next() {
		files[must(h, err).Name] = must(io.ReadAll(archive))
	}
	if got := annotationsIn(t, files["a/a.sigmf-meta"]); !slices.Equal(got, someAnnotations) || len(files["a/a.sigmf-data"]) != 33*8 {
		t.Errorf("got %v and %d bytes", got, len(files["a/a.sigmf-data"]))
	}
	if left := must(os.ReadDir(dir)); len(left) != 1 {
		t.Errorf("files left: %v", left)
	}
}

func FuzzSigMF(f *testing.F) {
	f.Add(plainMeta)
	f.Add(splitMeta)
	data := make([]byte, 1000)
	f.Fuzz(func(t *testing.T, text string) {
		meta, err := parseMeta(strings.NewReader(text))
		if err != nil {
			return
		}
		rec, err := meta.recording(bytes.NewReader(data), int64(len(data)), nil)
		if err != nil {
			return
		}
		if r, err := newReader(rec, Options{DefaultRate: 2e6}); err == nil {
			drain(t, r, len(data))
		}
	})
}
