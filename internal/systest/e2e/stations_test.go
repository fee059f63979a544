//go:build unix

package e2e

import (
	"bytes"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"
)

// bursts sends to a cf32 file, and cuts that at its gaps.
func (f *folder) bursts(flags string) [][]byte {
	f.Helper()
	f.run(0, "ofdmtx --radio bursts.cf32 %s", flags)
	gap := make([]byte, 8*4000)
	all := bytes.SplitAfter(f.read("bursts.cf32"), gap)
	return all[:len(all)-1]
}

// takingTurns interleaves two transmitters' bursts.
func takingTurns(a, b [][]byte) (air []byte) {
	for i := range max(len(a), len(b)) {
		air = slices.Concat(air, slices.Concat(a[min(i, len(a)):min(i+1, len(a))]...), slices.Concat(b[min(i, len(b)):min(i+1, len(b))]...))
	}
	return air
}

func (p *process) hints(want string) {
	p.Helper()
	if hint := p.logged("summary").text("hint"); !strings.Contains(hint, want) {
		p.Errorf("the hint is %q, and lacks %q", hint, want)
	}
}

func TestTwoTransmittersTakingTurns(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	a := f.payload("a", 6000)
	f.payload("b", 4000)
	f.write("named.cf32", takingTurns(f.bursts("--in a --station aa1a"), slices.Delete(f.bursts("--in b --station BB2B"), 2, 3)))
	both := f.run(3, "ofdmrx --radio named.cf32 --out /dev/null --json -")
	both.logged("choose among them with --from")
	f.expect(both.logged("summary"), map[string]float64{"packets": 9, "missing": 1, "restarts": 0, "identifications": 2})
	var heard []string
	for _, line := range entries(both.stdout.String()) {
		if _, err := time.Parse(time.RFC3339, line.text("time")); err != nil || line.text("profile") != "ksp" {
			t.Errorf("%v: %v", line, err)
		}
		heard = append(heard, fmt.Sprint(line.text("station")[:1], line.number("seq")))
	}
	if got := strings.Join(heard, " "); got != "A0 B0 A1 B1 A2 B3 A3 A4 A5" {
		t.Errorf("the lines are of %s", got)
	}
	f.same(f.run(0, "ofdmrx --radio named.cf32 --from AA1A").stdout.bytes(), a)
	f.run(3, "ofdmrx --radio named.cf32 --from CC3C").hints("AA1A, BB2B")

	f.write("nameless.cf32", takingTurns(f.bursts("--in a"), f.bursts("--in b")))
	f.run(0, "ofdmrx --radio nameless.cf32 --out /dev/null").logged("seem to be two transmitters")
}

func TestFilesOfTwoStationsWithLosses(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	a, b := f.payload("a", 12000), f.payload("b", 9000)
	first := f.bursts("--send a --station AA1A")
	first = slices.Delete(first, len(first)-2, len(first)-1) // only the identification shows this loss
	f.write("air.cf32", takingTurns(first, slices.Delete(f.bursts("--send b --station BB2B"), 3, 4)))
	rx := f.run(0, "ofdmrx --radio air.cf32 --save-dir saved")
	f.expect(rx.logged("summary"), map[string]float64{"missing": 2, "files_saved": 2})
	rx.logged(`"b" (9000 bytes) from BB2B`)
	f.same(f.read("saved/a"), a)
	f.same(f.read("saved/b"), b)
}

func TestProfilesThatDifferAreNamedInBothFormats(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	for format, hint := range map[int]string{1: "custom profiles may differ", 2: "this receiver's differs"} {
		f.run(0, "ofdmtx --radio air.cf32 --test-pattern --packets 2 --set pilots=72 --air-format %d", format)
		f.run(3, "ofdmrx --radio air.cf32 --set pilots=64").hints(hint)
	}
}

func TestKeys(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	const secret = "0123456789/abcdefghijklmnopqrstuvwxyz"
	sent := f.payload("in", 2500)
	f.write("key", []byte(secret))
	f.write("short", []byte(secret[:31]))
	f.write("rx.toml", []byte("key = \"key\"\nfrom = [\"AA1A\"]\n"))
	f.payload("wrong", 32)
	f.run(0, "ofdmtx --radio air.cf32 --in in --key key --station AA1A")
	f.write("twice.cf32", bytes.Repeat(f.read("air.cf32"), 2))
	rx := f.run(0, "ofdmrx --radio twice.cf32 --config rx.toml")
	f.same(rx.stdout.bytes(), sent)
	f.expect(rx.logged("summary"), map[string]float64{"replayed_frames": 4, "missing": 0})
	for flags, hint := range map[string]string{"": "encrypted", "--key wrong": "the key is wrong"} {
		rx := f.run(3, "ofdmrx --radio air.cf32 %s", flags)
		rx.hints(hint)
		f.same(rx.stdout.bytes(), nil)
	}
	for flags, status := range map[string]int{
		"--key " + secret: 1, "--key short": 2, "--key ''": 2, "--key /dev/zero": 2, "--readable": 2,
		"--key key --air-format 1": 2, "--station 'A B'": 2, "--key key --radio key": 2,
	} {
		if tx := f.run(status, "ofdmtx --in in %s", flags); strings.Contains(tx.stderr.String(), secret[11:31]) {
			t.Errorf("%s shows the key: %s", flags, &tx.stderr)
		}
	}
}

func TestAStopThatCostsTheIdentificationSaysSo(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	r, w := f.pipe()
	tx := f.command("ofdmtx --radio - --test-pattern --station AA1A")
	tx.cmd.Stdout = w
	tx.launch()
	_, err := r.Read(make([]byte, 1)) // and no more, so the first burst never ends
	f.check(err)
	tx.stop()
	tx.logged("did not identify")
}

func TestWaitingDatagramsShareBurstsAndAStopIdentifies(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	out, err := net.ListenPacket("udp", "127.0.0.1:0")
	f.check(err)
	defer out.Close()
	// Until the pipe is read, the datagrams have to wait.
	r, w := f.pipe()
	tx := f.command("ofdmtx --radio - --in udp://:0 --station AA1A --http 0")
	tx.cmd.Stdout = w
	in := tx.launch().dialInput()
	const count = 100
	datagram := func(i int) []byte { return bytes.Repeat([]byte{byte(i)}, 1+i) }
	for i := range count {
		_, err := in.Write(datagram(i))
		f.check(err)
	}
	tx.awaitMetric("tx_datagrams_total", count)
	rx := f.command("ofdmrx --radio - --out udp://%s --http 0", out.LocalAddr())
	rx.cmd.Stdin = r
	rx.launch()
	f.check(out.SetReadDeadline(time.Now().Add(deadline)))
	for i, got := 0, make([]byte, 200); i < count; i++ {
		n, _, err := out.ReadFrom(got)
		f.check(err)
		f.same(got[:n], datagram(i))
	}
	if bursts := tx.metric("tx_bursts_total"); bursts > 5 {
		t.Errorf("%d datagrams took %v bursts", count, bursts)
	}
	f.expect(tx.stop(), map[string]float64{"packets": count, "input_dropped": 0})
	rx.awaitMetric("rx_identifications_total", 1)
	_, page := rx.get("state.json")
	if rx.metric(`rx_station_packets_total{station="AA1A"}`) != count || !strings.Contains(page, `"name":"AA1A","packets":100,"missing":0`) {
		t.Errorf("the dashboard has %.2000s", page)
	}
}
