//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestRefusalsNameTheCauseAndTouchNothing(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	kept := f.payload("kept.cf32", 800)
	f.write("typo.toml", []byte("\ufeffsnr = 3\r\n\r\nchanel = 'urban'\r\n"))
	f.write("mcs.toml", []byte("# a comment\nmcs = 'qpsk-9/8'\n"))
	f.check(os.Symlink("kept.cf32", filepath.Join(f.dir, "link")))
	const tx, rx = "ofdmtx --radio kept.cf32 ", "ofdmrx --out kept.cf32 "
	for _, c := range []struct {
		status     int
		line, want string
	}{
		{2, tx + "--packet-size 4097", "1 to 4096"},
		{2, tx + "--mcs qpsk", "qpsk-1/2"},
		{2, tx + "--gap -1ms", "0 or more"},
		{2, tx + "--rate 1M", "too slow"},
		{2, tx + "--offset 1M", "too slow"},
		{2, tx + "--profile nosuch", "ksp"},
		{2, tx + "--in link", "also the input"},
		{2, tx + "< link", "also the input"},
		{2, tx + "--in-extra typo.toml", "hierarchical"},
		{2, tx + "--send typo.toml --test-pattern", "only one"},
		{2, tx + "--repair 10", "--send"},
		{2, tx + "--test-pattern", "--packets"},
		{2, tx + "--config mcs.toml", "mcs.toml line 2"},
		{1, tx + "--in nosuch", "no such file"},
		{2, "ofdmtx --radio rtlsdr", "cannot transmit"},
		{2, "ofdmtx --radio hackfr", "unknown"},
		{2, "ofdmtx --radio hackrf", "--freq"},
		{2, "ofdmtx --radio hackrf --freq 915M --gain 48 --check-config", "0 dB to 47 dB"},
		{2, "ofdmtx --in udp://127.0.0.1:70000", "65535"},
		{2, rx + "--radio link --format cf32", "also the input"},
		{2, rx + "--json link", "choose another"},
		{2, rx + "--timing nosuch", "guard"},
		{2, rx + "--set iterations", "KEY=VALUE"},
		{2, rx + "--channel nosuch", "urban"},
		{2, "ofdmrx --out localhost:9000", "udp://localhost:9000"},
		{2, rx + "--snr loud", "not a number"},
		{2, rx + "--duration 5", "unit"},
		{2, rx + "--radio rtlsdr --freq 2.4G", "out of range"},
		{2, rx + "--radio sim://127.0.0.1:1", "rtltcp://"},
		{2, rx + "--config typo.toml", `typo.toml line 3: unknown key "chanel": the nearest valid one is "channel"`},
		{2, rx + "--config nosuch.toml", "no such file"},
		{2, rx + "--radio nosuch.cf32 --check-config", "no such file"},
		{2, rx + "capture.cu8", "--radio"},
		{1, rx + "--radio nosuch.cf32", "no such file"},
		{1, rx + "--json nosuch/frames", "does not exist"},
		{0, rx + "--check-config --record new --save-dir inbox", "valid"},
		{2, "ofdmsim channel < kept.cf32 >> link", "also the input"},
		{1, tx + "< .", "folder"},
		{2, "ofdmrx --radio kept.cf32 --json -", "standard output"},
		{2, "ofdmrx --radio kept.cf32 >> link", "also the input"},
	} {
		p := f.run(c.status, "%s", c.line)
		p.logged(c.want)
		f.same(p.stdout.bytes(), nil)
		f.same(f.read("kept.cf32"), kept)
	}
	if all, _ := os.ReadDir(f.dir); len(all) != 4 {
		t.Errorf("files were created: %v", all)
	}
}

func TestFlagsBeatTheConfigFile(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.payload("f", 1000)
	f.write("tx.toml", []byte("radio = 'air.cs16'\nin = 'udp://127.0.0.1:0'\nrate = 2.4e6\npacket-size = 100\nmcs = 'bpsk-1/2'\ngap = 0\n"))
	f.write("rx.toml", []byte("radio = 'air.cs16'\nrate = '2.4M'\njson = '-'\nsave_dir = 'inbox'\nout = '/dev/null'\n[set]\niterations = 3\n"))
	f.run(0, "ofdmtx --config tx.toml --packet-size 250 --send f")
	first := entries(f.run(0, "ofdmrx --config rx.toml").stdout.String())[0]
	if size := first.number("bytes"); size <= 100 || size > 250 || first.text("mcs") != "bpsk-1/2" {
		t.Errorf("the first frame is %v", first)
	}
	f.same(f.read("inbox/f"), f.read("f"))
	f.write("method.toml", []byte("timing = 'slide'\n"))
	f.run(2, "ofdmrx --config method.toml --check-config")
	f.run(0, "ofdmrx --config method.toml --check-config --set timing=td")
}

func TestExampleConfigsAreValid(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	examples, err := filepath.Glob("../../../configs/*.toml")
	if err != nil || len(examples) == 0 {
		t.Fatal("no examples", err)
	}
	for _, path := range examples {
		text, err := os.ReadFile(path)
		f.check(err)
		f.write("example.toml", text)
		if p := f.run(0, "%s --config example.toml --check-config", regexp.MustCompile(`ofdm[a-z]+`).FindString(filepath.Base(path))); len(entries(p.stderr.String())) != 1 {
			t.Errorf("%s draws a warning", path)
		}
	}
}

func TestVersionAndCompletion(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	for line, want := range map[string]string{
		"ofdmtx --version": "ofdmtx version", "ofdmrx --help": "Examples:", "ofdmrx completion bash": "__start_ofdmrx",
		"ofdmtx completion zsh": "#compdef ofdmtx", "ofdmtx __complete --mcs ''": "64qam-3/4",
	} {
		if got := f.run(0, "%s", line).stdout.String(); !strings.Contains(got, want) {
			t.Errorf("%s lacks %q", line, want)
		}
	}
}

// inStep compares the names that a pattern finds in a page of the manual with those in the program's output.
func (f *folder) inStep(page, pagePattern, output, outputPattern string) {
	f.Helper()
	text, err := os.ReadFile("../../../docs/" + page)
	f.check(err)
	documented, actual := captures(regexp.MustCompile(pagePattern), string(text)), captures(regexp.MustCompile(outputPattern), output)
	if len(actual) == 0 {
		f.Errorf("nothing matches %s", outputPattern)
	}
	for _, name := range slices.Concat(actual, documented) {
		if !slices.Contains(documented, name) {
			f.Errorf("%s lacks %s", page, name)
		} else if !slices.Contains(actual, name) {
			f.Errorf("%s has %s, which does not exist", page, name)
		}
	}
}
