//go:build unix

package transfer

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func TestNamesFromTheAir(t *testing.T) {
	for sent, want := range map[string]string{
		"Größe 報告 👩‍🔬 12:30.txt": "Größe 報告 👩‍🔬 12:30.txt",
		strings.Repeat("x", 255): strings.Repeat("x", 255),
		"../../up":               "up",
		"/absolute/path":         "path",
		`..\..\windows`:          "windows",
		"..":                     "unnamed",
		"folder/":                "unnamed",
		".profile":               "_profile",
		"a\n\x1b[2J\x00\u009bb":  "a__[2J__b",
		"\u202etxt.exe":          "_txt.exe",
		"latin\xe9":              "latin_",
	} {
		content := []byte("content")
		arrives(t, packetsOf(t, sent, content, SenderConfig{MinPacketSize, 25}), want, content)
	}
}

func TestSiblingsAreNumberedAndFit(t *testing.T) {
	long := strings.Repeat("é", 125) + "x.txt"
	s := newStation(t, ReceiverConfig{})
	want := map[string][]byte{long: {0}}
	for i := range byte(12) {
		s.hear(packetsOf(t, long, []byte{i}, SenderConfig{1000, 0})...).next(Saved)
		if i > 0 {
			want[strings.Repeat("é", 124)+"-"+strconv.Itoa(int(i))+".txt"] = []byte{i}
		}
	}
	s.holds(want)
}

func TestLinksAndFoldersAreLeftAlone(t *testing.T) {
	_, packets := sample(t, "f")
	outside, s := writeFile(t, []byte("mine")), newStation(t, ReceiverConfig{})
	must(t, os.Symlink(outside, filepath.Join(s.dir, "f")))
	must(t, os.Symlink("dangling", filepath.Join(s.dir, "f-1")))
	must(t, os.Mkdir(filepath.Join(s.dir, "f-2"), 0o700))

	o := s.hear(packets...).end(Saved)[0]
	got, err := os.ReadFile(outside)
	must(t, err)
	if _, err := os.Lstat(filepath.Join(s.dir, "dangling")); o.Name != "f-3" || string(got) != "mine" || err == nil {
		t.Errorf("%v; the link's target has %d bytes; %v", o, len(got), err)
	}
}

func TestOnlyAbandonedPartsAreRemoved(t *testing.T) {
	content, packets := sample(t, "f")
	first := newStation(t, ReceiverConfig{}).hear(packets[:10]...)
	for _, name := range []string{partPrefix + "KILLED" + partSuffix, "mine.part"} {
		must(t, os.WriteFile(filepath.Join(first.dir, name), nil, 0o600))
	}
	newStation(t, ReceiverConfig{Dir: first.dir}).end()
	first.hear(packets[10:]...).end(Saved)
	first.holds(map[string][]byte{"f": content, "mine.part": {}})
}

func TestUnusableFolderIsRefusedAtOnce(t *testing.T) {
	if _, err := NewReceiver(ReceiverConfig{Dir: writeFile(t, nil)}); err == nil || !strings.Contains(err.Error(), "cannot save files in") {
		t.Error(err)
	}
}

func TestRemovedFolderIsReportedAndItsSuccessorUsed(t *testing.T) {
	content, packets := sample(t, "f")
	s := newStation(t, ReceiverConfig{})
	must(t, os.Remove(s.dir))
	if o := s.hear(packets...).next(Failed); !strings.Contains(o.String(), "create it again") {
		t.Error(o)
	}
	must(t, os.Mkdir(s.dir, 0o700))
	s.hear(packets...).end(Saved)
	s.holds(map[string][]byte{"f": content})
}
