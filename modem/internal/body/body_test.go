package body

import (
	"bytes"
	"testing"

	"github.com/ofdmlink/ofdmlink/framing"
)

func TestEveryStreamOfABurstHasANonceOfItsOwn(t *testing.T) {
	for _, mcs := range framing.AllMCS() {
		if streams := mcs.BitsPerSymbol() / 2; streams > 1<<streamBits {
			t.Errorf("%s can have %d streams, and the last would take a nonce of the next burst", mcs, streams)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("\x04AA1Ahello"), uint16(5))
	f.Add([]byte("\x20\x81\x01\x02ab\x01c"), uint16(1030))
	f.Add([]byte("\x81A\x0101234567\xff\xff\xff\xff\x030123456789abcdef"), uint16(2047))
	f.Fuzz(func(t *testing.T, body []byte, seq uint16) {
		h := framing.Header{Version: framing.Version2, Seq: uint32(seq) % (2 * framing.SeqLap)}
		if len(body) > 0 {
			h.Tag = Tag(body[1:min(1+int(body[0]&nameLengthMask), len(body))])
		}
		l, size, ok := Parse(h, body)
		if !ok {
			return
		}
		if size+l.Trailer() > len(body) || l.Seq >= framing.SeqModulus || l.Seq%framing.SeqLap != h.Seq%framing.SeqLap || !ValidName(l.Name) {
			t.Fatalf("%x was accepted as %+v", body, l)
		}
		// A number may be spelt with needless bytes, so packing again can only be shorter.
		if again := l.Append(nil); len(again) == size && !bytes.Equal(again, body[:size]) || len(again) > size {
			t.Fatalf("%x packs again as %x", body[:size], again)
		}
		packets, _ := Split(nil, body[size:])
		for _, p := range packets {
			if len(p) == 0 || len(p) > framing.MaxPayload {
				t.Fatalf("a packet of %d bytes", len(p))
			}
		}
	})
}

func TestASessionEndsBeforeItsNoncesRepeat(t *testing.T) {
	last := Stamp{7, lastBurst - 1}.Next()
	if next := last.Next(); last != (Stamp{7, lastBurst}) || next.Session == 7 || next.Burst != 0 {
		t.Errorf("%+v is followed by %+v", last, next)
	}
}

func TestStreamsCannotBeSwapped(t *testing.T) {
	aead, err := NewCipher(make([]byte, 32))
	if err != nil {
		t.Fatal(err)
	}
	s := Sealer{Cipher: aead}
	s.Begin(framing.Header{}, &Label{Protection: Encrypted}, nil)
	if _, ok := s.Open(s.Seal(nil, []byte("extra"), 1), 2); ok {
		t.Error("stream 1 passes for stream 2")
	}
}

func TestHistoryKeepsAsManySessionsAsItSays(t *testing.T) {
	var h History
	for session := range uint64(3 * MaxSessions) {
		if !h.Admit(Stamp{session, 5}) || session >= MaxSessions && h.Admit(Stamp{session - MaxSessions, 5}) {
			t.Fatalf("wrong at session %d", session)
		}
	}
	if held := len(h.recent) + len(h.older); held > 2*MaxSessions {
		t.Errorf("%d sessions are held", held)
	}
}
