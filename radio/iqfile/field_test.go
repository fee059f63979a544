package iqfile

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/ofdmlink/ofdmlink/radio"
)

func utf16(text string, bom unicode.BOMPolicy) string {
	return must(unicode.UTF16(unicode.LittleEndian, bom).NewEncoder().String(text))
}

func checkTuning(t *testing.T, path string, rate, frequency float64) {
	t.Helper()
	r := must(Open(path, Options{DefaultRate: 2e6}))
	defer r.Close()
	if info := r.Info(); info.Rate != rate || info.Frequency != frequency {
		t.Errorf("%s: %+v", filepath.Base(path), info)
	}
}

func TestSettingsBesideARecording(t *testing.T) {
	const portaPack = "center_frequency=915000000\r\nsample_rate=2500000\r\n"
	for _, beside := range [][2]string{
		{"BBD.TXT", portaPack}, {"BBD.txt", utf16(portaPack, unicode.UseBOM)}, {"BBD.C16.txt", "\ufeffSample rate: 2.5 MS/s\nCentre frequency: 915 MHz"},
		{"BBD.json", `{"samp_rate": 2.5e6, "center_freq": 915000000.0}`},
		{"BBD.C16.hdr", "\x02\x00\x07rx_rate\x04\x41\x43\x12\xd0\x00\x00\x00\x00\x02\x00\x07rx_freq\x04\x41\xcb\x44\xe5\x60\x00\x00\x00"},
		{"BBD.sigmf-meta", `{"global": {"core:datatype": "ci16_le", "core:sample_rate": 2.5e6}, "captures": [{"core:frequency": 915e6}]}`},
	} {
		dir := t.TempDir()
		save(dir, beside[0], []byte(beside[1]))
		checkTuning(t, save(dir, "BBD.C16", make([]byte, 4)), 2.5e6, 915e6)
		checkTuning(t, save(dir, "other.C16", make([]byte, 4)), 2e6, 0)
	}
}

func TestCentreInTheXMLOfSDRConsole(t *testing.T) {
	xml := `<?xml version="1.0"?><SDR-XML-Root><Definition Title="` + strings.Repeat("x", 900) + `" RadioCenterFreq="913800000"/></SDR-XML-Root>` + "\x00"
	for _, auxi := range []string{xml, "\ufeff" + xml, utf16(xml, unicode.IgnoreBOM), utf16(xml, unicode.UseBOM)} {
		checkTuning(t, save(t.TempDir(), "a.wav", riff("RIFF", wavFormat(1, 2, 16, 6e6), chunk("auxi", auxi), chunk("data", "1234"))), 6e6, 913.8e6)
	}
}

func TestLabelledAndBareFiguresInNames(t *testing.T) {
	for name, want := range map[string][2]float64{
		"x_fc915e6_fs2.4e6.cs8": {2.4e6, 915e6}, "sr=8M.cs8": {8e6, 0}, "freq_868000000_samp_rate_2400000.cs8": {2.4e6, 868e6},
		"x_433920000_2048000.cs8": {2.048e6, 433.92e6}, "rate_2400000_915M.cs8": {2.4e6, 915e6}, "fc915M_8M.cs8": {8e6, 915e6},
		"20241000_120000.cs8": {}, "rate_3_cf32.cs8": {}, "take_1700000000_12.cs8": {},
	} {
		if n := parseName(name); [2]float64{n.rate, n.frequency} != want {
			t.Errorf("%s: %+v", name, n)
		}
	}
}

func TestSamplesAsTextAreRefusedAsSuch(t *testing.T) {
	for _, text := range []string{
		strings.Repeat("-12, 305\n", 900), "\ufeffI;Q\r\n" + strings.Repeat("0,5;-0,25\r\n", 9), strings.Repeat("(1.5e-01+2.0e-02j)\n", 900),
		utf16(strings.Repeat("1\t2\r\n", 900), unicode.UseBOM),
	} {
		for _, name := range []string{"x.csv", "x.cf32"} {
			_, err := Open(save(t.TempDir(), name, []byte(text)), Options{Rate: 2e6})
			checkRefused(t, err, "CSV", false)
		}
		_, err := must(NewReader(strings.NewReader(text), Options{Rate: 2e6})).Read(make([]complex64, 999))
		checkRefused(t, err, "CSV", false)
	}
}

