//go:build unix

package e2e

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const cf32Bytes = 8

func TestPipelineThroughTheCheapChannel(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 40500)
	rx := f.run(0, "ofdmtx --radio - < f | ofdmsim channel --channel cheap --ppm 73 --snr 12 | ofdmrx --radio - --json frames")
	f.same(rx.stdout.bytes(), sent)
	frames := entries(string(f.read("frames")))
	if len(frames) != 41 {
		t.Fatalf("%d lines for 41 frames", len(frames))
	}
	for i, e := range frames {
		f.expect(e, map[string]float64{"seq": float64(i), "bytes": min(1000, 40500-1000*float64(i))})
		if e["ok"] != true || e.text("mcs") != "qpsk-1/2" || e.number("iterations") < 1 || math.Abs(e.number("snr_db")-12) > 1.5 ||
			math.Abs(e.number("cfo_hz")-73*915) > 100 || math.Abs(e.number("clock_ppm")-73) > 30 ||
			math.Abs(e.number("sample")-float64(i)*frames[1].number("sample")) > 100 {
			t.Errorf("frame %d: %v", i, e)
		}
	}
}

func TestFilesOfEveryKind(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 3001)
	for _, c := range []struct{ tx, rx string }{
		{"a.CU8 --rate 2.4M", "a.CU8 --rate 2.4M"},
		{"b.wav --format cs16 --rate 2.048M --mcs 64qam-3/4 --gap 0", "b.wav"},
		{"c.sigmf --packet-size 4096", "c.sigmf --workers 1 --set iterations=4 --timing td"},
		{"d.cs8 --rate 8M --offset -1.5M", "d.cs8 --rate 8M --offset -1.5M"},
		{"e.sigmf-meta --rate 4M --freq 915M --offset 1M", "e.sigmf-data"},
		{"g_914M_4000k.cs16 --offset 1M", "g_914M_4000k.cs16 --freq 915M"},
	} {
		f.run(0, "ofdmtx --in f --radio %s", c.tx)
		f.same(f.run(0, "ofdmrx --radio %s", c.rx).stdout.bytes(), sent)
	}
}

func TestStandardStreamsByPathAreNotEmptied(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent, earlier := f.payload("f", 3000), f.payload("g", 10)
	f.write("log", []byte("{}\n"))
	for range 2 {
		f.run(0, "ofdmtx --radio /dev/stdout --seed 1k < f >> air.cf32")
	}
	f.run(0, "ofdmrx --radio air.cf32 --out /dev/stdout --json /dev/stderr --log-level error >> g 2>> log")
	f.same(f.read("g"), slices.Concat(earlier, sent, sent))
	if log := string(f.read("log")); len(entries(log)) != 1+6+1 {
		t.Errorf("the log lacks its old line, six frames or the summary:\n%s", log)
	}
}

func TestExtraStreamsEndAtDifferentTimes(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	base, first, second := f.payload("a", 2500), f.payload("b", 5100), f.payload("c", 7)
	rx := f.run(0, "ofdmtx --radio - --profile hierarchical --mcs 64qam-1/2 --in-extra b --in-extra c < a |"+
		" ofdmrx --radio - --profile hierarchical --out-extra y --out-extra z")
	f.same(rx.stdout.bytes(), base)
	f.same(f.read("y"), first)
	f.same(f.read("z"), second)
}

func TestTwoAntennas(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 3000)
	f.run(0, "ofdmtx --profile mimo --radio air.sigmf --in f")
	f.same(f.run(0, "ofdmrx --profile mimo --radio air.sigmf").stdout.bytes(), sent)
	f.run(0, "ofdmtx --profile mimo --channel urban --in f")
	f.run(2, "ofdmrx --profile mimo --radio rtlsdr --freq 915M").logged("2 antennas")
}

