//go:build unix

package e2e

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
)

func TestASweepGivesTheChannelsFigures(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	const frames = 83 // the last is strong
	f.run(0, "ofdmtx --sweep --packets %d --packet-size 200 --duty-cycle 50 --radio - | ofdmsim channel --snr 14 --signal-rms 0.25 --cfo 9k --paths 0:0,2us:0 > air.cf32", frames)
	report := f.run(0, "ofdmrx --profile auto --radio air.cf32 --report out/first").logged("report")
	var snr, spread float64
	_, err := fmt.Sscanf(report.text("snr")+" "+report.text("delay_spread"), "%f dB at the sweep's full level %f", &snr, &spread)
	if f.check(err); math.Abs(snr-14) > 1 || spread < 0.6 || spread > 1.1 {
		t.Errorf("the report is %v", report)
	}
	rows, err := csv.NewReader(bytes.NewReader(f.read("out/first/report.csv"))).ReadAll()
	f.check(err)
	profiles, sent := map[string]bool{}, 0
	for _, row := range rows[1:] {
		n, _ := strconv.Atoi(row[3])
		profiles[row[0]], sent = true, sent+n
	}
	if strings.Join(rows[0], ",") != "profile,mcs,snr_db,frames,ok" || len(profiles) != 6 || sent != frames || strings.Contains(report.text("frames"), " 0 never") {
		t.Errorf("%d frames of %d profiles under %v: %s", sent, len(profiles), rows[0], report.text("frames"))
	}
	if !bytes.Contains(f.read("out/first/report.svg"), []byte("Delay profile")) {
		t.Error("the picture has no delay profile")
	}
}

func TestAStraySignalIsNamedAndThenFound(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 300)
	f.run(0, "ofdmtx --profile ksp-200k --rate 2M --offset -600k --in f --radio air.cf32")
	if p := f.run(3, "ofdmrx --radio air.cf32"); !strings.Contains(p.stderr.String(), "--profile ksp-200k --offset -600k") {
		t.Errorf("the log is %s", p.stderr.String())
	}
	p := f.run(0, "ofdmrx --radio air.cf32 --profile auto --search all")
	if f.same(p.stdout.bytes(), sent); math.Abs(p.logged("heard a signal").number("offset")+600e3) > 50 {
		t.Errorf("the log is %s", p.stderr.String())
	}
}