func TestWAVOnAPipeIsRecognised(t *testing.T) {
	for _, c := range []struct {
		delay   time.Duration
		options Options
		refused bool
	}{
		{0, Options{DefaultRate: 2e6}, false}, {time.Minute, Options{DefaultRate: 2.4e6}, false},
		{0, Options{Format: CU8, Rate: 2.4e6}, false}, {time.Minute, Options{DefaultRate: 2e6}, true},
	} {
		synctest.Test(t, func(t *testing.T) {
			out, in := io.Pipe()
			go func() {
				time.Sleep(c.delay)
				_, err := io.Copy(in, iotest.OneByteReader(bytes.NewReader(wavForms()["16-bit"])))
				in.CloseWithError(err)
			}()
			r := must(NewReader(out, c.options))
			defer r.Close()
			if c.refused {
				_, err := r.Read(make([]complex64, 9))
				checkRefused(t, err, "--format wav", true)
			} else if checkSamples(t, readAll(t, r), slices.Repeat([]complex64{0.5 - 0.25i}, 3), 0); r.Info().Rate != 2.4e6 {
				t.Errorf("%+v", r.Info())
			}
		})
	}
}

func TestOurWAVSuitsReadersWithFixedHeaders(t *testing.T) {
	for _, format := range []Format{CU8, CS16, CF32} {
		for _, frequency := range []float64{0, 915e6} {
			f := wavFile{encoding: encodings[format], info: radio.Info{Rate: 2e6, Channels: 1, Frequency: frequency}}
			h := f.header(800)
			if string(h[12:16]) != "fmt " || (len(h)-44)%f.encoding.sampleBytes() != 0 || len(h) != len(f.header(5e9)) {
				t.Errorf("%s at %v Hz: %q", format, frequency, h)
			}
			if junk := bytes.Index(h, []byte("JUNK")); format == CS16 && (len(h)-junk)%8 != 0 {
				t.Errorf("steps of 8 bytes miss the data chunk: %q", h)
			}
		}
	}
}

func savePair(t *testing.T, meta, data string) string {
	dir := t.TempDir()
	save(dir, "a.sigmf-data", []byte(data))
	return save(dir, "a.sigmf-meta", []byte(meta))
}

func TestSigMFWithPythonsNaN(t *testing.T) {
	words := `"lab:a": NaN, "lab:b": "\" NaN \\", "lab:c": [` + strings.Repeat("-Infinity, Infinity, -1, ", 999) + `NaN], "other:key"`
	checkPlain(t, savePair(t, strings.Replace(plainMeta, `"other:key"`, words, 1), "\x40\xe0"))
	if m := must(parseMeta(strings.NewReader(`{"global": {"core:dataset": "\"NaN", "core:sample_rate": NaN}}`))); m.global != (sigmfGlobal{Dataset: `"NaN`}) {
		t.Errorf("%+v", m.global)
	}
}

func TestGlobalIndexDefaultsToTheStart(t *testing.T) {
	meta := `{"global": {"core:datatype": "ci8"}, "captures": [{"core:sample_start": 0}, {"core:sample_start": 1, "core:global_index": 8}]}`
	r := must(Open(savePair(t, meta, "abcd"), Options{Rate: 2e6}))
	defer r.Close()
	n := must(r.Read(make([]complex64, 9)))
	_, err := r.Read(make([]complex64, 9))
	if gap, _ := errors.AsType[*radio.GapError](err); n != 1 || gap == nil || gap.Samples != 7 {
		t.Errorf("%d samples, then %v", n, err)
	}
}

func TestTwoRealChannelsAreIAndQ(t *testing.T) {
	meta := strings.Replace(plainMeta, `"ci8"`, `"ri16_le", "core:num_channels": 2`, 1)
	if events := checkPlain(t, savePair(t, meta, "\x00\x40\x00\xe0")); !events.has(false, "as I and Q") {
		t.Errorf("%v", events)
	}
}

func TestArchivesArePOSIXTar(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.sigmf")
	writeAll(t, must(Create(path, Options{Rate: 2e6})), noise(100, 0.1))
	archive := tar.NewReader(bytes.NewReader(must(os.ReadFile(path))))
	for range 2 {
		if h := must(archive.Next()); h.Format != tar.FormatPAX {
			t.Errorf("%s is in format %v", h.Name, h.Format)
		}
	}
	for length := 400; length < 480; length++ { // here the records outgrow a block
		a := archiveFile{stem: strings.Repeat("n", length), made: time.Unix(1e9, 0)}
		for _, size := range []int64{0, 10, 1 << 33} {
			if len(a.header(dataExt, size)) != len(a.header(dataExt, unfinishedSize)) {
				t.Fatalf("the header of %d bytes under a name of %d has another length", size, length)
			}
		}
	}
}
