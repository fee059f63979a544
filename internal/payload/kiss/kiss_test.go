package kiss

import (
	"bytes"
	"context"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"
)

const limit = 40

func decode(stream []byte) (frames []string, faults []fault) {
	d := decoder{limit: limit}
	for _, b := range stream {
		if frame, f := d.add(b); f != "" {
			faults = append(faults, f)
		} else if len(frame) > 0 {
			frames = append(frames, string(frame))
		}
	}
	return frames, faults
}

func TestFrameIsWrittenAndReadAsKissutilDoes(t *testing.T) {
	const addresses = "\x00\xa8\x8a\xa6\xa8\x40\x40\xe0\x9c\x60\x86\x82\x98\x98\xe1\x03\xf0"
	const frame, wire = addresses + "hi\xc0\xdb", "\xc0" + addresses + "hi\xdb\xdc\xdb\xdd\xc0"
	if got := appendFrame(nil, []byte(frame)); string(got) != wire {
		t.Errorf("written as %x", got)
	}
	if got, _ := decode([]byte(wire)); !slices.Equal(got, []string{frame}) {
		t.Errorf("read as %x", got)
	}
}

func TestFaultsCostOnlyTheirOwnFrame(t *testing.T) {
	longest := strings.Repeat("x", limit)
	frames, faults := decode([]byte("KISS ON\r\xc0\xc0one\xc0two\xc0a\xdbb\xc0" + longest + "x\xc0c\xdb\xc0" + longest + "\xc0unfinished"))
	if !slices.Equal(frames, []string{"one", "two", longest}) || !slices.Equal(faults, []fault{badEscape, tooLong, badEscape}) {
		t.Errorf("frames %q, faults %q", frames, faults)
	}
}

func FuzzFrameFollowsAnyNoise(f *testing.F) {
	f.Add([]byte("\xc0\xdb"), []byte("\x00\xc0\xdb\xdc\xdd"))
	f.Fuzz(func(t *testing.T, noise, frame []byte) {
		frames, _ := decode(appendFrame(slices.Clone(noise), frame))
		if slices.ContainsFunc(frames, func(f string) bool { return len(f) > limit }) {
			t.Error("a frame exceeds the limit")
		}
		if len(frame) > 0 && len(frame) <= limit && (len(frames) == 0 || frames[len(frames)-1] != string(frame)) {
			t.Errorf("%x came out as %x", frame, frames)
		}
	})
}

// script is a client that says its piece and reads nothing.
type script struct {
	net.Conn
	io.Reader
}

func (s script) Read(p []byte) (int, error) { return s.Reader.Read(p) }

func FuzzOnlyDataFramesAreSent(f *testing.F) {
	f.Add([]byte("\xc0\x0c\x01\x02data\xc0\x0c\x01\xc0\xff\xc0\x01\x32\xc0\x10x\xc0"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		tnc := New(Config{MaxFrame: limit, Send: func(_ context.Context, frame []byte, sent func()) error {
			if len(frame) < 2 || len(frame) > limit || frame[0]&commandMask != commandData {
				t.Errorf("%x was sent", frame)
			}
			if sent != nil {
				sent()
			}
			return nil
		}})
		tnc.read(t.Context(), &client{conn: script{Reader: bytes.NewReader(stream)}}, zerolog.Nop())
	})
}

// echoing starts a TNC on which every frame arrives at once, and connects clients to it.
func echoing(t *testing.T, clients int) (tnc *TNC, conns []net.Conn) {
	tnc = New(Config{MaxFrame: limit, Log: zerolog.Nop(), Send: func(_ context.Context, frame []byte, sent func()) error {
		if tnc.Deliver(frame); sent != nil {
			sent()
		}
		return nil
	}})
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	served := make(chan struct{})
	go func() { tnc.Serve(t.Context(), ln); close(served) }()
	t.Cleanup(func() { <-served })
	for range clients {
		conn, err := net.Dial("tcp", ln.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		conns = append(conns, conn)
	}
	for tnc.Stats().Clients < clients {
		time.Sleep(time.Millisecond)
	}
	return tnc, conns
}

func expect(t *testing.T, conn net.Conn, want string) {
	t.Helper()
	got := make([]byte, len(want))
	_ = conn.SetDeadline(time.Now().Add(30 * time.Second))
	if _, err := io.ReadFull(conn, got); err != nil || string(got) != want {
		t.Errorf("read %x (%v), want %x", got, err, want)
	}
}

func TestEveryClientGetsTheDataAndOnlyTheSenderItsEcho(t *testing.T) {
	tnc, conns := echoing(t, 2)
	_, _ = io.WriteString(conns[0], "\xc0\x01\x32\xc0\x00"+strings.Repeat("x", limit)+"\xc0\x1c\x07\xdb\xdcacked\xc0\xff\xc0\x00plain\xc0")
	expect(t, conns[0], "\xc0\x10acked\xc0\xc0\x1c\x07\xdb\xdc\xc0\xc0\x00plain\xc0")
	expect(t, conns[1], "\xc0\x10acked\xc0\xc0\x00plain\xc0")
	if s := tnc.Stats(); s.Given != 4 || s.Refused != 1 || s.Unread != 0 {
		t.Errorf("%+v", s)
	}
}

func TestClientThatDoesNotReadHoldsNothingUp(t *testing.T) {
	tnc, _ := echoing(t, 1)
	for frame := make([]byte, 4000); tnc.Stats().Unread == 0; tnc.Deliver(frame) {
		if tnc.Stats().Given > 50e3 {
			t.Fatal("200 MB wait for one client")
		}
	}
}
