package duplex

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"
)

var errBroken = errors.New("broken")

// peer acknowledges what it is sent after a delay, unless it fails.
type peer struct {
	io.Reader
	taken   bytes.Buffer
	ended   bool
	failure error
	delay   time.Duration
}

func (p *peer) Write(data []byte) (int, error) { return p.taken.Write(data) }
func (p *peer) CloseWrite() error              { p.ended = true; return nil }
func (p *peer) Acknowledged() int64            { return 3 }
func (p *peer) Flush(context.Context) error    { time.Sleep(p.delay); return p.failure }

// slowDisk takes a second for each write.
type slowDisk struct{ kept strings.Builder }

func (d *slowDisk) Write(data []byte) (int, error) {
	time.Sleep(time.Second)
	return d.kept.Write(data)
}

func TestRunWaitsForBothDirections(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, out, began := &peer{Reader: strings.NewReader("back"), delay: time.Minute}, new(slowDisk), time.Now()
		pipe := New(conn)
		if err := pipe.Run(t.Context(), strings.NewReader("out"), out); err != nil || time.Since(began) < time.Minute {
			t.Errorf("ended with %v before the acknowledgement", err)
		}
		if conn.taken.String() != "out" || !conn.ended || out.kept.String() != "back" || pipe.Progress().Midway() {
			t.Errorf("sent %q, wrote %q: %v", &conn.taken, &out.kept, pipe.Progress())
		}
	})
}

func TestWhatArrivedBeforeABreakIsStillWritten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, out := &peer{Reader: io.MultiReader(strings.NewReader("last words"), iotest.ErrReader(errBroken)), failure: errBroken}, new(slowDisk)
		pipe := New(conn)
		if err := pipe.Run(t.Context(), strings.NewReader("unanswered"), out); !errors.Is(err, errBroken) || out.kept.String() != "last words" {
			t.Errorf("ended with %v after writing %q", err, &out.kept)
		}
		if got, want := pipe.Progress(), (Progress{Read: 10, Acknowledged: 3, Written: 10}); got != want || !got.Midway() {
			t.Errorf("%v, want %v", got, want)
		}
	})
}

func TestFailedInputIsNotTakenForItsEnd(t *testing.T) {
	silent, w := io.Pipe()
	defer w.Close()
	conn := &peer{Reader: silent}
	if err := New(conn).Run(t.Context(), iotest.ErrReader(errBroken), io.Discard); !errors.Is(err, errBroken) || conn.ended {
		t.Errorf("ended with %v, and told the peer of an end: %v", err, conn.ended)
	}
}