func TestIncompleteInputsExitWith3(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 5000)
	air := slices.Clone(f.run(0, "ofdmtx --radio - < f").stdout.bytes())
	period := len(air) / 5
	clear(air[2*period : 3*period])
	f.write("holed.cf32", air)
	rx := f.run(3, "ofdmrx --radio holed.cf32")
	f.same(rx.stdout.bytes(), slices.Concat(sent[:2000], sent[3000:]))
	f.expect(rx.logged("summary"), map[string]float64{"detections": 4, "headers": 4, "packets": 4, "missing": 1})

	f.write("twice.cf32", slices.Concat(air[:2*period], air[:2*period]))
	f.expect(f.run(0, "ofdmrx --radio twice.cf32").logged("summary"), map[string]float64{"packets": 4, "missing": 0, "restarts": 1})

	f.payload("noise.cu8", 200000)
	f.run(0, "ofdmtx --radio other.cf32 --profile implicit < f")
	for line, cause := range map[string]string{
		"ofdmrx --radio - < /dev/null": "no samples",
		"ofdmrx --radio noise.cu8":     "clipping",
		"ofdmrx --radio other.cf32":    "--profile implicit",
		"ofdmtx --radio - --mcs 64qam-3/4 < f | ofdmsim channel --snr 5 | ofdmrx --radio -": "--mcs",
	} {
		if p := f.run(3, "%s", line); len(p.stdout.bytes()) > 0 || !strings.Contains(p.stderr.String(), cause) {
			t.Errorf("%s: want no output, and %q in the log", line, cause)
		}
	}
}

func TestMirroredSpectrumDecodesAndIsMentioned(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 2000)
	air := slices.Clone(f.run(0, "ofdmtx --radio - --format cs8 < f").stdout.bytes())
	for pair := range slices.Chunk(air, 2) {
		slices.Reverse(pair)
	}
	f.write("swapped.cs8", air)
	rx := f.run(0, "ofdmrx --radio swapped.cs8")
	f.same(rx.stdout.bytes(), sent)
	rx.logged("mirrored")
}

func TestGapAndDutyCycle(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	samples := func(flags string) float64 {
		return float64(len(f.run(0, "ofdmtx --radio - --test-pattern --packets 3 %s", flags).stdout.bytes())) / cf32Bytes
	}
	bursts := samples("--gap 0")
	if got := samples("--gap 1500us") - bursts; got != 3*3000 {
		t.Errorf("three gaps of 1.5 ms have %v samples", got)
	}
	if share := bursts / samples("--duty-cycle 10%"); share > 0.1 || share < 0.099 {
		t.Errorf("on air for %v of the time, want a tenth", share)
	}
}

func TestOneShortPacketComesAtOnce(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	link := f.command("ofdmtx --radio - | ofdmrx --radio -")
	stdin, keyboard := f.pipe()
	link.cmd.Stdin = stdin
	link.launch()
	var typed string
	for _, line := range []string{"hello\n", "x"} {
		_, err := io.WriteString(keyboard, line)
		f.check(err)
		typed += line
		f.await("the packet", func() bool { return link.stdout.String() == typed })
	}
}

func TestPatternErrorRates(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	const line = "ofdmtx --radio - --test-pattern --packets 40 --mcs 16qam-3/4 2>/dev/null | ofdmsim channel --snr %d | ofdmrx --radio - --test-pattern"
	clean := f.run(0, line, 25)
	f.same(clean.stdout.bytes(), nil)
	f.expect(clean.logged("summary"), map[string]float64{"bits": 40 * 8000, "bit_errors": 0, "packet_error_rate": 0, "wrong_packets": 0})

	// Uncoded 16-QAM has about 18% of its bits wrong at 4 dB, and a decoder that fails does little better.
	weak := f.run(3, line, 4).logged("summary")
	if ber := weak.number("bit_error_rate"); weak.number("packet_error_rate") != 1 || ber < 0.08 || ber > 0.3 {
		t.Errorf("at 4 dB: %v", weak)
	}
}

