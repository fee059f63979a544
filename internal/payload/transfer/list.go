package transfer

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// maxFiles bounds a list, so that a folder given by mistake is soon refused.
const maxFiles = 100_000

// File is a file to send.
type File struct {
	Path string
	// Name is the path that it gets at the receiver, with slashes.
	Name    string
	packets int
}

// List finds the files at paths, and checks that each can be sent. A file goes
// by its base name, and those in a folder by their paths from the folder's own
// name on. skip hears of each entry of a folder that is left out.
func List(paths []string, config SenderConfig, skip func(path, reason string)) ([]File, error) {
	l := lister{config: config, skip: skip}
	for _, p := range paths {
		info, err := os.Stat(p)
		switch {
		case err != nil:
		case info.IsDir():
			err = l.addFolder(p)
		case info.Mode().IsRegular():
			err = l.add(File{Path: p, Name: fitName(filepath.Base(p), "")}, info.Size())
		default:
			err = errNotRegular(p)
		}
		if err != nil {
			return nil, err
		}
	}
	return l.files, nil
}

type lister struct {
	config SenderConfig
	skip   func(path, reason string)
	files  []File
}

func (l *lister) add(f File, size int64) error {
	if len(l.files) == maxFiles {
		return fmt.Errorf("there are more than %d files: pack them into an archive", maxFiles)
	}
	planned, err := l.config.fit(size, f.Name)
	if err != nil {
		return fmt.Errorf("cannot send %q: %w", f.Path, err)
	}
	readable, err := os.Open(f.Path)
	if err != nil {
		return err
	}
	f.packets = l.config.packets(planned)
	l.files = append(l.files, f)
	return readable.Close()
}

func (l *lister) addFolder(dir string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	top := filepath.Base(dir)
	if !filepath.IsLocal(top) { // .. or /
		top = "."
	}
	before := len(l.files)
	if err := l.walk(root, ".", top); err != nil {
		return err
	}
	if len(l.files) == before {
		return errors.New("the folder " + dir + " holds no file to send")
	}
	return nil
}

// walk follows a link only to a file inside root, so that nothing else goes on air unawares.
// It does without fs.WalkDir, which refuses names that are not UTF-8.
func (l *lister) walk(root *os.Root, dir, top string) error {
	// filepath.Join would take a .. in the root's name without regard to links.
	onDisk := func(name string) string { return strings.TrimRight(root.Name(), "/") + "/" + name }
	entries, err := os.ReadDir(onDisk(dir))
	if err == nil && len(entries) == 0 && dir != "." {
		l.skip(onDisk(dir), "it is an empty folder")
	}
	for i := 0; i < len(entries) && err == nil; i++ {
		name := path.Join(dir, entries[i].Name())
		switch info, statErr := root.Stat(name); {
		case entries[i].IsDir():
			err = l.walk(root, name, top)
		case statErr == nil && info.Mode().IsRegular():
			err = l.add(File{Path: onDisk(name), Name: path.Join(top, name)}, info.Size())
		case entries[i].Type()&fs.ModeSymlink != 0:
			l.skip(onDisk(name), "it is a link, and not to a file inside the folder")
		case statErr != nil:
			err = statErr
		default:
			l.skip(onDisk(name), "it is not a regular file")
		}
	}
	return err
}

func errNotRegular(path string) error {
	return fmt.Errorf("cannot send %q: it is not a regular file; save a stream into one first", path)
}
