package e2e

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"testing"

	"golang.org/x/sys/unix"
)

// onTerminal starts a line on a terminal of 80 columns. All that is shown goes to the process's stderr.
func (f *folder) onTerminal(line string) *process {
	f.Helper()
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	f.check(err)
	f.Cleanup(func() { master.Close() })
	fd := int(master.Fd())
	f.check(unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	f.check(unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80}))
	number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	f.check(err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	f.check(err)

	p := f.command("env NO_COLOR=1 %s", line)
	p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = terminal, terminal, terminal
	p.launch()
	terminal.Close()
	go func() { _, _ = io.Copy(&p.stderr, master) }() // it ends with an error, when the process has gone
	return p
}

func (p *process) shows(pattern string) {
	p.Helper()
	wanted := regexp.MustCompile(pattern)
	p.await(pattern+" on the screen", func() bool { return wanted.Match(p.stderr.bytes()) })
}

func TestTerminalShowsStatusAndNoPattern(t *testing.T) {
	t.Parallel()
	rx := newFolder(t).onTerminal("ofdmrx")
	rx.shows(`\r\w+  \d+ packets?  .* lost  SNR .* dB  offset .*bit/s`)
	rx.check(rx.cmd.Process.Signal(os.Interrupt))
	rx.ends(0, stopDeadline).shows("(?s)ofdmrx summary.*Detections.*Headers.*Payloads.*Error rate.*Throughput")
	if regexp.MustCompile(`[\w+/]{100}|\{`).Match(rx.stderr.bytes()) {
		t.Error("the screen has the pattern or JSON")
	}
}

func TestTerminalGetsNeitherSamplesNorCommands(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("f", []byte("hello\x1b[2Jworld"))
	f.onTerminal("ofdmtx --radio - --in f").ends(2, deadline).shows("terminal")
	f.onTerminal("ofdmrx --radio -").ends(2, deadline).shows("terminal")
	f.run(0, "ofdmtx --radio air.cf32 --in f")
	f.onTerminal("ofdmrx --radio air.cf32").ends(0, deadline).shows(`hello\.\[2Jworld\r\n`)
}