// loseBursts copies a stream of bursts, with a share of them silenced.
func loseBursts(dst io.WriteCloser, src io.Reader, period int, share float64) {
	defer dst.Close()
	random, burst := rand.New(rand.NewPCG(3, 4)), make([]byte, period)
	for {
		n, readErr := io.ReadFull(src, burst)
		if random.Float64() < share {
			clear(burst)
		}
		if _, err := dst.Write(burst[:n]); err != nil || readErr != nil {
			return
		}
	}
}

func TestFileArrivesThroughLosses(t *testing.T) {
	t.Parallel()
	size := 10_000_000
	if testing.Short() {
		size /= 10
	}
	for _, c := range []struct{ size, repair, status int }{{size, 30, 0}, {200_000, 2, 3}} {
		f := newFolder(t)
		sent := f.payload("photo.jpg", c.size)
		period := len(f.run(0, "ofdmtx --radio - --format cs8 --test-pattern --packets 1").stdout.bytes())
		tx := f.command("ofdmtx --radio - --format cs8 --send photo.jpg --repair %d", c.repair)
		rx := f.command("ofdmrx --radio - --format cs8 --save-dir inbox")
		air, antenna := f.pipe()
		heard, lossy := f.pipe()
		tx.cmd.Stdout, rx.cmd.Stdin = antenna, heard
		go loseBursts(lossy, air, period, 0.12)
		rx.launch()
		tx.launch()
		antenna.Close()
		summary := rx.ends(c.status, 10*deadline).logged("summary")
		t.Log(summary)
		f.same(rx.stdout.bytes(), nil)
		if lost := summary.number("packet_error_rate"); lost < 0.08 || lost > 0.16 {
			t.Errorf("%v of the packets were lost, want about 0.12", lost)
		}
		if c.status == 0 {
			f.same(f.read("inbox/photo.jpg"), sent)
		} else if left, _ := os.ReadDir(filepath.Join(f.dir, "inbox")); len(left) > 0 {
			t.Errorf("an incomplete file left %v", left)
		}
	}
}

func TestFileWithoutAFolderIsReported(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.payload("f", 3000)
	rx := f.run(3, "ofdmtx --radio - --send f | ofdmrx --radio -")
	rx.logged("--save-dir")
	f.same(rx.stdout.bytes(), nil)
}

func TestRecordingReplaysAndMarksItsFrames(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 4000)
	f.run(0, "ofdmtx --radio air.cf32 --rate 4M --offset 1M < f")
	f.run(0, "ofdmrx --radio air.cf32 --rate 4M --offset 1M --freq 915M --record kept --json frames")
	if !bytes.Equal(f.read("kept.sigmf-data"), f.read("air.cf32")) {
		t.Error("the recording differs from the input")
	}
	var meta struct{ Annotations []entry }
	f.check(json.Unmarshal(f.read("kept.sigmf-meta"), &meta))
	frames := entries(string(f.read("frames")))
	if len(meta.Annotations) != 4 || len(frames) != 4 {
		t.Fatalf("%d annotations and %d frames, want 4", len(meta.Annotations), len(frames))
	}
	for i, a := range meta.Annotations {
		if a.number("core:sample_start") != frames[i].number("sample") || math.Abs(a.number("core:freq_lower_edge")-914.15e6) > 1e3 {
			t.Errorf("annotation %v for frame %v", a, frames[i])
		}
	}
	f.same(f.run(0, "ofdmrx --radio kept.sigmf-meta").stdout.bytes(), sent)
}

func TestTransmitterOnTheSimulator(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.payload("f", 20000)
	arrived := func(p *process) entry { e, _ := p.logged("summary")["arrived"].(map[string]any); return e }
	f.expect(arrived(f.run(0, "ofdmtx --channel cheap --snr 12 < f")), map[string]float64{"packets": 20, "bytes": 20000, "missing": 0})
	f.expect(arrived(f.run(3, "ofdmtx --snr -20 < f")), map[string]float64{"packets": 0, "missing": 20})
	f.expect(arrived(f.run(0, "ofdmtx --send f")), map[string]float64{"files_saved": 1})
	f.run(3, "ofdmtx --send f --snr -3")
}
