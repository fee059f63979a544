package iqfile

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
)

func run(t *testing.T, bus *usbtest.Bus, dir, program string, args ...string) {
	t.Helper()
	cmd := bus.Command(program, args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", program, err, out)
	}
}

func TestHackRFTransferPlaysOurFile(t *testing.T) {
	t.Parallel()
	program, bus, dir := usbtest.Tool(t, "hackrf_transfer", "hackrf"), usbtest.New(t), t.TempDir()
	path := filepath.Join(dir, "a.cs8")
	writeAll(t, must(Create(path, Options{Rate: 8e6})), noise(700000, 0.14))
	run(t, bus, dir, program, "-t", path, "-s", "8000000", "-f", "915000000")
	if !bytes.HasPrefix(bus.Transmitted(), must(os.ReadFile(path))) {
		t.Error("the air differs from the file")
	}
}

func TestRecordingsOfTheStockTools(t *testing.T) {
	want := noise(200000, 0.1)
	for name, c := range map[string]struct {
		program, debian string
		device          Format
		args            []string
		rate            float64
	}{
		"rtl_sdr":    {"rtl_sdr", "rtl-sdr", CU8, []string{"-s", "2400000", "a_2400k.bin"}, 2.4e6},
		"hackrf raw": {"hackrf_transfer", "hackrf", CS8, []string{"-s", "8000000", "-r", "a_8Msps.bin"}, 8e6},
		"hackrf wav": {"hackrf_transfer", "hackrf", CS8, []string{"-s", "8000000", "-w"}, 8e6},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			program, bus, dir := usbtest.Tool(t, c.program, c.debian), usbtest.New(t), t.TempDir()
			bus.Receive(encoded(c.device, want), false)
			run(t, bus, dir, program, append([]string{"-f", "915000000", "-n", "200000"}, c.args...)...)
			r := must(Open(must(filepath.Glob(filepath.Join(dir, "*")))[0], Options{}))
			checkSamples(t, readAll(t, r), want, 0.008)
			if r.Info().Rate != c.rate {
				t.Errorf("%+v", r.Info())
			}
		})
	}
}
