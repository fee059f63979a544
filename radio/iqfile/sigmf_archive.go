package iqfile

import (
	"archive/tar"
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// member is a file in an archive. It can be opened until the next one is asked for.
type member struct {
	name string
	size int64
	open func() (io.Reader, error)
}

// members gives an archive's files in turn, and then io.EOF.
type members func() (member, error)

func listArchive(in input, zipped bool) (members, error) {
	if zipped {
		archive, err := zip.NewReader(in.file, in.size)
		if err != nil {
			return nil, err
		}
		return func() (member, error) {
			if len(archive.File) == 0 {
				return member{}, io.EOF
			}
			f := archive.File[0]
			archive.File = archive.File[1:]
			return member{path.Clean(f.Name), int64(f.UncompressedSize64), func() (io.Reader, error) { return f.Open() }}, nil
		}, nil
	}
	r, err := in.rewind()
	if err != nil {
		return nil, err
	}
	archive := tar.NewReader(r)
	return func() (member, error) {
		h, err := archive.Next()
		if err != nil {
			return member{}, err
		}
		return member{path.Clean(h.Name), h.Size, func() (io.Reader, error) { return archive, nil }}, nil
	}, nil
}

// isMeta passes over the "._" twins that macOS adds to an archive.
func (m member) isMeta() bool {
	return strings.EqualFold(path.Ext(m.name), metaExt) && !strings.HasPrefix(path.Base(m.name), "._")
}

// find opens the next member that is wanted.
func (next members) find(what string, wanted func(member) bool) (member, io.Reader, error) {
	for {
		m, err := next()
		if errors.Is(err, io.EOF) {
			return m, nil, fmt.Errorf("the archive holds no %s: if it is not SigMF, unpack it first", what)
		} else if err != nil {
			return m, nil, fmt.Errorf("it is not a valid SigMF archive: %w", err)
		}
		if wanted(m) {
			r, err := m.open()
			return m, r, err
		}
	}
}

// openArchive reads the first recording in two passes, since the metadata may
// come after the samples. Nothing is unpacked to disk.
func openArchive(in input, zipped bool, to report.To) (recording, error) {
	next, err := listArchive(in, zipped)
	if err != nil {
		return recording{}, err
	}
	first, r, err := next.find(metaExt+" file", member.isMeta)
	if err != nil {
		return recording{}, err
	}
	meta, err := parseMeta(r)
	if err != nil {
		return recording{}, err
	}
	dataName := strings.TrimSuffix(first.name, path.Ext(first.name)) + dataExt
	if meta.global.Dataset != "" {
		dataName = path.Join(path.Dir(first.name), meta.global.Dataset)
	}

	if next, err = listArchive(in, zipped); err != nil {
		return recording{}, err
	}
	samples := &archivedSamples{rest: next, metaName: first.name, to: to}
	data, r, err := next.find(dataName, func(m member) bool {
		samples.notice(m)
		return strings.EqualFold(m.name, dataName)
	})
	if err != nil {
		return recording{}, err
	}
	samples.r = r
	if !zipped && in.compression == "" {
		data.size = min(data.size, in.size) // an unfinished archive claims too much
	}
	return meta.recording(samples, data.size, to)
}

// archivedSamples reads a dataset, then looks for other recordings to warn of.
type archivedSamples struct {
	r        io.Reader
	rest     members
	metaName string
	to       report.To
}

func (a *archivedSamples) notice(m member) {
	if m.isMeta() && m.name != a.metaName {
		a.to.Warnf("the archive holds more than one recording and only %q is read: unpack it to read %q", a.metaName, m.name)
		a.to = nil
	}
}

func (a *archivedSamples) Read(b []byte) (int, error) {
	n, err := a.r.Read(b)
	if errors.Is(err, io.EOF) {
		for m, err := a.rest(); err == nil; m, err = a.rest() {
			a.notice(m)
		}
	}
	return n, err
}
