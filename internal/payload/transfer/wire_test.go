package transfer

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"testing"
)

// The vectors come from a separate implementation of docs/file-transfer.md.
func TestVectors(t *testing.T) {
	want := []string{
		"01ae8e5c02a25b010600000006060200000068692e74 68656c6c6f0a68692e7478745891b5b522d5df086d0f",
		"01ae8e5c02a25b010600000006060201000078740000 f0b110fbd9d21bb4fc7163af34d08286a2e846f6be03",
		"01ae8e5c02a25b010600000006060202000068692e74 64d3cd94054b3dd643151d5fcb7daa5d84bc2856d288",
		"01ae8e5c02a25b010600000006060203000078740000 abf52cd7c76f507d649a97f5d9ecd9db4fcc9d888f8a",
		"01ae8e5c02a25b010600000006060204000068692e74 2a7bb98e4db61d7942f3013e4b0a40e6f5b1b9c77a3e",
		"01ae8e5c02a25b010600000006060205000078740000 868118eb99b87530c2b4c90d4c482d2cac52f5e21aca",
	}
	var got []string
	for _, p := range packetsOf(t, "hi.txt", []byte("hello\n"), SenderConfig{48, 25}) {
		got = append(got, fmt.Sprintf("%x %x", p[:headerSize], p[headerSize:]))
	}
	if !slices.Equal(got, want) {
		t.Errorf("one group:\ngot  %q\nwant %q", got, want)
	}

	const wantDigest = "8e977bc1195b417aa24197b193182536619aeb439e5cbda3329eb56fc8dd642a"
	content := make([]byte, 6000)
	for i := range content {
		content[i] = byte(i % 251)
	}
	all := slices.Concat(packetsOf(t, "count.bin", content, SenderConfig{32, 25})...)
	if got := fmt.Sprintf("%x", sha256.Sum256(all)); got != wantDigest {
		t.Errorf("three groups: digest %s, want %s", got, wantDigest)
	}
}

func TestLargestFileFitsAtTheDefaultPacketSize(t *testing.T) {
	for repair := 0; repair <= MaxRepair; repair++ {
		config := SenderConfig{1000, repair}
		l := config.plan(MaxFileSize, maxName)
		if rows := l.dataRows + config.repairRows(l.dataRows); !l.fits() || rows > maxRows {
			t.Errorf("repair %d: %d groups of %d rows", repair, l.groups(), rows)
		}
	}
}

func FuzzParsePacket(f *testing.F) {
	for _, p := range packetsOf(f, "hi.txt", []byte("hello\n"), SenderConfig{48, 25}) {
		f.Add(p)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := parsePacket(data)
		if err != nil {
			return
		}
		if again := p.appendTo(nil); !bytes.Equal(again, data) {
			t.Errorf("written back as %x", again)
		}
		if p.group() >= p.groups() || p.labelOffset() >= p.nameSize || p.dataShards() > maxShards ||
			p.offset(p.groups(), 0) < p.streamSize() {
			t.Errorf("accepted %+v", p)
		}
	})
}
