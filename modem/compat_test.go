package modem_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

// The files under testdata/air are what earlier versions sent. Every later
// version must decode them, so they are never changed or removed.

var record = flag.Bool("record", false, "add the missing recordings of the present air format to testdata/air")

// keptBursts is the content of a profile's recording. Each burst has a transmitter of its own.
var keptBursts = map[string][]struct {
	mcs   string
	bytes int
}{
	"ksp":          {{"qpsk-1/2", 1000}, {"bpsk-1/3", 1}, {"64qam-3/4", 1200}},
	"implicit":     {{"qpsk-1/2", 1000}, {"64qam-3/4", 100}},
	"tracking":     {{"qpsk-1/2", 200}, {"16qam-3/4", 200}},
	"inserted":     {{"qpsk-1/2", 200}, {"64qam-2/3", 200}},
	"blind":        {{"bpsk-1/2", 150}},
	"hierarchical": {{"16qam-1/2", 300}, {"64qam-1/2", 200}},
	"mimo":         {{"16qam-1/2", 300}},
	"ksp-25k":      {{"qpsk-1/2", 250}, {"bpsk-1/3", 1}, {"64qam-3/4", 300}},
	"ksp-100k":     {{"qpsk-1/2", 250}, {"64qam-3/4", 300}},
	"ksp-200k":     {{"qpsk-1/2", 250}, {"256qam-3/4", 300}},
	"ksp-600k":     {{"qpsk-1/2", 250}, {"16qam-3/4", 300}},
	"ksp-8m":       {{"qpsk-1/3", 100}, {"64qam-3/4", 1316}},
	"ksp-20m":      {{"qpsk-1/3", 100}, {"64qam-3/4", 4096}},
}

func keptPayload(stream, size int) []byte {
	return bytes.Repeat(fmt.Appendf(nil, "ofdmlink stream %d. ", stream), size)[:size-stream]
}

func keptOptions(p *modem.Profile) iqfile.Options {
	return iqfile.Options{Rate: p.Rate(), Channels: p.Antennas()}
}

func recordProfile(t *testing.T, p *modem.Profile, path string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	file := must(iqfile.Create(path, keptOptions(p)))
	for _, burst := range keptBursts[p.Name()] {
		tx := must(modem.NewTransmitter(file, modem.TransmitterConfig{Profile: p, MCS: burst.mcs, Gap: defaultGap / 10}))
		packet := modem.Packet{Data: keptPayload(0, burst.bytes)}
		for i := range tx.ExtraStreams() {
			packet.Extra = append(packet.Extra, keptPayload(i+1, burst.bytes))
		}
		if err := tx.Send(t.Context(), packet); err != nil {
			t.Fatal(err)
		}
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestEveryProfileHasARecording(t *testing.T) {
	for _, name := range modem.Profiles() {
		p := must(modem.LoadProfile(name))
		path := filepath.Join("testdata", "air", fmt.Sprint("v", p.AirFormat()), name+".cs8")
		switch _, err := os.Stat(path); {
		case err == nil:
		case *record:
			recordProfile(t, p, path)
		default:
			t.Errorf("%v: run this test with -record", err)
		}
	}
}

func TestRecordingsStillDecode(t *testing.T) {
	for _, path := range must(filepath.Glob("testdata/air/v*/*.cs8")) {
		t.Run(path, func(t *testing.T) {
			p := must(modem.LoadProfile(strings.TrimSuffix(filepath.Base(path), ".cs8")))
			left := keptBursts[p.Name()]
			rx := must(modem.NewReceiver(must(iqfile.Open(path, keptOptions(p))), modem.ReceiverConfig{Profile: p}))
			err := rx.Run(t.Context(), func(f *modem.Frame) error {
				if len(left) == 0 || f.MCS != left[0].mcs {
					return fmt.Errorf("an unexpected frame of %s", f.MCS)
				}
				for i, s := range slices.Concat([]modem.Stream{{OK: f.OK, Data: f.Data}}, f.Extra) {
					if !s.OK || !bytes.Equal(s.Data, keptPayload(i, left[0].bytes)) {
						t.Errorf("stream %d at %s is lost", i, f.MCS)
					}
				}
				left = left[1:]
				return nil
			})
			if err != nil || len(left) > 0 {
				t.Errorf("%d frames were not found; %v", len(left), err)
			}
		})
	}
}
