package transfer

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// sample is a file of 20 data and 5 repair packets.
func sample(t *testing.T, name string) (content []byte, packets [][]byte) {
	content = randomBytes(19_000, 1)
	return content, packetsOf(t, name, content, SenderConfig{1000, 25})
}

func TestIncompleteFileIsNamedWithWhatIsMissing(t *testing.T) {
	_, packets := sample(t, "a long report.pdf")
	for _, heard := range [][][]byte{packets[:12], packets[13:]} {
		s := newStation(t, ReceiverConfig{}).hear(heard...).hear(heard...)
		o := s.end(Incomplete)[0]
		if o.OK() || !strings.Contains(o.String(), `"a long report.pdf" (19000 bytes) is incomplete: 8 of the 20 packets`) {
			t.Error(o)
		}
		s.holds(nil)
	}
}

func TestSecondPassCompletesTheFirst(t *testing.T) {
	content, packets := sample(t, "f")
	s := newStation(t, ReceiverConfig{}).hear(packets[10:]...).hear(packets[:13]...).hear(packets[20:]...)
	s.end(Saved)
	s.holds(map[string][]byte{"f": content})
	if want := (Stats{Saved: 1, Repaired: 5}); s.Stats() != want {
		t.Errorf("%+v", s.Stats())
	}
}

func TestFileSentAgainIsSavedOnlyIfItIsGone(t *testing.T) {
	content, packets := sample(t, "f")
	path := func(s *station) string { return filepath.Join(s.dir, "f") }
	s := newStation(t, ReceiverConfig{})
	s.hear(packets...).next(Saved)
	s.hear(packets[3:8]...).next(Repeated)

	must(t, os.Remove(path(s)))
	s.hear(packets[8:]...) // the rest of that pass
	s.hear(packets...).next(Saved)

	must(t, os.WriteFile(path(s), []byte("edited"), 0o600))
	s.hear(packets...).end(Saved)
	s.holds(map[string][]byte{"f": []byte("edited"), "f-1": content})
}

func TestPassesWithOtherSettingsAreTheSameFile(t *testing.T) {
	content, packets := sample(t, "f")
	s := newStation(t, ReceiverConfig{})
	s.hear(packets[:12]...).hear(packetsOf(t, "f", content, SenderConfig{500, 50})...).next(Saved)
	s.hear(packets...).end(Repeated)
	s.holds(map[string][]byte{"f": content})
}

func TestInterleavedFilesOfOneName(t *testing.T) {
	first, packets := sample(t, "log.tar.gz")
	second := randomBytes(len(first), 2)
	s := newStation(t, ReceiverConfig{})
	for i, p := range packetsOf(t, "log.tar.gz", second, SenderConfig{1000, 25}) {
		s.hear(packets[i], p)
	}
	s.end(Saved, Saved)
	s.holds(map[string][]byte{"log.tar.gz": first, "log-1.tar.gz": second})
}

func TestWrongContentOrNameIsRefusedAndCanBeSentAgain(t *testing.T) {
	content, packets := sample(t, "f")
	shard := len(packets[0]) - headerSize
	for _, at := range []int{0, len(content)} {
		spoilt := slices.Clone(packets)
		spoilt[at/shard] = slices.Clone(packets[at/shard])
		spoilt[at/shard][headerSize+at%shard] ^= 1

		s := newStation(t, ReceiverConfig{})
		if o := s.hear(spoilt...).next(Refused); !strings.Contains(o.String(), "SHA-256") {
			t.Error(o)
		}
		s.holds(nil)
		s.hear(packets...).end(Saved)
	}
}

func TestOversizeAndForeignFilesAreRefusedOnce(t *testing.T) {
	_, packets := sample(t, "f")
	s := newStation(t, ReceiverConfig{MaxSize: 18_999}).hear(packets...).hear([]byte{3, 0}, []byte{3, 1}, nil, []byte{1, 2, 3})
	outcomes := s.end(Refused, Refused)
	if !strings.Contains(outcomes[0].String(), "limit of 18999") || !strings.Contains(outcomes[1].String(), "version 3") || s.Stats().Malformed != 4 {
		t.Errorf("%v, %+v", outcomes, s.Stats())
	}
	s.holds(nil)
}

func TestUnfinishedFilesAreBounded(t *testing.T) {
	for maxSize, kept := range map[int64]int{0: maxUnfinished, 30_000: 3} {
		synctest.Test(t, func(t *testing.T) {
			s := newStation(t, ReceiverConfig{MaxSize: maxSize})
			for i := range kept + 2 {
				_, packets := sample(t, strconv.Itoa(i))
				s.hear(packets[0])
				time.Sleep(time.Second)
			}
			first, second := s.next(Incomplete), s.next(Incomplete)
			entries, err := os.ReadDir(s.dir)
			must(t, err)
			if first.Name != "0" || second.Name != "1" || len(entries) != kept || s.Stats().Unfinished != int64(kept) {
				t.Errorf("gave up %q and %q; %d parts; %+v", first.Name, second.Name, len(entries), s.Stats())
			}
			s.end(slices.Repeat([]Status{Incomplete}, kept)...)
			s.holds(nil)
		})
	}
}

func TestUnfinishedFileExpiresInSilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, packets := sample(t, "f")
		s := newStation(t, ReceiverConfig{}).hear(packets[0])
		time.Sleep(maxSilence - time.Minute)
		heard := time.Now()
		s.hear(packets[1]).next(Incomplete)
		if waited := time.Since(heard); waited < maxSilence || waited > maxSilence+time.Second {
			t.Errorf("given up after %v", waited)
		}
		s.holds(nil)
	})
}

func TestStopDuringTheRebuildNamesTheFileAndLeavesNothing(t *testing.T) {
	_, packets := sample(t, "large.iso")
	stopped, stop := context.WithCancel(t.Context())
	stop()
	s := newStation(t, ReceiverConfig{Patience: stopped}).hear(packets...)
	if o := s.end(Incomplete)[0]; !strings.Contains(o.String(), `"large.iso" (19000 bytes) had all its packets`) {
		t.Error(o)
	}
	s.holds(nil)
}

func TestFullDiskIsReportedOnceAndCanBeMended(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("this system has no /dev/full")
	}
	content, packets := sample(t, "f")
	s := newStation(t, ReceiverConfig{}).hear(packets[0])
	s.mu.Lock()
	for _, a := range s.unfinished {
		a.part.Close()
		a.part.File = full
	}
	s.mu.Unlock()
	if o := s.hear(packets[1:]...).next(Failed); !strings.Contains(o.String(), "no space left") {
		t.Error(o)
	}
	s.holds(nil)
	s.hear(packets...).end(Saved)
	s.holds(map[string][]byte{"f": content})
}

func TestDamagedHeadersSaveNothingWrong(t *testing.T) {
	content, packets := sample(t, "f")
	random := rand.New(rand.NewPCG(1, 2))
	s := newStation(t, ReceiverConfig{})
	for range 500 {
		p := slices.Clone(packets[random.IntN(len(packets))])
		p[random.IntN(headerSize)] = byte(random.Uint32())
		s.hear(p[:len(p)-random.IntN(2)])
	}
	s.Close()
	want := map[string][]byte{}
	if s.Stats().Saved > 0 {
		want["f"] = content
	}
	s.holds(want)
}
