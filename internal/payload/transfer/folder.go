package transfer

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sort"
	"strconv"
	"strings"
)

// No name from the air begins with a dot, so none can pass for one of these.
const partPrefix, partSuffix = ".ofdmlink-", ".part"

// folder is where files land. Each transfer opens it anew, so that it can be
// replaced while the receiver runs.
type folder string

// part is the temporary file of a transfer.
type part struct {
	*os.File
	name string
	root *os.Root // its folder, outside which nothing can be reached
}

// prepare creates the folder if need be, and checks that it takes files.
func (f folder) prepare() error {
	if err := os.MkdirAll(string(f), 0o777); err != nil {
		return err
	}
	probe, err := f.create()
	if err != nil {
		return err
	}
	removeAbandoned(probe.root)
	probe.discard()
	return nil
}

// removeAbandoned clears up after a receiver that was killed, as far as it can.
func removeAbandoned(root *os.Root) {
	entries, _ := fs.ReadDir(root.FS(), ".")
	for _, entry := range entries {
		name := entry.Name()
		if !entry.Type().IsRegular() || !strings.HasPrefix(name, partPrefix) || !strings.HasSuffix(name, partSuffix) {
			continue
		}
		file, err := root.Open(name)
		if err != nil {
			continue
		}
		abandoned := claim(file)
		if file.Close(); abandoned {
			_ = root.Remove(name)
		}
	}
}

func (f folder) create() (part, error) {
	root, err := os.OpenRoot(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("the folder %q is gone: create it again", f)
	}
	if err != nil {
		return part{}, err
	}
	name := partPrefix + rand.Text() + partSuffix
	file, err := root.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		root.Close()
		return part{}, err
	}
	claim(file)
	return part{file, name, root}, nil
}

// discard removes the part. If it cannot, the next start does.
func (p part) discard() {
	p.Close()
	_ = p.root.Remove(p.name)
	p.root.Close()
}

// publish gives a finished part the name, or a numbered sibling of it, and
// returns what it made. The part remains to be discarded.
func (p part) publish(name string) (fs.FileInfo, error) {
	if err := p.Sync(); err != nil {
		return nil, err
	}
	placed, err := p.place(name)
	if err != nil && portableName(name) != name {
		placed, err = p.place(portableName(name))
	}
	if err != nil {
		return nil, err
	}
	if dir, err := p.root.Open("."); err == nil {
		_ = dir.Sync() // not every system can
		dir.Close()
	}
	// The open file answers even if someone has already taken the new name away.
	info, err := p.Stat()
	return renamedInfo{info, placed}, err
}

type renamedInfo struct {
	fs.FileInfo
	name string
}

func (i renamedInfo) Name() string { return i.name }

// place tries again when another program takes the free name first.
func (p part) place(name string) (placed string, err error) {
	const attempts = 100
	for range attempts {
		placed = p.freeName(name)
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

// freeName bisects, since a name sent every minute soon has many siblings.
func (p part) freeName(name string) string {
	sibling := func(n int) string {
		if n == 0 {
			return fitName(name, "")
		}
		return fitName(name, "-"+strconv.Itoa(n))
	}
	free := func(n int) bool {
		_, err := p.root.Lstat(sibling(n))
		return err != nil
	}
	n := 0
	for !free(n) {
		n = 2*n + 1
	}
	return sibling(sort.Search(n, free))
}

// holds reports whether a published file is still there, unchanged.
func (f folder) holds(published fs.FileInfo) bool {
	now, err := os.Lstat(filepath.Join(string(f), published.Name()))
	return err == nil && sameStamp(now, published)
}
