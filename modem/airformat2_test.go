package modem_test

import (
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/modem"
)

// This file is a plain transmitter that follows docs/air-format-2.md, on top of
// that for docs/air-format.md.

const (
	pagePlain, pageReadable, pageEncrypted = 0, 1, 2
	pageIdentification                     = 4
)

var pageQPSK = pageMCS{"qpsk-1/2", 7, 2, 1, 0.5, 0.5}

// pageBurst is a burst of the default profile.
type pageBurst struct {
	mcs     pageMCS
	kind    int
	station string
	seq     int
	packets [][]byte

	protection     byte
	secret         string
	session, burst uint64
	// tamper, if set, changes the header's fields and the finished body.
	tamper func(fields *uint64, body []byte)
}

func pageNumber(b []byte, n int) []byte {
	for ; n >= 128; n /= 128 {
		b = append(b, byte(128+n%128))
	}
	return append(b, byte(n))
}

func (b pageBurst) label() []byte {
	label := append([]byte{b.protection<<6 | byte(len(b.station))}, b.station...)
	if len(b.packets) > 1 {
		label[0] |= 1 << 5
	}
	if b.seq >= 1024 {
		label = pageNumber(label, b.seq/1024)
	}
	if b.protection != pagePlain {
		label = pageNumber(binary.BigEndian.AppendUint64(label, b.session), int(b.burst))
	}
	return label
}

func (b pageBurst) content() (content []byte) {
	for _, p := range b.packets {
		if len(b.packets) > 1 {
			content = pageNumber(content, len(p))
		}
		content = append(content, p...)
	}
	return content
}

func (b pageBurst) fields(length int) uint64 {
	tag, seq := 0, b.seq
	if b.station != "" {
		tag = 1 + int(crc32.ChecksumIEEE([]byte(b.station))%255)
	}
	if seq >= 1024 {
		seq = 1024 + seq%1024
	}
	return 2<<52 | 1<<40 | uint64(b.mcs.number)<<35 | uint64(b.kind)<<32 | uint64(length<<19|tag<<11|seq)
}

func (b pageBurst) body() (fields uint64, body []byte) {
	label, content := b.label(), b.content()
	if b.protection == pagePlain {
		return b.fields(len(label) + len(content)), slices.Concat(label, content)
	}
	fields = b.fields(len(label) + len(content) + 16)
	header := binary.BigEndian.AppendUint64(nil, fields)[1:]
	header = binary.BigEndian.AppendUint16(header, uint16(crc32.ChecksumIEEE(header)))
	aead := must(chacha20poly1305.New(must(hkdf.Key(sha256.New, []byte(b.secret), nil, "ofdmlink air format 2", 32))))
	nonce := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(nil, b.session), uint32(4*b.burst))
	if b.protection == pageReadable {
		return fields, slices.Concat(label, content, aead.Seal(nil, nonce, nil, slices.Concat(header, label, content)))
	}
	return fields, slices.Concat(label, aead.Seal(nil, nonce, content, slices.Concat(header, label)))
}

func (b pageBurst) samples() []complex64 {
	fields, body := b.body()
	if b.tamper != nil {
		b.tamper(&fields, body)
	}
	x, salt := pageHeadWith(b.mcs, fields)
	efficiency := float64(b.mcs.bits) * b.mcs.rate
	if blocks := int(math.Ceil(float64(8*(len(body)+4)) / (432 * min(efficiency, 1)))); blocks <= 2 && efficiency >= 1.0/3 {
		x = append(x, pageShort(blocks, body, salt)...)
	} else {
		x = append(x, pagePayload(b.mcs, body, salt)...)
	}
	var out []complex64
	for _, s := range pageShape(x) {
		out = append(out, complex64(s))
	}
	return out
}

func pageShort(blocks int, body []byte, salt uint32) (x []complex128) {
	slots, coder := make([]uint8, 864*blocks), must(codec.New("lte"))
	coder.Configure(len(body), len(slots), 1, salt)
	coder.Encode(slots, body)
	for block := range blocks {
		carriers := make([]complex128, 432)
		for k := range carriers {
			carriers[k] = pageSymbol(slots, 2, 432*block+k, 0.5)
		}
		x = append(x, pageTones(carriers, -216, 512, -48, math.Sqrt(1.4/432))...)
	}
	return x
}

func TestThePageOfFormat2GivesTheSameSamples(t *testing.T) {
	for _, c := range []struct {
		mcs     pageMCS
		station string
		bursts  [][][]byte
	}{
		{pageQPSK, "", [][][]byte{randomPackets(1, 49), randomPackets(1, 50), randomPackets(1, 103), randomPackets(1, 104), randomPackets(2, 130)}},
		{pageMCS{"256qam-3/4", 19, 8, 1, 0.75, 1}, "N0CALL/99", [][][]byte{randomPackets(1030, 1), randomPackets(1, 20), randomPackets(3, 20)}},
		{pageMCS{"bpsk-1/3", 2, 1, 4, 1.0 / 3, 2}, "A", [][][]byte{randomPackets(1, 12), randomPackets(1, 13), randomPackets(1, 31)}},
		{pageMCS{"bpsk-1/6", 1, 1, 8, 1.0 / 6, 4}, "A", [][][]byte{randomPackets(1, 1)}},
	} {
		air := newTape(nil)
		tx := must(modem.NewTransmitter(air, modem.TransmitterConfig{AirFormat: 2, MCS: c.mcs.name, Station: c.station}))
		var want []complex64
		page := pageBurst{mcs: c.mcs, kind: 1, station: c.station}
		for _, page.packets = range c.bursts {
			if err := tx.Send(t.Context(), modem.Packet{Kind: modem.KindFile, Data: page.packets[0], More: page.packets[1:]}); err != nil {
				t.Fatal(err)
			}
			want = append(want, page.samples()...)
			page.seq += len(page.packets)
		}
		if err := tx.Identify(t.Context()); err != nil {
			t.Fatal(err)
		}
		if page.kind, page.packets = pageIdentification, nil; c.station != "" {
			want = append(want, page.samples()...)
		}
		if !slices.EqualFunc(air.samples, want, func(a, b complex64) bool { return cmplx.Abs(complex128(a-b)) < 1e-4 }) {
			t.Errorf("%s: the transmitter's %d samples differ from the page's %d", c.mcs.name, len(air.samples), len(want))
		}
	}
}

func TestThePagesFingerprint(t *testing.T) {
	want := 64 + crc32.ChecksumIEEE([]byte("ksp guard_shape=tds pilot_power=0.75 pilots=72"))%4032
	got := must(load("ksp", "pilots=72 pilot_power=0.750 guard=64 guard_shape=tds iterations=9 rate=1M")).Fingerprint()
	if got != fmt.Sprintf("%03x", want) || must(load("tracking", "taps=40")).Fingerprint() != "003" {
		t.Errorf("the fingerprint is %s, want %03x", got, want)
	}
}
