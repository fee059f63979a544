package port

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openInput(t *testing.T, stdin io.Reader, names ...string) *Input {
	in, err := OpenInput(names, stdin, InputConfig{PacketSize: 100, MaxDatagram: 200, Log: zerolog.Nop()})
	check(t, err)
	t.Cleanup(in.Stop)
	return in
}

// sizes reads to the end, and returns the size of each packet and what ended them.
func sizes(t *testing.T, in *Input) (all []int, err error) {
	for {
		p, err := in.Next(t.Context())
		if err != nil {
			return all, err
		}
		all = append(all, len(p.Data))
	}
}

func TestFastInputGivesFullPacketsHoweverItIsCut(t *testing.T) {
	for _, cut := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
		synctest.Test(t, func(t *testing.T) {
			got, err := sizes(t, openInput(t, cut(bytes.NewReader(make([]byte, 20050))), Standard))
			if want := append(slices.Repeat([]int{100}, 200), 50); !slices.Equal(got, want) || !errors.Is(err, io.EOF) {
				t.Errorf("got %v and %v", got, err)
			}
		})
	}
}

func TestSlowInputIsSentAfterAShortWait(t *testing.T) {
	for interval, wait := range map[time.Duration]time.Duration{time.Second: quietWait, 7 * time.Millisecond: longestWait} {
		synctest.Test(t, func(t *testing.T) {
			r, w := io.Pipe()
			go func() {
				for range 20 {
					_, _ = w.Write([]byte{1}) // fails once the test has closed its end
					time.Sleep(interval)
				}
			}()
			began := time.Now()
			_, err := openInput(t, r, Standard).Next(t.Context())
			if took := time.Since(began); err != nil || took < wait || took > wait+2*time.Millisecond {
				t.Errorf("with a byte every %v the first packet took %v, want %v: %v", interval, took, wait, err)
			}
			r.Close()
			time.Sleep(time.Minute)
		})
	}
}

func TestIdleStreamDelaysTheOthersOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "extra")
	check(t, os.WriteFile(path, make([]byte, 1000), 0o644))
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer w.Close()
		in, began := openInput(t, r, Standard, path), time.Now()
		for range 10 {
			if p, err := in.Next(t.Context()); err != nil || len(p.Data) != 0 || len(p.Extra[0]) != 100 {
				t.Fatalf("got %d and %v: %v", len(p.Data), p.Extra, err)
			}
		}
		if took := time.Since(began); took > 2*quietWait {
			t.Errorf("ten packets took %v", took)
		}
	})
}

func TestReadErrorFollowsWhatWasRead(t *testing.T) {
	broken := errors.New("broken")
	got, err := sizes(t, openInput(t, io.MultiReader(strings.NewReader("abc"), iotest.ErrReader(broken)), Standard))
	if !slices.Equal(got, []int{3}) || !errors.Is(err, broken) {
		t.Errorf("got %v and %v", got, err)
	}
}

func TestDatagramsThatTheSystemDropsAreCounted(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux counts them")
	}
	in := openInput(t, nil, "udp://:0")
	socket := in.lanes[0].closer.(*net.UDPConn)
	check(t, socket.SetReadBuffer(1))
	conn, err := net.Dial("udp", socket.LocalAddr().String())
	check(t, err)
	defer conn.Close()
	var sent int64
	send := func() {
		_, err := conn.Write([]byte{1})
		check(t, err)
		sent++
	}
	in.mu.Lock() // holds the reader up
	for range 100 {
		send()
	}
	in.mu.Unlock()
	for in.Stats().Datagrams < sent && sent < 1000 {
		send() // the count comes with the next datagram
		time.Sleep(20 * time.Millisecond)
	}
	if s := in.Stats(); s.Dropped == 0 || s.Dropped+s.Queued != sent {
		t.Errorf("of %d: %+v", sent, s)
	}
}

func TestHostPort(t *testing.T) {
	for text, want := range map[string]string{
		"8080": "127.0.0.1:8080", ":8080": "127.0.0.1:8080", "0.0.0.0:1": "0.0.0.0:1", "[::1]:5/": "[::1]:5", "localhost:0": "localhost:0",
		"": "", "localhost": "", "::1": "", "a:65536": "", "a:-1": "", "a:1/b": "", "user@a:1": "",
	} {
		if got, err := HostPort(text); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gives %q and %v, want %q", text, got, err, want)
		}
	}
}
