//go:build unix

package transfer

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

var usual = SenderConfig{1000, 25}

func plant(t *testing.T, files map[string]string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for name, content := range files {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func hasTree(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			var content []byte
			content, err = os.ReadFile(filepath.Join(dir, name))
			got[name] = string(content)
		}
		return err
	}))
	if !maps.Equal(got, want) {
		t.Errorf("the folder has %q, want %q", got, want)
	}
}

func (s *station) hearAll(b *Batch) error {
	for {
		p, err := b.Next(s.t.Context())
		if err != nil {
			return err
		}
		s.Add(p)
	}
}

func TestFoldersAndFilesKeepTheirPaths(t *testing.T) {
	long := "top/" + strings.Repeat(strings.Repeat("d", 100)+"/", 4) + "f"
	want := map[string]string{"top/a": "1", "top/sub/a": "2", "top/sub/empty": "", long: "3", "lone": "4"}
	dir := plant(t, want)
	must(t, os.Symlink("a", dir+"/top/inside"))
	must(t, os.Symlink("../lone", dir+"/top/outside"))
	must(t, os.Symlink(".", dir+"/top/loop"))
	must(t, syscall.Mkfifo(dir+"/top/pipe", 0o600))
	var skipped []string
	files, err := List([]string{dir + "/top/", dir + "/lone"}, usual, func(path, _ string) { skipped = append(skipped, filepath.Base(path)) })
	must(t, err)
	if !slices.Equal(skipped, []string{"loop", "outside", "pipe"}) {
		t.Errorf("skipped %q", skipped)
	}

	s, b := newStation(t, ReceiverConfig{}), NewBatch(files, usual, func(Progress) {})
	if err := s.hearAll(b); !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	s.end(slices.Repeat([]Status{Saved}, 6)...)
	want["top/inside"] = "1"
	hasTree(t, s.dir, want)
	if last, packets := b.Progress(); last != (Progress{Name: "lone", Size: 1, Done: 5, Total: 5, Number: 6, Files: 6}) || packets != 30 {
		t.Errorf("%#v of %d packets", last, packets)
	}
}

func TestFileThatHasGoneDoesNotHoldUpTheOthers(t *testing.T) {
	dir := plant(t, map[string]string{"a": "1", "b": "2"})
	files, err := List([]string{dir + "/."}, usual, nil)
	must(t, err)
	must(t, os.Remove(dir+"/a"))
	s := newStation(t, ReceiverConfig{})
	if err := s.hearAll(NewBatch(files, usual, func(Progress) {})); !errors.Is(err, fs.ErrNotExist) {
		t.Error(err)
	}
	s.end(Saved, Incomplete)
	hasTree(t, s.dir, map[string]string{"b": "2"})
}

func TestListRefuses(t *testing.T) {
	deep := plant(t, map[string]string{strings.Repeat("d/", maxDepth) + "f": ""})
	for path, want := range map[string]string{t.TempDir(): "no file", deep: "100 parts", os.DevNull: "not a regular file", deep + "/absent": "absent"} {
		if _, err := List([]string{path}, usual, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPathsStayInTheFolder(t *testing.T) {
	for sent, want := range map[string]string{
		"a/../../x": "x", "a//b": "b", "./a": "a", "a/.ssh/key": "a/_ssh/key", "a\n/b\u202e": "a_/b_", `a/..\..\b`: "a/_._.._b",
		"out/f": "out-1/f", "up/f": "up-1/f", "in/f": "in-1/f", "real/out/f": "real/out-1/f", "real/f": "real/f",
		"a/" + strings.Repeat("x", 300): "a/" + strings.Repeat("x", 255),
	} {
		outside, s := t.TempDir(), newStation(t, ReceiverConfig{})
		must(t, os.Mkdir(s.dir+"/real", 0o700))
		for link, target := range map[string]string{"out": outside, "up": "..", "in": "real", "real/out": outside} {
			must(t, os.Symlink(target, filepath.Join(s.dir, link)))
		}
		s.hear(packetsOf(t, sent, []byte("x"), usual)...).end(Saved)
		hasTree(t, filepath.Dir(s.dir), map[string]string{"saved/" + want: "x"})
		hasTree(t, outside, nil)
	}
	if got := safePath(strings.Repeat("a/", maxDepth) + "f"); got != "f" {
		t.Errorf("a path that is too deep becomes %q", got)
	}
}

func TestRestartedReceiverSavesNoSecondCopy(t *testing.T) {
	dir := t.TempDir()
	pass := func(content string, want Status) {
		t.Helper()
		newStation(t, ReceiverConfig{Dir: dir}).hear(packetsOf(t, "d/f", []byte(content), usual)...).end(want)
	}
	pass("one", Saved)
	pass("two", Saved)
	pass("one", Repeated)
	must(t, os.Remove(dir+"/d/f"))
	pass("two", Repeated)
	pass("one", Saved)
	hasTree(t, dir, map[string]string{"d/f": "one", "d/f-1": "two"})
}

func TestReceiverShowsNameAndProgress(t *testing.T) {
	_, packets := sample(t, "d/report.pdf")
	var begun []string
	s := newStation(t, ReceiverConfig{Begun: func(p Progress) { begun = append(begun, p.Name) }}).hear(packets[:5]...)
	if p := s.Progress(); p != (Progress{Name: "d/report.pdf", Size: 19_000, Done: 5, Total: 20}) {
		t.Errorf("%#v", p)
	}
	s.hear(packets[5:]...).end(Saved)
	if s.Progress() != (Progress{}) || !slices.Equal(begun, []string{"d/report.pdf"}) {
		t.Errorf("%#v after %q", s.Progress(), begun)
	}
}

func TestFilesThatAreLostWholeAreCounted(t *testing.T) {
	files, err := List([]string{plant(t, map[string]string{"a": "1", "b": "2", "c": "3"})}, usual, nil)
	must(t, err)
	s, b := newStation(t, ReceiverConfig{}), NewBatch(files, usual, func(Progress) {})
	for p, err := b.Next(t.Context()); err == nil; p, err = b.Next(t.Context()) {
		if now, _ := b.Progress(); now.Number == 2 {
			s.Add(p)
		}
	}
	if o := s.end(Saved, Incomplete)[1]; !strings.Contains(o.String(), "no packet was heard of 2 files") || s.Stats().Incomplete != 2 {
		t.Errorf("%v; %+v", o, s.Stats())
	}
}
