package transfer

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func randomBytes(n int, seed byte) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(b)
	return b
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t testing.TB, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "source")
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

// packetsOf sends content under any name, even one that no file could have.
func packetsOf(t testing.TB, name string, content []byte, config SenderConfig) [][]byte {
	t.Helper()
	file, err := os.Open(writeFile(t, content))
	must(t, err)
	s := &Sender{file: file}
	defer s.Close()
	must(t, s.prepare(t.Context(), name, config))
	return drain(t, s)
}

func drain(t testing.TB, s *Sender) (packets [][]byte) {
	t.Helper()
	for {
		p, err := s.Next()
		if errors.Is(err, io.EOF) {
			return packets
		}
		must(t, err)
		packets = append(packets, slices.Clone(p))
	}
}

func without(packets [][]byte, lost func(i int) bool) (kept [][]byte) {
	for i, p := range packets {
		if !lost(i) {
			kept = append(kept, p)
		}
	}
	return kept
}

// station is a Receiver that keeps its outcomes.
type station struct {
	*Receiver
	t        testing.TB
	dir      string
	outcomes chan Outcome
}

func newStation(t testing.TB, config ReceiverConfig) *station {
	t.Helper()
	if config.Dir == "" {
		config.Dir = filepath.Join(t.TempDir(), "saved")
	}
	s := &station{t: t, dir: config.Dir, outcomes: make(chan Outcome, 2*maxRemembered)}
	config.Report = func(o Outcome) { s.outcomes <- o }
	var err error
	s.Receiver, err = NewReceiver(config)
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func (s *station) hear(packets ...[]byte) *station {
	for _, p := range packets {
		s.Add(p)
	}
	return s
}

// next waits for an outcome.
func (s *station) next(want Status) Outcome {
	s.t.Helper()
	o := <-s.outcomes
	if o.Status != want {
		s.t.Fatalf("status %d, want %d: %v", o.Status, want, o)
	}
	return o
}

// end closes the station and checks the outcomes that next has not taken.
func (s *station) end(want ...Status) (outcomes []Outcome) {
	s.t.Helper()
	s.Close()
	if len(s.outcomes) != len(want) {
		s.t.Fatalf("%d more outcomes, want %d; %+v", len(s.outcomes), len(want), s.Stats())
	}
	for _, status := range want {
		outcomes = append(outcomes, s.next(status))
	}
	return outcomes
}

// holds checks that the folder has these files and nothing else.
func (s *station) holds(want map[string][]byte) {
	s.t.Helper()
	entries, err := os.ReadDir(s.dir)
	must(s.t, err)
	if len(entries) != len(want) {
		s.t.Fatalf("the folder has %v, want %d files", entries, len(want))
	}
	for name, content := range want {
		got, err := os.ReadFile(filepath.Join(s.dir, name))
		must(s.t, err)
		if !bytes.Equal(got, content) {
			s.t.Fatalf("%q has the wrong content", name)
		}
	}
}

func arrives(t testing.TB, packets [][]byte, name string, content []byte) {
	t.Helper()
	s := newStation(t, ReceiverConfig{}).hear(packets...)
	s.end(Saved)
	s.holds(map[string][]byte{name: content})
}
