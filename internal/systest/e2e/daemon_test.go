//go:build unix

package e2e

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
)

// dense fills queues quickly in real time.
const dense = "--mcs 64qam-3/4 --packet-size 4096 --gap 0 --snr 35"

func TestLoopback(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.run(0, "ofdmrx --duration 100ms --json -").logged("summary")

	rx := f.start("ofdmrx --channel cheap --ppm -40 --snr 15")
	rx.logged("status")
	f.await("packets", func() bool { return len(rx.stdout.bytes()) >= 50_000 })
	s := rx.stop()
	f.expect(s, map[string]float64{"bit_errors": 0, "wrong_packets": 0, "bytes": float64(len(rx.stdout.bytes()))})
	if s.number("samples") > 2e6*(s.number("seconds")+0.05) ||
		math.Abs(s.number("snr_db")-15) > 1 || math.Abs(s.number("cfo_hz")+40*915) > 50 {
		t.Errorf("summary: %v", s)
	}
}

func TestLoopbackThatDecodesNothingSaysSo(t *testing.T) {
	t.Parallel()
	rx := newFolder(t).start("ofdmrx --snr -20")
	rx.logged("nothing decodes")
	if s := rx.stop(); s.number("packet_error_rate") != 1 || s.text("hint") == "" {
		t.Errorf("summary: %v", s)
	}
}

func TestOutputThatNeverReads(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	unread, stdout := f.pipe()
	rx := f.command("ofdmrx --http 0 " + dense)
	rx.cmd.Stdout = stdout
	rx.launch().awaitMetric("rx_output_dropped_total", 1)
	rx.awaitMetric("rx_packets_total", rx.metric("rx_packets_total")+20)
	rx.awaitHealth(http.StatusOK)
	s := rx.stop()
	stdout.Close()
	written, err := io.ReadAll(unread)
	f.check(err)
	if want := (s.number("packets") - s.number("output_dropped")) * 4096; float64(len(written)) != want {
		t.Errorf("the pipe has %d bytes, but the counts leave %v", len(written), want)
	}
}

func TestSlowOutputHoldsAFileBack(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 2_500_000)
	output, stdout := f.pipe()
	link := f.command("ofdmtx --radio - --format cs16 --mcs 64qam-3/4 --packet-size 4096 --gap 0 < f | ofdmrx --radio - --format cs16 --http 0")
	link.cmd.Stdout = stdout
	link.launch().awaitHealth(http.StatusServiceUnavailable)
	stdout.Close()
	got, err := io.ReadAll(output)
	f.check(err)
	f.same(got, sent)
}

func TestSignalsStopWhateverIsStuck(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ line, ready string }{
		{"ofdmrx --radio -", "receiving"},
		{"ofdmrx --out fifo", "receiving"},
		{"ofdmtx --radio air.cf32", "transmitting"},
		{"ofdmtx --in fifo", "transmitting"},
		{"ofdmtx --radio - --in /dev/zero", "transmitting"},
		{"ofdmtx --radio sim://127.0.0.1:0 --wait --in /dev/zero --gap 1h", "virtual dongle"},
	} {
		t.Run(c.line, func(t *testing.T) {
			f := newFolder(t)
			f.check(syscall.Mkfifo(filepath.Join(f.dir, "fifo"), 0o600))
			p := f.command("%s", c.line)
			p.cmd.Stdin, _ = f.pipe()
			_, p.cmd.Stdout = f.pipe()
			p.launch().logged(c.ready)
			p.stop()
		})
	}
}

func TestLogThatNeverReads(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	_, full := f.pipe()
	f.check(full.SetWriteDeadline(time.Now().Add(50 * time.Millisecond)))
	if _, err := full.Write(make([]byte, 4<<20)); !os.IsTimeout(err) {
		t.Fatalf("filling the pipe: %v", err)
	}
	rx := f.command("ofdmrx")
	rx.cmd.Stderr = full
	rx.launch()
	f.await("packets", func() bool { return len(rx.stdout.bytes()) > 5000 })
	f.check(rx.cmd.Process.Signal(os.Interrupt))
	rx.ends(0, stopDeadline)
}

