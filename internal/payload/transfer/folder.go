package transfer

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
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

// holds reports whether a published file is still there, unchanged.
func (f folder) holds(published fs.FileInfo) bool {
	now, err := os.Lstat(filepath.Join(string(f), filepath.FromSlash(published.Name())))
	return err == nil && sameStamp(now, published)
}
