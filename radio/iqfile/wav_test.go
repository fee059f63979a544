package iqfile

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/radio"
)

func sized(id string, size uint32, body string) string {
	return string(binary.LittleEndian.AppendUint32([]byte(id), size)) + body
}

func chunk(id, body string) string {
	return sized(id, uint32(len(body)), body) + "\x00"[:len(body)%2]
}

func riff(magic string, chunks ...string) []byte {
	file := []byte(sized(magic, 0, "WAVE"))
	for _, c := range chunks {
		file = append(file, c...)
	}
	return file
}

func packed(values ...any) string {
	var b []byte
	for _, v := range values {
		b = must(binary.Append(b, binary.LittleEndian, v))
	}
	return string(b)
}

func wavFormat(tag, channels, bits uint16, rate uint32) string {
	return chunk("fmt ", packed(tag, channels, rate, rate*uint32(channels*bits/8), channels*bits/8, bits))
}

// wavForms returns files that each hold 0.5-0.25i three times at 2.4 MS/s.
func wavForms() map[string][]byte {
	thrice := func(s string) string { return s + s + s }
	const one = "\x00\x40\x00\xe0"
	pcm, data := wavFormat(1, 2, 16, 2.4e6), thrice(one)
	extensible := chunk("fmt ", wavFormat(0xfffe, 2, 32, 2.4e6)[8:]+packed(uint16(22), uint16(32), uint32(3), uint32(3), [12]byte{}))
	floats := chunk("data", thrice(packed(float32(0.5), float32(-0.25))))
	return map[string][]byte{
		"8-bit":       riff("RIFF", wavFormat(1, 2, 8, 2.4e6), chunk("data", thrice("\xbf\x5f"))),
		"16-bit":      riff("RIFF", pcm, chunk("data", data)),
		"24-bit":      riff("RIFF", wavFormat(1, 2, 24, 2.4e6), chunk("data", thrice("\x00\x00\x40\x00\x00\xe0"))),
		"32-bit":      riff("RIFF", wavFormat(1, 2, 32, 2.4e6), chunk("data", thrice(packed(int32(1<<30), int32(-1<<29))))),
		"float":       riff("RIFF", wavFormat(3, 2, 32, 2.4e6), chunk("fact", "1234"), chunk("PEAK", "12345678"), floats),
		"double":      riff("RIFF", wavFormat(3, 2, 64, 2.4e6), chunk("data", thrice(packed(0.5, -0.25)))),
		"extensible":  riff("RIFF", extensible, floats),
		"odd chunk":   riff("RIFF", chunk("JUNK", string(make([]byte, 101))), pcm, chunk("data", data)),
		"no pad byte": riff("RIFF", pcm, sized("note", 3, "abc"), chunk("data", data)),
		"trailers":    riff("RIFF", pcm, chunk("data", data), chunk("LIST", "INFOx"), chunk("id3 ", "tag")),
		"many chunks": riff("RIFF", pcm, chunk("kiwi", "01"), chunk("data", one), chunk("kiwi", "23"), chunk("data", one+one)),
		"unfinished":  riff("RIFF", pcm, sized("data", 0, data)),
		"stale size":  riff("RIFF", pcm, sized("data", 4, data)),
		"streamed":    riff("RIFF", pcm, sized("data", 0xffffffff, data)),
		"cut short":   riff("RIFF", pcm, sized("data", 4000, data+"\x01")),
		"RF64":        riff("RF64", chunk("ds64", packed([3]uint64{0, 12, 3}, uint32(0))), pcm, sized("data", 0xffffffff, data), chunk("LIST", "INFO")),
		"big-endian":  riff("RIFX", "fmt \x00\x00\x00\x10\x00\x01\x00\x02\x00\x24\x9f\x00\x00\x92\x7c\x00\x00\x04\x00\x10data\x00\x00\x00\x0c", thrice("\x40\x00\xe0\x00")),
	}
}

