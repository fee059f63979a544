package transfer

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func sendFile(ctx context.Context, path string, config SenderConfig) (*Sender, error) {
	return File{Path: path, Name: filepath.Base(path)}.open(ctx, config)
}

func TestSenderAnnouncesWhatItSends(t *testing.T) {
	content := randomBytes(5000, 1)
	s, err := sendFile(t.Context(), writeFile(t, content), SenderConfig{1000, 0})
	must(t, err)
	defer s.Close()
	packets := drain(t, s)
	if len(packets) != 6 || s.Packets() != 6 || s.Size() != 5000 {
		t.Errorf("%d packets; announced %d with %d bytes", len(packets), s.Packets(), s.Size())
	}
	arrives(t, packets, "source", content)
}

func TestSenderRefuses(t *testing.T) {
	sized := func(size int64) string {
		path := writeFile(t, nil)
		must(t, os.Truncate(path, size))
		return path
	}
	good := SenderConfig{1000, 25}
	for _, c := range []struct {
		path   string
		config SenderConfig
		want   string
	}{
		{sized(1), SenderConfig{MinPacketSize - 1, 25}, "32 to 4096"},
		{sized(1), SenderConfig{MaxPacketSize + 1, 25}, "32 to 4096"},
		{sized(1), SenderConfig{1000, -1}, "0 to 400"},
		{sized(1), SenderConfig{1000, MaxRepair + 1}, "0 to 400"},
		{t.TempDir(), good, "not a regular file"},
		{filepath.Join(t.TempDir(), "absent"), good, "absent"},
		{sized(MaxFileSize + 1), good, "split it"},
		{sized(30_000_000), SenderConfig{MinPacketSize, 25}, "raise the packet size"},
	} {
		if _, err := sendFile(t.Context(), c.path, c.config); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sendFile(ctx, sized(1), good); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestSenderNoticesAChange(t *testing.T) {
	for _, size := range []int{0, 5000, 6000} {
		path := writeFile(t, randomBytes(5000, 1))
		must(t, os.Chtimes(path, time.Time{}, time.Now().Add(-time.Hour)))
		s, err := sendFile(t.Context(), path, SenderConfig{1000, 25})
		must(t, err)
		_, err = s.Next()
		must(t, err)
		must(t, os.WriteFile(path, randomBytes(size, 2), 0o600))
		if _, err := s.Next(); !errors.Is(err, ErrChanged) {
			t.Errorf("rewritten with %d bytes: %v", size, err)
		}
		s.Close()
	}
}

func TestSenderDoesNotAllocatePerShard(t *testing.T) {
	s, err := sendFile(t.Context(), writeFile(t, randomBytes(100_000, 1)), SenderConfig{1000, 100})
	must(t, err)
	defer s.Close()
	const forStat = 2
	if n := testing.AllocsPerRun(s.Packets()-1, func() { _, err = s.Next() }); n > forStat || err != nil {
		t.Errorf("%v allocations for a packet; %v", n, err)
	}
}
