package wire_test

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

func unhex(s string) []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	return b
}

// The examples of docs/link-protocol.md.
var (
	dataExample  = unhex("10 07 abcdef 000005 74  000009 a0 01 05  01 000100 0004 4002 6869")
	helloExample = unhex("11 00 74 01020304 000000 04 45415354 00 a1b2c3d4")
)

func TestBurstsAreAsPublished(t *testing.T) {
	prefix := wire.Prefix(1, 2)
	data := wire.Header{Flags: wire.FromCaller | wire.Last | wire.Ask, Session: 0xabcdef, Number: 5, Boost: 9}.Append(nil)
	data = wire.Report{Latest: 9, SNR: 20, Bitmap: []byte{0b101}}.Append(data)
	data = wire.Chunk{Lane: 1, Offset: 256, Data: append(prefix[:], "hi"...)}.Append(data)
	hello := wire.Greeting{Type: wire.TypeHello, Boost: 9, Call: 0x01020304, From: "EAST", Handshake: unhex("a1b2c3d4")}.Append(nil)
	if !bytes.Equal(data, dataExample) || !bytes.Equal(hello, helloExample) {
		t.Errorf("% x\n% x", data, hello)
	}
}

func TestACountSurvivesShortening(t *testing.T) {
	for _, expected := range []int64{0, 1<<24 - 1, 1 << 24, 5<<24 + 77, 1 << 50} {
		for _, ahead := range []int64{-1 << 23, -1, 0, 1, 1<<23 - 1} {
			if got := wire.Shorten(expected + ahead).Near(expected); got != expected+ahead {
				t.Errorf("%d%+d became %d", expected, ahead, got)
			}
		}
	}
}

func TestMalformedBurstsAreRefused(t *testing.T) {
	for name, body := range map[string]string{
		"short report":        "000009 a0",
		"short bitmap":        "000009 a0 02 05",
		"short chunk":         "000009 a0 00 01 000100 0004 4002",
		"empty chunk":         "000009 a0 00 01 000100 0000",
		"end of datagrams":    "000009 a0 00 21 000100 0001 00",
		"skip in the stream":  "000009 a0 00 40 000100 0000",
		"unknown kind":        "000009 a0 00 80 000100 0000",
		"bytes after a chunk": "000009 a0 00 41 000100 0000 00",
	} {
		if _, _, err := wire.ParseBody(nil, unhex(body)); err == nil {
			t.Errorf("%s passed", name)
		}
	}
	for _, name := range []string{"", "east", "A B", "A\x1b[2JB", "ABCDEFGHIJ"} {
		if _, err := wire.ParseGreeting(wire.Greeting{Type: wire.TypeHello, From: name}.Append(nil)); err == nil {
			t.Errorf("the name %q passed", name)
		}
	}
}

// Whatever parses must come out the same when it is written again.

func FuzzData(f *testing.F) {
	f.Add(dataExample)
	f.Fuzz(func(t *testing.T, burst []byte) {
		header, err := wire.ParseHeader(burst)
		if err != nil {
			return
		}
		report, chunks, err := wire.ParseBody(nil, burst[wire.HeaderLen:])
		if err != nil {
			return
		}
		again := report.Append(header.Append(nil))
		for _, c := range chunks {
			again = c.Append(again)
			if port, data, whole := wire.NextDatagram(c.Data); whole && wire.Prefix(port, len(data)) != [wire.PrefixLen]byte(c.Data) {
				t.Errorf("the prefix of % x", c.Data)
			}
		}
		if !bytes.Equal(again, burst) {
			t.Errorf("became % x", again)
		}
	})
}

func FuzzGreeting(f *testing.F) {
	f.Add(helloExample)
	f.Fuzz(func(t *testing.T, burst []byte) {
		if g, err := wire.ParseGreeting(burst); err == nil && !bytes.Equal(g.Append(nil), burst) {
			t.Errorf("became % x", g.Append(nil))
		}
	})
}