func TestFullDiskAndClosedPipe(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 100_000)
	f.run(0, "ofdmtx --radio air.cs8 < f")
	const small = "sh -c 'ulimit -f 15; exec ofdmrx --radio air.cs8 %s'"
	for _, flags := range []string{"--out g", "> g"} {
		f.run(1, small, flags).logged("too large")
		if got := f.read("g"); len(got) == 0 || len(got)%1000 != 0 || !bytes.HasPrefix(sent, got) {
			t.Errorf("%s: %d bytes are left, which are not the first whole packets", flags, len(got))
		}
	}
	f.run(1, small, "--out /dev/null --json frames")
	if lines := string(f.read("frames")); !strings.HasSuffix(lines, "}\n") || len(entries(lines)) != strings.Count(lines, "\n") {
		t.Errorf("a JSON line is torn: %s", lines)
	}
	f.run(1, small, "--out /dev/null --record kept").logged("kept.sigmf")
	if _, err := os.Stat("/dev/full"); err == nil {
		f.run(1, "ofdmrx --out /dev/full").logged("disk is full")
		f.run(1, "ofdmtx --radio /dev/full < f").logged("disk is full")
	}
	for _, line := range []string{"ofdmrx", "ofdmtx --radio - < f"} {
		p := f.command("%s", line)
		reader, stdout := f.pipe()
		reader.Close()
		p.cmd.Stdout = stdout
		p.launch().ends(1, deadline).logged("closed the pipe")
	}
}

func TestMetricsAreValidAndDocumented(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	tx := f.start("ofdmtx --test-pattern --station N0CALL --http :0") // on the simulator it has the receiver's too
	if url := tx.logged("serving").text("url"); !strings.HasPrefix(url, "http://127.0.0.1:") {
		t.Errorf("serving at %s, not on loopback", url)
	}
	tx.awaitMetric("rx_iterations_count", 3)
	if snr := tx.metric("rx_snr_db"); math.Abs(snr-20) > 1 || tx.metric("tx_packets_total") < 3 {
		t.Errorf("the SNR is %v dB, or no packets were counted", snr)
	}
	if status, page := tx.get(""); status != http.StatusOK || !strings.Contains(page, "<html") {
		t.Errorf("the dashboard gives %d", status)
	}
	f.run(1, "ofdmrx --out g --http %s", tx.logged("serving").text("url")).logged("another address")
	_, text := tx.get("metrics")
	tx.stop()
	f.inStep("operations.md", "`(ofdmlink_\\w+)`", text, `# TYPE (ofdmlink_\w+)`)
	f.write("metrics", []byte(text))
	f.run(0, "%s check metrics < metrics", usbtest.Tool(t, "promtool", "prometheus"))
}

func TestWebClientsThatStall(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	rx := f.start("ofdmrx --http 0 --out /dev/null")
	address := strings.Trim(strings.TrimPrefix(rx.logged("serving").text("url"), "http:"), "/")
	for i := range 100 {
		conn, err := net.Dial("tcp", address)
		f.check(err)
		defer conn.Close()
		_, err = fmt.Fprint(conn, "GET /state.json HTTP/1.1\r\nHost: localhost\r\n", strings.Repeat("\r\n", i%2))
		f.check(err)
	}
	rx.awaitMetric("rx_packets_total", rx.metric("rx_packets_total")+20)
	rx.stop()
}

func TestSystemdHearsOfReadinessAndHealth(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	dir, err := os.MkdirTemp("", "n") // a socket's path has to be short
	f.check(err)
	defer os.RemoveAll(dir)
	socket, err := net.ListenPacket("unixgram", filepath.Join(dir, "notify"))
	f.check(err)
	defer socket.Close()
	f.env = append(f.env, "NOTIFY_SOCKET="+socket.LocalAddr().String(), "WATCHDOG_USEC=300000")
	hear := func(prefix string) (before []string) {
		f.Helper()
		f.check(socket.SetReadDeadline(time.Now().Add(deadline)))
		for buf := make([]byte, 256); ; {
			n, _, err := socket.ReadFrom(buf)
			f.check(err)
			if bytes.HasPrefix(buf[:n], []byte(prefix)) {
				return before
			}
			before = append(before, string(buf[:n]))
		}
	}
	rx := f.command("ofdmrx --radio - --http 0")
	stdin, samples := f.pipe()
	rx.cmd.Stdin = stdin
	rx.launch()
	hear("READY=1")
	hear("STATUS=no samples")
	rx.awaitHealth(http.StatusServiceUnavailable)
	_, err = samples.Write(make([]byte, 8000))
	f.check(err)
	if before := hear("WATCHDOG=1"); !slices.Contains(before, "STATUS=") {
		t.Errorf("the watchdog was fed while samples stood still, after %q", before)
	}
	f.check(rx.cmd.Process.Signal(syscall.SIGTERM))
	hear("STOPPING=1")
	rx.ends(0, stopDeadline)
}