func TestWAVForms(t *testing.T) {
	for name, content := range wavForms() {
		t.Run(name, func(t *testing.T) {
			var events heard
			r := must(Open(save(t.TempDir(), "misnamed.bin", content), events.options()))
			checkSamples(t, readAll(t, r), slices.Repeat([]complex64{0.5 - 0.25i}, 3), 0.004)
			if r.Info().Rate != 2.4e6 || events.has(true, "") != (name == "cut short") {
				t.Errorf("%+v, %v", r.Info(), events)
			}
		})
	}
}

func TestWAVFrequencyAndMissingRate(t *testing.T) {
	auxi := chunk("auxi", packed([32]byte{0xe8, 7}, uint32(868e6), [28]byte{}))
	r := must(Open(save(t.TempDir(), "a_8Msps.wav", riff("RIFF", wavFormat(1, 2, 8, 0), auxi, sized("data", 0, "xy"))), Options{}))
	if len(readAll(t, r)) != 1 || r.Info() != (radio.Info{Rate: 8e6, Channels: 1, Frequency: 868e6}) {
		t.Errorf("%+v", r.Info())
	}
}

func TestBadWAV(t *testing.T) {
	data := chunk("data", "1234")
	for text, content := range map[string][]byte{
		"real-valued":  riff("RIFF", wavFormat(1, 1, 16, 2e6), data),
		"3 channels":   riff("RIFF", wavFormat(1, 3, 16, 2e6), data),
		"uncompressed": riff("RIFF", wavFormat(85, 2, 0, 2e6), data),
		"too slow":     riff("RIFF", wavFormat(1, 2, 16, 44100), data),
		"no fmt chunk": riff("RIFF", data),
		"ends before":  riff("RIFF", wavFormat(1, 2, 16, 2e6)),
	} {
		_, err := Open(save(t.TempDir(), "a.wav", content), Options{MinRate: 1.7e6})
		checkRefused(t, err, text, false)
	}
}

func TestWAVBecomesRF64(t *testing.T) {
	f := wavFile{encoding: encodings[CS16], info: radio.Info{Rate: 2e6, Channels: 1}}
	format := wavFormat(1, 2, 16, 2e6)
	for size, want := range map[int64]string{
		400: sized("RIFF", 476, "WAVE") + format + chunk("JUNK", packed([32]byte{})) + sized("data", 400, ""),
		5e9: sized("RF64", 0xffffffff, "WAVE") + chunk("ds64", packed([3]uint64{5e9 + 76, 5e9, 1.25e9}, uint64(0))) + format + sized("data", 0xffffffff, ""),
	} {
		if got := string(f.header(size)); got != want {
			t.Errorf("%d bytes: header %q, want %q", size, got, want)
		}
	}
}

func TestWAVThroughPipe(t *testing.T) {
	var pipe bytes.Buffer
	want := noise(100, 0.1)
	writeAll(t, must(NewWriter(&pipe, Options{Format: WAV, Rate: 8e6})), want)
	checkSamples(t, readAll(t, must(NewReader(&pipe, Options{Format: WAV}))), want, 0)
}

// drain reads to the first error that is not a gap, and checks that no more
// samples come out than size bytes can hold.
func drain(t *testing.T, r *Reader, size int) {
	buf := make([]complex64, 256)
	for total := 0; ; {
		n, err := r.Read(buf)
		if total += n; total > size/2 || n%r.Info().Channels != 0 || n == 0 && err == nil {
			t.Fatalf("a read of %d makes %d samples from %d bytes", n, total, size)
		}
		if err != nil && !isGap(err) {
			return
		}
	}
}

func FuzzWAV(f *testing.F) {
	for _, content := range wavForms() {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		for _, format := range []Format{WAV, SDRiq} {
			if r, err := NewReader(bytes.NewReader(content), Options{Format: format, DefaultRate: 2e6}); err == nil {
				drain(t, r, len(content))
			}
		}
	})
}
