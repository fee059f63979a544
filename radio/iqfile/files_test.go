package iqfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ulikunitz/xz"
)

// save writes a file into dir and returns its path.
func save(dir, name string, content []byte) string {
	path := filepath.Join(dir, name)
	must(0, os.WriteFile(path, content, 0o644))
	return path
}

func encoded(f Format, s []complex64) []byte {
	raw := make([]byte, len(s)*encodings[f].sampleBytes())
	encodings[f].encode(raw, s)
	return raw
}

func compressed(ext string, content []byte) []byte {
	var buf bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&buf)
	if ext == ".xz" {
		w = must(xz.NewWriter(&buf))
	}
	must(w.Write(content))
	must(0, w.Close())
	return buf.Bytes()
}

func checkRefused(t *testing.T, err error, text string, setting bool) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) || errors.Is(err, radio.ErrSetting) != setting {
		t.Errorf("want an error with %q (a setting: %v), got %v", text, setting, err)
	}
}

func TestNames(t *testing.T) {
	for name, want := range map[string]fileName{
		"g001_433.92M_250k.cu8":                                    {format: CU8, frequency: 433.92e6, rate: 250e3},
		"G001_868MHZ_2.048MSPS.CS16":                               {format: CS16, frequency: 868e6, rate: 2.048e6},
		"rtlsdr_868.625M_2M4_take48.cu8":                           {format: CU8, frequency: 868.625e6, rate: 2.4e6},
		"link_915M_8M.cs8":                                         {format: CS8, frequency: 915e6, rate: 8e6},
		"link_2,4M_915M.bin":                                       {frequency: 915e6, rate: 2.4e6},
		"ham_14.1M.cf32":                                           {format: CF32, frequency: 14.1e6},
		"wifi_2.45G_20000ksps.cfile":                               {format: CF32, frequency: 2.45e9, rate: 20e6},
		"gqrx_20240102_030405_915000000_2400000_fc.raw":            {format: CF32, frequency: 915e6, rate: 2.4e6},
		"gqrx_20240102_030405_915000000_2400000_fc.sigmf-data":     {format: SigMF, frequency: 915e6, rate: 2.4e6},
		"HackRF-20240102_030405-433_92MHz-2_5MSps-2MHz.complex16s": {format: CS8, frequency: 433.92e6, rate: 2.5e6},
		"RTL-SDR-20240102_030405-915MHz-2MSps.complex32u":          {format: CU16, frequency: 915e6, rate: 2e6},
		"SDRSharp_20240102_030405Z_915000kHz_IQ.wav":               {format: WAV, frequency: 915e6},
		"SDRSharp_20240102_030405Z_0Hz_IQ.WAV":                     {format: WAV},
		"baseband_915000000Hz_03-04-05_02-01-2024.wav":             {format: WAV, frequency: 915e6},
		"dir_250k/take 2_16b_10s_x264k.iq":                         {},
		"cfo_150k.cf32":                                            {format: CF32},
		"audio_48ksps.cf32":                                        {format: CF32, rate: 48e3},
		"a_2400k.cu8.GZ":                                           {format: CU8, compression: ".gz", rate: 2.4e6},
		"a.SigMF.xz":                                               {format: SigMF, compression: ".xz", archive: ".tar"},
		"a.sigmf.zip":                                              {format: SigMF, archive: ".zip"},
		"g001.am.s16":                                              {realValued: true},
	} {
		if got := parseName(name); got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestRateComesFromUserThenFileThenDefault(t *testing.T) {
	dir := t.TempDir()
	var events heard
	o := events.options()
	rate := func(name string) float64 {
		r := must(Open(save(dir, name, nil), o))
		defer r.Close()
		return r.Info().Rate
	}
	if got := rate("a_2400k.cu8"); got != 2.4e6 {
		t.Errorf("from the name: %v", got)
	}
	if got := rate("a.cu8"); got != 2e6 || !events.has(false, "assuming 2 MS/s") {
		t.Errorf("by default: %v, %v", got, events)
	}
	audioRate := riff("RIFF", wavFormat(wavPCM, 2, 16, 44100), chunk("data", ""))
	r := must(Open(save(dir, "a_2400ksps.wav", audioRate), o))
	if must(0, r.Close()); r.Info().Rate != 2.4e6 || !events.has(true, "going by the name") {
		t.Errorf("under an impossible header: %v, %v", r.Info().Rate, events)
	}
	_, err := Open(save(dir, "a_1M6.cu8", nil), o)
	checkRefused(t, err, "1.6 MS/s is too slow", false)
	_, err = Open(save(dir, "a_40Msps.cu8", nil), o)
	checkRefused(t, err, "too fast", false)
	o.Rate = 8e6
	if got := rate("a_1M6.cu8"); got != 8e6 {
		t.Errorf("from the user: %v", got)
	}
}

func tone(n int, amplitude float64) []complex64 {
	s := noise(n, 0.003)
	for i := range s {
		s[i] += complex64(cmplx.Rect(amplitude, 0.37*float64(i)))
	}
	return s
}

func TestDetection(t *testing.T) {
	const n = 20000
	withDC := noise(n, 0.02)
	for i := range withDC {
		withDC[i] += 0.05 - 0.04i
	}
	plain := map[string][]complex64{
		"quiet": noise(n, 0.008), "noise": noise(n, 0.2), "dc": withDC, "tone": tone(n, 0.3), "short": noise(600, 0.1),
		"late burst": slices.Concat(make([]complex64, 10*n), noise(n/4, 0.15)),
		"overdriven": slices.Concat(noise(n, 3), noise(n, 0.05)),
	}
	// These may be refused, but never misread.
	hard := map[string][]complex64{"rails": noise(n, 5), "loud": noise(n, 0.6), "silence": make([]complex64, n)}
	for i := range 12 {
		hard[string(rune('a'+i))+" loud tone"] = tone(n, 0.45+0.05*float64(i))
	}
	for _, format := range detectable {
		for name, s := range plain {
			if got := must(detect(bytes.NewReader(encoded(format, s)))); got != format {
				t.Errorf("%s %s was detected as %q", name, format, got)
			}
		}
		for name, s := range hard {
			if got := must(detect(bytes.NewReader(encoded(format, s)))); got != format && got != "" {
				t.Errorf("%s %s was detected as %q", name, format, got)
			}
		}
	}
	for _, sigma := range []float64{1e-4, 1e-3, 3e-3, 6e-3} {
		if got := must(detect(bytes.NewReader(encoded(CS16, noise(n, sigma))))); got != CS16 {
			t.Errorf("cs16 at %g was detected as %q", sigma, got)
		}
	}
}

func TestAmbiguousFiles(t *testing.T) {
	dir := t.TempDir()
	want := noise(9000, 0.1)
	for name, content := range map[string][]byte{
		"a.bin": encoded(CS8, want), "a.sigmf-data": encoded(CS8, want), "a.iq.gz": compressed(".gz", encoded(CS8, want)),
	} {
		var events heard
		checkSamples(t, readAll(t, must(Open(save(dir, name, content), events.options()))), want, 0.004)
		if !events.has(false, "look like cs8") {
			t.Errorf("%s: %v", name, events)
		}
	}
	random := make([]byte, 1<<16)
	must(rand.NewChaCha8([32]byte{}).Read(random))
	for _, content := range [][]byte{random, bytes.Repeat([]byte("plainwordsarenotsamples\n"), 999), encoded(CS32, want), encoded(CU16, want)} {
		_, err := Open(save(dir, "b.bin", content), Options{Rate: 2e6})
		checkRefused(t, err, "--format", true)
	}
}

func TestWrongTypeIsNotReadSilently(t *testing.T) {
	var events heard
	readAll(t, must(NewReader(bytes.NewReader(encoded(CU8, noise(40000, 0.1))), events.options())))
	if len(events) != 1 || !events.has(true, "--format cu8") {
		t.Errorf("events: %v", events)
	}
}

func TestSDRiq(t *testing.T) {
	for bits, samples := range map[uint32]string{16: "\x00\x40\x00\xe0", 24: "\x00\x00\x40\x00\x00\x00\xe0\xff"} {
		le := binary.LittleEndian
		h := le.AppendUint64(le.AppendUint64(le.AppendUint32(nil, 2400000), 5.8e9), 1234)
		h = le.AppendUint32(le.AppendUint32(h, bits), 0)
		h = le.AppendUint32(h, crc32.ChecksumIEEE(h))
		var events heard
		r := must(Open(save(t.TempDir(), "a.SDRIQ", append(h, samples...)), events.options()))
		checkSamples(t, readAll(t, r), []complex64{0.5 - 0.25i}, 0)
		if r.Info() != (radio.Info{Rate: 2.4e6, Channels: 1, Frequency: 5.8e9}) || len(events) > 0 {
			t.Errorf("%+v, %v", r.Info(), events)
		}
	}
}

func TestRoundTripWithHeaders(t *testing.T) {
	want := noise(5002, 0.1)
	for _, name := range []string{"a.wav", "a.SIGMF-META", "a.sigmf-data", "a.sigmf", strings.Repeat("é", 70) + ".sigmf"} {
		for _, format := range []Format{"", CU8, CS16} {
			path := filepath.Join(t.TempDir(), name)
			info := radio.Info{Rate: 2.048e6, Channels: 2, Frequency: 915e6}
			writeAll(t, must(Create(path, Options{Format: format, Rate: info.Rate, Channels: 2, Frequency: 915e6})), want)
			var events heard
			r := must(Open(path, events.options()))
			checkSamples(t, readAll(t, r), want, 0.004)
			if done, total := r.Progress(); r.Info() != info || len(events) > 0 || done != 2501 || total != done {
				t.Errorf("%s %s: %+v, %v, %d of %d", name, format, r.Info(), events, done, total)
			}
		}
	}
}

func TestRefusedOutputIsLeftAlone(t *testing.T) {
	for name, o := range map[string]Options{
		"a.wav": {Format: CS8, Rate: 2e6}, "b.wav": {Rate: 2e6 + 0.5}, "a.sdriq": {Rate: 2e6}, "a.cu8.gz": {Rate: 2e6},
		"a.cu8": {Rate: math.Inf(1)}, "a_250k.cu8": {MinRate: 1e6},
	} {
		path := save(t.TempDir(), name, []byte("keep"))
		_, err := Create(path, o)
		checkRefused(t, err, name, true)
		if string(must(os.ReadFile(path))) != "keep" {
			t.Errorf("%s was overwritten", name)
		}
	}
}

// fullDisk is a file that cannot grow past a size.
type fullDisk struct {
	file
	at, limit int64
}

var errFull = errors.New("no space left")

func (d *fullDisk) Write(b []byte) (int, error) {
	n, err := d.WriteAt(b, d.at)
	d.at += int64(n)
	return n, err
}

func (d *fullDisk) WriteAt(b []byte, at int64) (int, error) {
	n, err := d.file.WriteAt(b[:min(int64(len(b)), max(d.limit-at, 0))], at)
	if err == nil && n < len(b) {
		err = errFull
	}
	return n, err
}

func TestFullDiskKeepsWhatWasWritten(t *testing.T) {
	want := noise(5000, 0.1)
	for _, name := range []string{"a.cf32", "a.wav", "a.sigmf-meta", "a.sigmf"} {
		path := filepath.Join(t.TempDir(), name)
		w := must(Create(path, Options{Rate: 2e6}))
		disk := &fullDisk{w.file, w.start, w.start + 8*1000 + 5}
		w.out = disk
		if archive, ok := w.container.(*archiveFile); ok {
			archive.out = disk
		}
		must(0, w.Annotate(Annotation{Start: 1, Count: 2}))
		if err := w.Write(want); !errors.Is(err, errFull) {
			t.Errorf("%s: Write returned %v", name, err)
		}
		if err := w.Close(); (err != nil) != (name == "a.sigmf") {
			t.Errorf("%s: Close returned %v", name, err)
		}
		var events heard
		checkSamples(t, readAll(t, must(Open(path, events.options()))), want[:1000], 0)
		if events.has(true, "") {
			t.Errorf("%s: %v", name, events)
		}
	}
}

func TestUnclosedFilesCanBeRead(t *testing.T) {
	want := noise(500, 0.1)
	for _, name := range []string{"a.wav", "a.sigmf-meta", "a.sigmf"} {
		path := filepath.Join(t.TempDir(), name)
		w := must(Create(path, Options{Rate: 2e6}))
		must(0, w.Write(want))
		checkSamples(t, readAll(t, must(Open(path, Options{}))), want, 0)
		must(0, w.Close())
	}
}

func TestOverwrites(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.cu8", "b.cu8", "p.sigmf-data", "n.bin"} {
		save(".", name, nil)
	}
	save(".", "p.sigmf-meta", []byte(`{"global": {}}`))
	save(".", "n.sigmf-meta", []byte(`{"global": {"core:dataset": "n.bin"}}`))
	if err := errors.Join(os.Symlink("a.cu8", "soft"), os.Link("p.sigmf-data", "hard")); err != nil {
		t.Skip("no links here:", err)
	}
	for pair, want := range map[[2]string]bool{
		{"./a.cu8", "a.cu8"}: true, {"soft", "a.cu8"}: true, {"hard", "p.sigmf-meta"}: true, {"p.sigmf-data", "p"}: true,
		{"p.sigmf-meta", "hard"}: true, {"n.bin", "n.sigmf-meta"}: true, {"n.sigmf-meta", "n.bin"}: true, {"new", "./new"}: true,
		{"new.sigmf-data", "new.sigmf-meta"}: true,
		{"b.cu8", "a.cu8"}:                   false, {"new", "a.cu8"}: false, {"a.sigmf-meta", "a.cu8"}: false, {os.DevNull, os.DevNull}: false,
	} {
		if got := Overwrites(pair[0], pair[1]); got != want {
			t.Errorf("Overwrites(%q) = %v", pair, got)
		}
	}
}
