//go:build unix

package e2e

import (
	"bytes"
	"io"
	"math"
	"math/cmplx"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/npy"
)

// echoOf checks that each saved response has its first path at tap 8, and returns the mean amplitude of another tap against it.
func (f *folder) echoOf(name string, frames, tap int) (ratio float64) {
	f.Helper()
	rows, err := npy.Read(bytes.NewReader(f.read(name)))
	if f.check(err); len(rows) != frames {
		f.Fatalf("%s has %d rows, want %d", name, len(rows), frames)
	}
	for _, row := range rows {
		ratio += cmplx.Abs(complex128(row[tap]/row[8])) / float64(frames)
	}
	return ratio
}

func TestAChannelIsKeptAndPlayedBack(t *testing.T) {
	f := newFolder(t)
	f.payload("f", 10_000)
	f.run(0, "ofdmtx --radio tx.cf32 < f")
	f.run(0, "ofdmsim channel --paths 0:0,5us:-6 --snr 25 < tx.cf32 | ofdmrx --radio - --impulses first.npy")
	f.run(0, "ofdmsim channel --impulses first.npy --snr 25 < tx.cf32 | ofdmrx --radio - --impulses second.npy")
	for _, name := range []string{"first.npy", "second.npy"} {
		if echo, none := f.echoOf(name, 10, 18), f.echoOf(name, 10, 13); math.Abs(echo-0.5) > 0.03 || none > 0.03 {
			t.Errorf("%s has %.3f of the first path after 5 us, want 0.5, and %.3f halfway", name, echo, none)
		}
	}
	lost := func(flags string) float64 {
		f.run(0, "ofdmsim run link-per --series awgn --x 1.5 --trials 50 %s", flags)
		_, row, _ := strings.Cut(string(f.read("link-per.csv")), "awgn,1.5,")
		share, err := strconv.ParseFloat(strings.Split(row, ",")[0], 64)
		f.check(err)
		return share
	}
	if flat, echo := lost(""), lost("--impulses first.npy"); echo < flat+0.25 {
		t.Errorf("link-per loses %v with the echo, and %v without", echo, flat)
	}
	f.run(2, "ofdmrx --radio tx.cf32 --impulses tx.cf32")
	f.run(2, "ofdmsim channel --impulses tx.cf32 < tx.cf32").logged("not a .npy file")
}

func TestAFinishedRecordingStaysOpen(t *testing.T) {
	f := newFolder(t)
	sent := f.payload("f", 3000)
	f.run(0, "ofdmtx --radio tx.cf32 < f")
	read, write := f.pipe()
	rx := f.command("ofdmrx --radio tx.cf32 --http 0 --impulses h.npy")
	rx.cmd.Stdout = write
	rx.launch()
	write.Close()
	f.check(read.SetReadDeadline(time.Now().Add(deadline)))
	got, err := io.ReadAll(read) // which ends only when standard output is closed
	f.check(err)
	f.same(got, sent)
	rx.logged("stays open")
	f.echoOf("h.npy", 3, 8)
	if status, frame := rx.get("frame.json?index=2"); status != 200 || !strings.Contains(frame, `"seq":2`) {
		t.Errorf("%d: %s", status, frame)
	}
	rx.stop()

	lossy := f.start("ofdmrx --radio tx.cf32 --profile tracking --http 0 --log-level error")
	lossy.logged("stays open")
	f.check(lossy.cmd.Process.Signal(os.Interrupt))
	lossy.ends(3, stopDeadline)

	for _, flags := range []string{"--radio tx.cf32 --duration 300ms", "--radio tx.cf32 --stay-open=false", "--radio - < tx.cf32"} {
		f.run(0, "ofdmrx --http 0 %s", flags)
	}
	f.run(0, "cat tx.cf32 | ofdmrx --http 0 --radio /dev/stdin --format cf32")
}
