package framing

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"testing"

	"pgregory.net/rapid"
)

func TestHeaderLayout(t *testing.T) {
	h := Header{Version: Version1, Profile: 1, MCS: 7, Kind: 2, Length: 1000, Seq: 0xabcdef}
	// 0001 00000001 00111 10 0001111101000, then the sequence number.
	want := []byte{0x10, 0x13, 0xc3, 0xe8, 0xab, 0xcd, 0xef}
	crc := crc32.ChecksumIEEE(want)
	want = binary.BigEndian.AppendUint16(want, uint16(crc))
	if got := h.Append(nil); !bytes.Equal(got, want) || h.Salt() != crc {
		t.Errorf("got %x with salt %x, want %x and %x", got, h.Salt(), want, crc)
	}
}

func TestHeaderLayoutOfFormat2(t *testing.T) {
	h := Header{Version: Version2, Fingerprint: 0xabc, MCS: 7, Kind: 4, Length: maxBody, Tag: 0x81, Seq: 5*SeqLap + 3}
	// 0010 101010111100 00111 100 1000001000000 10000001 10000000011
	want := []byte{0x2a, 0xbc, 0x3c, 0x82, 0x04, 0x0c, 0x03}
	want = binary.BigEndian.AppendUint16(want, uint16(crc32.ChecksumIEEE(want)))
	if got := h.Append(nil); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
	parsed, err := ParseHeader(want)
	if salt := h.Salt(); err != nil || parsed.Salt() != salt {
		t.Errorf("the salts differ; %v", err)
	}
	if h.Seq = SeqLap + 3; parsed != h {
		t.Errorf("got %+v", parsed)
	}
}

func TestHeaderSurvivesAndDamageShows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := Header{
			Version: Version1,
			Profile: rapid.Uint8().Draw(t, "profile"),
			MCS:     rapid.SampledFrom(AllMCS()).Draw(t, "mcs"),
			Kind:    rapid.Uint8Max(3).Draw(t, "kind"),
			Length:  rapid.IntRange(0, MaxPayload).Draw(t, "length"),
			Seq:     rapid.Uint32Max(SeqModulus-1).Draw(t, "seq"),
		}
		packed := h.Append(nil)
		if got, err := ParseHeader(packed); got != h || err != nil {
			t.Fatalf("got %+v, %v", got, err)
		}
		bit := rapid.IntRange(0, 8*HeaderBytes-1).Draw(t, "bit")
		packed[bit/8] ^= 1 << (bit % 8)
		if _, err := ParseHeader(packed); !errors.Is(err, ErrHeaderDamaged) {
			t.Fatalf("a flipped bit gives %v", err)
		}
	})
}

func TestFieldsOutOfRangeAreDamageDespiteTheirCheck(t *testing.T) {
	for name, packed := range map[string][]byte{
		"too long":    Header{Version: Version1, Length: MaxPayload + 1}.Append(nil),
		"unknown MCS": Header{Version: Version1, MCS: MCS(len(AllMCS())), Length: 1}.Append(nil),
		"cut short":   Header{Version: Version1, Length: 1}.Append(nil)[:HeaderBytes-1],
	} {
		if h, err := ParseHeader(packed); !errors.Is(err, ErrHeaderDamaged) {
			t.Errorf("%s: got %+v, %v", name, h, err)
		}
	}
}

// FuzzParseHeader gives the fields a valid check, so that it reaches what lies behind it.
func FuzzParseHeader(f *testing.F) {
	f.Add(uint64(0x1013c3e8abcdef))
	f.Add(uint64(0x2013c3e8abcdef))
	f.Add(uint64(0x3013c3e8abcdef))
	f.Add(uint64(0x1fffffffffffff))
	f.Fuzz(func(t *testing.T, fields uint64) {
		var b [HeaderBytes]byte
		binary.BigEndian.PutUint64(b[:], fields<<8)
		binary.BigEndian.PutUint16(b[fieldBytes:], uint16(crc32.ChecksumIEEE(b[:fieldBytes])))
		h, err := ParseHeader(b[:])
		if other := b[0]>>4 != Version1 && b[0]>>4 != Version2; other != errors.Is(err, ErrOtherVersion) {
			t.Fatalf("version %d gives %v", b[0]>>4, err)
		}
		if err == nil && (!bytes.Equal(h.Append(nil), b[:]) || h.Length > maxBody || h.MCS.String() == "") {
			t.Fatalf("%x was accepted as %+v", b, h)
		}
	})
}

func TestMCS(t *testing.T) {
	for _, mcs := range AllMCS() {
		if got, err := ParseMCS(mcs.String()); got != mcs || err != nil {
			t.Errorf("%v parses as %v, %v", mcs, got, err)
		}
	}
	mcs, err := ParseMCS("QPSK-1/2")
	if err != nil || mcs != 7 || mcs.Efficiency() != 1 || mcs.Blocks(808, 1616) != 1 || mcs.Blocks(809, 1616) != 2 {
		t.Errorf("got MCS %d, %v", mcs, err)
	}
	if _, err := ParseMCS("qpsk"); err == nil {
		t.Error("a name without a rate was accepted")
	}
}
