package e2e

import (
	"regexp"
	"strings"
	"testing"
)

// screen plays what was written to a terminal, and returns its lines without their trailing spaces.
func screen(written string) (lines []string) {
	for line := range strings.SplitSeq(written, "\n") {
		var shown []rune
		for pass := range strings.SplitSeq(line, "\r") {
			over := []rune(pass)
			shown = append(over, shown[min(len(over), len(shown)):]...)
		}
		lines = append(lines, strings.TrimRight(string(shown), " "))
	}
	return lines
}

func TestAPipelineLeavesTheTerminalReadable(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.payload("f", 3000)
	// The transmitter ends, and writes its summary, only once the receiver has its status line up.
	p := f.onTerminal(`sh -c '(cat f; until [ -e go ]; do sleep 0.1; done) | ofdmtx --radio - | ofdmsim channel | ofdmrx --radio - > g'`)
	p.shows(`packets?  .* lost`)
	f.write("go", nil)
	p.ends(0, deadline).shows("(?s)ofdmrx summary.*Throughput")
	lines := screen(p.stderr.String())
	if !regexp.MustCompile(`(?m)^ofdmtx summary$`).MatchString(strings.Join(lines, "\n")) {
		t.Errorf("the screen has %q", lines)
	}
}

func TestNamesAndPayloadsStayTextOnATerminal(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("f", []byte("a\u202eb\n"))
	f.run(0, "ofdmtx --radio air.cf32 --in f")
	f.onTerminal("ofdmrx --radio air.cf32").ends(0, deadline).shows(`a\.b`)
	f.onTerminal("ofdmtx --in 'no\nsuch'").ends(1, deadline).shows(`no\\nsuch`)
}

func TestBothEndsShowATransferOnTheTerminal(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.payload("report.pdf", 200_000)
	f.onTerminal("ofdmtx --radio sim://127.0.0.1:0 --send report.pdf --gap 1s").shows(`report\.pdf \d+%`)
	f.run(0, "ofdmtx --radio air.cs8 --send report.pdf")
	f.onTerminal("sh -c '(head -c 900000 air.cs8; sleep 60) | ofdmrx --radio - --format cs8 --save-dir in'").shows(`report\.pdf [1-9]\d*%`)
}
