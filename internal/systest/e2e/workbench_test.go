//go:build unix

package e2e

import (
	"bytes"
	"math"
	"math/cmplx"
	"testing"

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
	// Without the echo, nearly every packet arrives at this Eb/N0.
	f.run(0, "ofdmsim run link-per --impulses first.npy --series awgn --x 1.6 --trials 25")
	if table := f.read("link-per.csv"); !bytes.Contains(table, []byte("awgn,1.6,1,")) {
		t.Errorf("%s", table)
	}
	f.run(2, "ofdmrx --radio tx.cf32 --impulses tx.cf32")
	f.run(2, "ofdmsim channel --impulses tx.cf32 < tx.cf32").logged("not a .npy file")
}
