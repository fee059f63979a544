package port

import (
	"bytes"
	"context"
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
)

func pipeOutput(t *testing.T, config OutputConfig) (*Output, *io.PipeReader) {
	r, w := io.Pipe()
	config.Log = zerolog.Nop()
	out, err := CreateOutput(Standard, w, config)
	check(t, err)
	return out, r
}

func TestStalledOutputDropsOnlyIfLive(t *testing.T) {
	const packets, size = 3000, 1000
	for _, live := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			out, r := pipeOutput(t, OutputConfig{Live: live, Patience: t.Context()})
			var got bytes.Buffer
			go func() {
				time.Sleep(time.Hour)
				_, _ = got.ReadFrom(r) // until the test closes it
			}()
			began := time.Now()
			for i := range packets {
				out.Put(bytes.Repeat([]byte{byte(i)}, size))
			}
			if waited := time.Since(began) > 0; waited == live {
				t.Errorf("live %v: Put waited: %v", live, waited)
			}
			check(t, out.Close())
			r.Close()
			synctest.Wait()
			if s := out.Stats(); (s.Dropped > 0) != live || s.Written+s.Dropped != packets || int64(got.Len()) != s.Written*size {
				t.Errorf("live %v: %d bytes came out, with %+v", live, got.Len(), s)
			}
		})
	}
}

func TestCloseGivesUpAndCounts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		patience, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		out, r := pipeOutput(t, OutputConfig{Patience: patience, Fail: func() {}})
		defer r.Close()
		for range 3 * queueRecords {
			out.Put([]byte("x"))
		}
		check(t, out.Close())
		if s := out.Stats(); s != (OutputStats{Dropped: 3 * queueRecords}) {
			t.Errorf("%+v", s)
		}
	})
}

func TestFailureIsToldAtOnce(t *testing.T) {
	failed := make(chan struct{})
	out, r := pipeOutput(t, OutputConfig{Patience: t.Context(), Fail: func() { close(failed) }})
	r.Close()
	out.Put([]byte("x"))
	<-failed
	if err := out.Close(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("Close gives %v", err)
	}
}

func TestNoAllocationPerPacket(t *testing.T) {
	out, err := CreateOutput(Standard, io.Discard, OutputConfig{Patience: t.Context()})
	check(t, err)
	in := openInput(t, endless{}, Standard)
	if n := testing.AllocsPerRun(5000, func() {
		p, _ := in.Next(t.Context())
		out.Put(p.Data)
	}); n > 0 {
		t.Errorf("%v allocations per packet", n)
	}
	check(t, out.Close())
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }
