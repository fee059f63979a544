package transfer

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"sort"
	"strings"
)

// placedFile is a file in the folder. Its Name is its path there.
type placedFile struct {
	fs.FileInfo
	path string
	// earlier is true if the file was there already.
	earlier bool
}

func (f placedFile) Name() string { return f.path }

// publish gives a finished part a safe path, or a numbered sibling of it, unless
// one of those has the same content already and is not foreign, which is
// another station's. The part remains to be discarded.
func (p part) publish(target string, foreign func(path string) bool) (placedFile, error) {
	// The open file answers even if someone takes the new name away at once.
	info, err := p.Stat()
	if err != nil {
		return placedFile{}, err
	}
	parts := strings.Split(target, "/")
	dir, name := ".", parts[len(parts)-1]
	for _, part := range parts[:len(parts)-1] {
		if dir, err = orPortable(part, func(name string) (string, error) { return p.enter(dir, name) }); err != nil {
			return placedFile{}, err
		}
	}
	return orPortable(name, func(name string) (placedFile, error) {
		if twin, found := p.findTwin(dir, name, info.Size(), foreign); found {
			return twin, nil
		}
		placed, err := p.place(dir, name)
		return placedFile{FileInfo: info, path: placed}, err
	})
}

// orPortable tries again if the volume may have refused the name's characters.
func orPortable[T any](name string, try func(name string) (T, error)) (T, error) {
	made, err := try(name)
	if err != nil && portableName(name) != name {
		return try(portableName(name))
	}
	return made, err
}

// enter makes or finds a folder in dir. It passes over a file or a link of that
// name, to a numbered sibling.
func (p part) enter(dir, name string) (string, error) {
	for n := 0; ; n++ {
		sub := path.Join(dir, sibling(name, n))
		err := p.root.Mkdir(sub, 0o777)
		if err == nil {
			p.syncFolder(dir)
		}
		if !errors.Is(err, fs.ErrExist) {
			return sub, err
		}
		if info, err := p.root.Lstat(sub); err != nil || info.IsDir() {
			return sub, err
		}
	}
}

func (p part) syncFolder(dir string) {
	if f, err := p.root.Open(dir); err == nil {
		_ = f.Sync() // not every system can
		f.Close()
	}
}

// findTwin looks among a name's latest siblings for the part's content. The
// folder itself is thus the memory that outlasts a restart.
func (p part) findTwin(dir, name string, size int64, foreign func(string) bool) (placedFile, bool) {
	const beyondGap = 16 // siblings past a number that has been freed
	last := p.freeNumber(dir, name) + beyondGap
	for n := max(last-maxRemembered, 0); n <= last; n++ {
		other := path.Join(dir, sibling(name, n))
		info, err := p.root.Lstat(other)
		if err == nil && info.Mode().IsRegular() && info.Size() == size && !foreign(other) && p.equals(other, size) {
			return placedFile{info, other, true}, true
		}
	}
	return placedFile{}, false
}

func (p part) equals(other string, size int64) bool {
	f, err := p.root.Open(other)
	if err != nil {
		return false
	}
	defer f.Close()
	const step = 1 << 16
	ours, theirs := make([]byte, min(size, step)), make([]byte, min(size, step))
	for at := int64(0); at < size; at += step {
		n := min(size-at, step)
		_, ourErr := p.ReadAt(ours[:n], at)
		_, theirErr := io.ReadFull(f, theirs[:n])
		if ourErr != nil || theirErr != nil || !bytes.Equal(ours[:n], theirs[:n]) {
			return false
		}
	}
	return true
}

// place tries again when another program takes the free name first.
func (p part) place(dir, name string) (placed string, err error) {
	if err := p.Sync(); err != nil {
		return "", err
	}
	defer p.syncFolder(dir)
	const attempts = 100
	for range attempts {
		placed = path.Join(dir, sibling(name, p.freeNumber(dir, name)))
		if err = p.link(placed); !errors.Is(err, fs.ErrExist) {
			break
		}
	}
	return placed, err
}

// link fails with fs.ErrExist rather than replace anything, as a rename would.
func (p part) link(to string) error {
	if err := p.root.Link(p.name, to); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	// A volume without hard links: reserve the name, then rename over it.
	reserved, err := p.root.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	reserved.Close()
	if err := p.root.Rename(p.name, to); err != nil {
		return errors.Join(err, p.root.Remove(to))
	}
	return nil
}

// freeNumber bisects, since a name sent every minute soon has many siblings.
func (p part) freeNumber(dir, name string) int {
	free := func(n int) bool {
		_, err := p.root.Lstat(path.Join(dir, sibling(name, n)))
		return err != nil
	}
	n := 0
	for !free(n) {
		n = 2*n + 1
	}
	return sort.Search(n, free)
}
