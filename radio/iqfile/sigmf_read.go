package iqfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// pairStem returns path without the extension of a SigMF pair, and whether it had one.
func pairStem(path string) (string, bool) {
	ext := filepath.Ext(path)
	if strings.EqualFold(ext, metaExt) || strings.EqualFold(ext, dataExt) {
		return strings.TrimSuffix(path, ext), true
	}
	return path, false
}

// sibling returns stem+ext, with ext in the letter case that the file has, if it exists.
func sibling(stem, ext string) string {
	if exists(stem + ext) {
		return stem + ext
	}
	dir, base := filepath.Split(stem)
	entries, _ := os.ReadDir(filepath.Clean(dir)) // opening the file reports the trouble
	for _, entry := range entries {
		if found, ok := strings.CutPrefix(entry.Name(), base); ok && strings.EqualFold(found, ext) {
			return stem + found
		}
	}
	return stem + ext
}

// pairPaths returns both files of the pair that path is one file or the stem of.
func pairPaths(path string) (meta, data string) {
	stem, paired := pairStem(path)
	switch {
	case !paired:
		return sibling(stem, metaExt), sibling(stem, dataExt)
	case strings.EqualFold(filepath.Ext(path), metaExt):
		return path, sibling(stem, dataExt)
	}
	return sibling(stem, metaExt), path
}

// findMeta returns the metadata file of the recording that path names: one of
// a pair, its stem, or a non-conforming dataset.
func findMeta(path string, insist bool) (string, bool) {
	if _, paired := pairStem(path); paired || insist || !exists(path) {
		if meta, _ := pairPaths(path); exists(meta) {
			return meta, true
		}
	}
	meta := strings.TrimSuffix(path, filepath.Ext(path)) + metaExt
	m, err := loadMeta(meta)
	return meta, err == nil && m.global.Dataset == filepath.Base(path)
}

func loadMeta(path string) (sigmfMeta, error) {
	f, err := os.Open(path)
	if err != nil {
		return sigmfMeta{}, err
	}
	defer f.Close()
	return parseMeta(f)
}

// datasetPath returns the file of samples that goes with the metadata at metaPath.
func (m sigmfMeta) datasetPath(metaPath string) (string, error) {
	name := m.global.Dataset
	if name == "" {
		_, data := pairPaths(metaPath)
		return data, nil
	}
	if strings.ContainsAny(name, `/\`) || !filepath.IsLocal(name) {
		return "", fmt.Errorf("core:dataset is %q: it must name a file in the same folder", name)
	}
	return filepath.Join(filepath.Dir(metaPath), name), nil
}

func openPair(metaPath string, to report.To) (recording, error) {
	meta, err := loadMeta(metaPath)
	if err != nil {
		return recording{}, err
	}
	if _, err := meta.facts(); err != nil {
		return recording{}, err
	}
	dataPath, err := meta.datasetPath(metaPath)
	if err != nil {
		return recording{}, err
	}
	f, err := os.Open(dataPath)
	if err != nil {
		return recording{}, fmt.Errorf("the samples must lie beside the metadata: %w", err)
	}
	var size int64
	if stat, err := f.Stat(); err == nil {
		size = stat.Size()
	}
	rec, err := meta.recording(f, size, to)
	if err != nil {
		f.Close()
	}
	rec.closer = f
	return rec, err
}

// recording lays the metadata over a dataset of size bytes.
func (m sigmfMeta) recording(dataset io.Reader, size int64, to report.To) (recording, error) {
	f, err := m.facts()
	if err != nil {
		return recording{}, err
	}
	seams, err := m.seams(int64(f.encoding.sampleBytes() * f.channels))
	if err != nil {
		return recording{}, err
	}
	if trailing := int64(m.global.TrailingBytes); trailing > 0 {
		size = max(size-trailing, 0)
		dataset = io.LimitReader(dataset, size)
	}
	for _, s := range seams {
		size = max(size-s.headerBytes, 0)
	}
	for _, c := range m.captures {
		if c.Frequency != 0 && c.Frequency != f.frequency {
			to.Warnf("the recording is retuned from %s to %s at sample %.0f, which is not followed: for that part, read it again with --offset",
				report.Hz(f.frequency), report.Hz(c.Frequency), c.Start)
			break
		}
	}
	if m.global.isPairOfReals() {
		to.Notef("the recording has two real channels (%s): reading them as I and Q", m.global.Datatype)
	}
	return recording{facts: f, described: true, data: &datasetReader{r: dataset, seams: seams}, size: size}, nil
}

// seam is a place in a dataset where something other than the next sample comes.
type seam struct {
	at          int64 // in bytes of samples
	headerBytes int64
	lost        int64 // samples
}

func (m sigmfMeta) seams(group int64) ([]seam, error) {
	var seams []seam
	origin := m.global.Offset
	if len(m.captures) > 0 && m.captures[0].Start < origin {
		origin = 0 // the writer counted from the start of the file
	}
	for i, c := range m.captures {
		previous := m.captures[max(i-1, 0)]
		if !isCount(c.Start) || !isCount(c.HeaderBytes) {
			return nil, fmt.Errorf("capture %d: core:sample_start and core:header_bytes must be whole numbers, 0 or more", i)
		}
		if c.Start < previous.Start {
			return nil, fmt.Errorf("capture %d is out of order: captures must be sorted by core:sample_start", i)
		}
		s := seam{at: int64(c.Start-origin) * group, headerBytes: int64(c.HeaderBytes)}
		s.lost = int64(math.Min(math.Max(c.skipped()-previous.skipped(), 0), maxCount))
		if s.headerBytes > 0 || s.lost > 0 {
			seams = append(seams, s)
		}
	}
	return seams, nil
}

// datasetReader leaves out the captures' headers and reports the gaps between them.
type datasetReader struct {
	r     io.Reader
	seams []seam
	at    int64
}

func (d *datasetReader) Read(b []byte) (int, error) {
	for len(d.seams) > 0 && d.seams[0].at == d.at {
		s := d.seams[0]
		d.seams = d.seams[1:]
		if _, err := io.CopyN(io.Discard, d.r, s.headerBytes); errors.Is(err, io.EOF) {
			return 0, io.ErrUnexpectedEOF
		} else if err != nil {
			return 0, err
		}
		if s.lost > 0 {
			return 0, &radio.GapError{Samples: s.lost}
		}
	}
	if len(d.seams) > 0 {
		b = b[:min(int64(len(b)), d.seams[0].at-d.at)]
	}
	n, err := d.r.Read(b)
	d.at += int64(n)
	return n, err
}
