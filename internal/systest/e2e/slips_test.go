package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestFilesAndFoldersCrossOnceThoughTheReceiverRestarts(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.check(os.MkdirAll(filepath.Join(f.dir, "survey/day1"), 0o700))
	names := []string{"a,b", "c", "survey/day1/c", "survey/notes"}
	for i, name := range names {
		f.payload(name, 1500*i)
	}
	tx := f.run(0, "ofdmtx --radio air.cs16 --send a,b --send c --send survey")
	tx.logged(`sending "survey/notes" (4500 bytes), file 4 of 4`)
	rx := f.run(0, "ofdmrx --radio air.cs16 --save-dir in")
	f.expect(rx.logged("summary"), map[string]float64{"files_saved": 4})
	f.expect(f.run(0, "ofdmrx --radio air.cs16 --save-dir in").logged("summary"), map[string]float64{"files_saved": 0, "files_repeated": 4})
	for _, name := range names {
		f.same(f.read("in/"+name), f.read(name))
	}

	for value, files := range map[string]float64{`"c"`: 1, `["c", "survey"]`: 3} {
		f.write("tx.toml", []byte("send = "+value))
		f.expect(f.run(0, "ofdmtx --config tx.toml").logged("summary"), map[string]float64{"files": files})
	}
	f.run(2, "ofdmtx --radio survey/notes --send survey").logged("would be destroyed")
	f.run(1, "ofdmtx --radio new.cf32 --send c --send nosuch").logged("no such file")
}

func TestInputAboveCapacityIsNamedAndItsDelayBounded(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	tx := f.start("ofdmtx --radio sim://127.0.0.1:0 --in udp://127.0.0.1:0 --gap 100ms --max-delay 300ms --http 0")
	in, sent := tx.dialInput(), 0.0
	f.await("the warning", func() bool {
		for range 5 {
			_, err := in.Write(make([]byte, 1000))
			f.check(err)
			sent++
		}
		time.Sleep(20 * time.Millisecond)
		return strings.Contains(tx.stderr.String(), "capacity is 7")
	})
	if w := tx.logged("--gap"); w.number("offered_bps") <= w.number("capacity_bps") {
		t.Error(w)
	}
	tx.awaitMetric("tx_datagrams_total", sent)
	if backlog := tx.metric("tx_queue_seconds"); backlog > 0.31 {
		t.Errorf("a datagram has waited for %v s", backlog)
	}
	if s := tx.stop(); s.number("input_late") == 0 || s.number("packets")+s.number("input_dropped") != sent {
		t.Errorf("of %v datagrams: %v", sent, s)
	}
}

func TestAnotherProgramsAddressIsRefusedByEveryPort(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	for _, line := range []string{"ofdmtx --in", "ofdmtx --in-extra", "ofdmrx --out", "ofdmrx --json", "ofdmrx --profile hierarchical --out-extra"} {
		f.run(2, "%s udpout:127.0.0.1:9 --check-config", line).logged("udp://127.0.0.1:9")
	}
}

func TestAnEmptyProfileAndAnUnknownCentreAreMentioned(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("empty.toml", []byte("\ufeff# nothing\r\n"))
	f.run(0, "ofdmtx --profile empty.toml --radio air.cs16 --in empty.toml").logged("empty.toml is empty")
	f.run(0, "ofdmrx --radio air.cs16 --freq 915M").logged("centre frequency is unknown")
}

func TestAWAVCrossesAPipeWithoutAFlag(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	data := f.payload("f", 3000)
	f.run(0, "ofdmtx --radio air.wav --format cs16 --rate 2.4M --in f")
	f.same(f.run(0, "ofdmrx --radio - < air.wav").stdout.bytes(), data)
}

func TestManPagesHaveEveryFlag(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	flag := regexp.MustCompile(`(?m)^  (?:-.,|   ) (--[a-z-]+)`)
	for _, line := range []string{"ofdmtx", "ofdmrx", "ofdmlink", "ofdmsim channel", "ofdmsim air"} {
		page := strings.ReplaceAll(f.run(0, "%s man", strings.Fields(line)[0]).stdout.String(), `\-`, "-")
		flags := flag.FindAllStringSubmatch(f.run(0, "%s --help", line).stdout.String(), -1)
		for _, m := range flags {
			if m[1] != "--help" && !strings.Contains(page, m[1]+`\fR`) {
				t.Errorf("the page of %s lacks %s", line, m[1])
			}
		}
		if len(flags) == 0 || !strings.HasPrefix(page, ".TH OFDM") {
			t.Errorf("%s has %d flags, and its page begins %.20q", line, len(flags), page)
		}
	}
}
