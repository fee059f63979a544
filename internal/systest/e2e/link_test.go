//go:build unix

package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
)

// air starts the air on the socket "air".
func (f *folder) air(flags string) { f.start("ofdmsim air --listen air %s", flags).logged("ready") }

func (f *folder) station(name, flags string) *process {
	return f.start("ofdmlink --radio air:air --station %s %s", name, flags)
}

// talker is a program whose standard input stays open.
func (f *folder) talker(line string) (p *process, stdin *os.File) {
	p = f.command("%s", line)
	p.cmd.Stdin, stdin = f.pipe()
	return p.launch(), stdin
}

func (p *process) hears(text string) {
	p.Helper()
	p.await(fmt.Sprintf("%q in the output", text), func() bool { return strings.Contains(p.stdout.String(), text) })
}

func (f *folder) say(to io.Writer, text string) {
	_, err := io.WriteString(to, text)
	f.check(err)
}

// exchange expects two stations to swap files and end by themselves.
func (f *folder) exchange(size int, alice, bob string) (atAlice *process) {
	f.Helper()
	there, back := f.payload("there", size), f.payload("back", size/7)
	a, b := f.start("ofdmlink --station ALICE %s < there", alice), f.start("ofdmlink --station BOB %s < back", bob)
	f.same(b.ends(0, deadline).stdout.bytes(), there)
	f.same(a.ends(0, deadline).stdout.bytes(), back)
	return a
}

func TestStreamsCrossTheAirThroughAFadeAndACut(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.payload("secret", 32)
	f.start("ofdmsim air --listen air --channel cheap --snr 15 --fade 400ms:200ms:15 --cut 800ms:300ms") // nothing orders the start
	summary := f.exchange(250e3, "--radio air:air --key secret", "--radio air:air --key secret --peer alice").logged("summary")
	if f.expect(summary, map[string]float64{"bytes_acknowledged": 250e3}); summary.text("peer") != "BOB" {
		t.Errorf("summary: %v", summary)
	}
}

func TestStreamsCrossOnTwoFrequencies(t *testing.T) {
	t.Parallel()
	for _, second := range []string{"", "--rx-radio air:air"} {
		f := newFolder(t)
		f.air("--channel cheap")
		f.exchange(20e3, "--radio air:air --freq 915M --rx-freq 920M "+second, "--radio air:air --freq 920M --rx-freq 915M "+second)
	}
}

func TestOneWayCommandsShareTheAir(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.air("--channel cheap --snr 15")
	rx := f.start("ofdmrx --radio air:air --freq 915M --rate 2.4M --test-pattern --http 0")
	f.start("ofdmtx --radio air:air --freq 915M --test-pattern --gap 20ms")
	rx.awaitMetric("rx_packets_total", 10)
	if s := rx.stop(); s.number("wrong_packets") != 0 || s.number("snr_db") < 13 || s.number("snr_db") > 16 {
		t.Errorf("summary: %v", s)
	}
}

func TestRestartedPeerEndsTheStreamWithWhatWasAcknowledged(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.air("")
	alice, input := f.talker("ofdmlink --radio air:air --station ALICE --http 0")
	bob, _ := f.talker("ofdmlink --radio air:air --station BOB")
	f.say(input, "hello\n")
	bob.hears("hello\n")
	alice.awaitMetric("link_acknowledged_bytes_total", 6)
	bob.kill()
	f.talker("ofdmlink --radio air:air --station BOB")
	alice.ends(3, deadline).logged("6 of the 6 bytes")
}

func TestFailedOutputEndsAStationWhoseInputIsEndless(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.air("")
	f.payload("text", 100)
	alice := f.command("ofdmlink --radio air:air --station ALICE < /dev/zero")
	r, w := f.pipe()
	f.check(r.Close())
	alice.cmd.Stdout = w
	alice.launch()
	// Nobody reads what Bob gets, so Alice's queue never empties.
	bob := f.command("ofdmlink --radio air:air --station BOB < text")
	_, bob.cmd.Stdout = f.pipe()
	bob.launch()
	alice.ends(1, deadline)
}

func TestWrongKeyIsNamed(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.payload("one", 32)
	f.payload("two", 32)
	f.air("")
	alice, bob := f.station("ALICE", "--key one < one"), f.station("BOB", "--key two < two")
	alice.logged("key")
	bob.logged("key")
	for _, p := range []*process{alice, bob} {
		if !strings.Contains(p.stop().text("hint"), "key") || len(p.stdout.bytes()) > 0 {
			t.Errorf("%s did not blame the key, or let data through", p.cmd.Args[2])
		}
	}
}

func TestLoneStationSaysThatNothingCrossed(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.station("ALICE", "--duration 300ms < /dev/null").ends(3, deadline).logged("start the air")
	f.air("")
	f.station("ALICE", "--peer BOB --duration 1s < /dev/null").ends(3, deadline).logged("Nothing is heard of BOB")
}

func TestDemonstrationShowsAWorkingLink(t *testing.T) {
	t.Parallel()
	demo := newFolder(t).start("ofdmlink --channel cheap --snr 8 --http 0")
	demo.awaitMetric("link_acknowledged_bytes_total", 50e3)
	demo.awaitMetric("link_received_datagrams_total", 1)
	demo.awaitHealth(http.StatusOK)
	if _, state := demo.get("state.json"); !strings.Contains(state, `"peer":"BOB"`) {
		t.Errorf("the dashboard shows %s", state)
	}
	_, metrics := demo.get("metrics")
	demo.inStep("link.md", "`(ofdmlink_link_\\w+)`", metrics, `# TYPE (ofdmlink_link_\w+)`)
	if overruns, turns := demo.metric("rx_overruns_total"), demo.metric("link_turns_total"); overruns >= turns/2 {
		t.Errorf("%v turns were taken for %v overruns", turns, overruns)
	}
	if s := demo.stop(); s.number("ping_ms") < 80 || s.number("throughput_bps") == 0 {
		t.Errorf("summary: %v", s)
	}
}

func TestKissutilExchangesFrames(t *testing.T) {
	t.Parallel()
	f, kissutil := newFolder(t), usbtest.Tool(t, "kissutil", "direwolf")
	f.air("--channel cheap")
	var stations, clients []*process
	var keyboards []*os.File
	for _, name := range []string{"N0CALL-1", "N0CALL-2"} {
		station := f.station(name, "--kiss 0 --http 0")
		_, port, _ := net.SplitHostPort(station.logged("serving KISS").text("address"))
		client, keyboard := f.talker("stdbuf -oL " + kissutil + " -h 127.0.0.1 -p " + port)
		stations, clients, keyboards = append(stations, station), append(clients, client), append(keyboards, keyboard)
	}
	for _, station := range stations {
		station.awaitMetric("link_kiss_clients", 1)
		station.awaitMetric("link_up", 1)
	}
	f.say(keyboards[0], "d 30\nN0CALL-1>TEST:there<0xc0><0xdb>\n")
	f.say(keyboards[1], "N0CALL-2>TEST,WIDE1-1:and back\n")
	clients[1].hears("N0CALL-1>TEST:there")
	clients[0].hears("N0CALL-2>TEST,WIDE1-1:and back")

	acked, err := net.Dial("tcp", stations[0].logged("serving KISS").text("address"))
	f.check(err)
	defer acked.Close()
	f.say(acked, "\xc0\x0c\x12\x34"+strings.Repeat("long", 500)+"\xc0")
	stations[1].awaitMetric("link_received_datagrams_total", 2)
	echo := make([]byte, 5)
	_, err = io.ReadFull(acked, echo)
	f.check(err)
	f.same(echo, []byte("\xc0\x0c\x12\x34\xc0"))
}

func TestStationsTalkThroughTheRealLibhackrf(t *testing.T) {
	t.Parallel()
	for _, radios := range []string{"--amp --bias-tee", "--offset 0 --rx-radio rtlsdr --rx-rate 2M"} {
		b := newBench(t)
		b.bus.ShareAir()
		flags := "--radio hackrf --freq 915M --rate 2M " + radios
		b.exchange(10e3, flags, flags)
		b.bus.Expect(hackRFOff)
	}
}

// A stop leaves time for few goodbyes. If a stalled machine loses them, the peer rightly waits on, and the stations get another try.
func TestStationThatIsStoppedWhileSendingTurnsTheHackRFOff(t *testing.T) {
	t.Parallel()
	const transmitting = 2
	for range tries {
		b := newBench(t)
		b.bus.ShareAir()
		flags := "--radio hackrf --freq 915M --rate 2M --amp --http 0"
		alice, bob := b.start("ofdmlink --station ALICE %s < /dev/zero", flags), b.start("ofdmlink --station BOB %s < /dev/null > /dev/null", flags)
		alice.awaitMetric("link_acknowledged_bytes_total", 20e3)
		alice.stop()
		select {
		case <-bob.exited:
		case <-time.After(stopDeadline):
			bob.kill()
			continue
		}
		bob.ends(3, deadline)
		b.bus.Expect(hackRFOff)
		if modes := b.bus.History("hackrf mode"); !slices.Contains(modes, transmitting) {
			t.Errorf("the modes were %v", modes)
		}
		return
	}
	t.Error("the peer never heard the goodbye")
}

func TestLinkRefusesWhatCannotWork(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.payload("short", 31)
	const named = "--radio air:air --station A "
	for flags, remedy := range map[string]string{
		"--radio air:air":                        "--station",
		"--radio rtlsdr --station A":             "--rx-radio",
		"--radio capture.cu8 --station A":        "real time",
		"--radio air: --station A":               "path",
		"--kiss 8001":                            "need a --radio",
		"--profile mimo":                         "one antenna",
		"--mcs fast":                             "qpsk-1/2",
		named + "--peer a":                       "own name",
		named + "--key short":                    "32",
		named + "--readable":                     "--key",
		named + "--address 10.44.0.1/24":         "--tun",
		named + "--tun ofdm0 --address 10.0.0.1": "prefix length",
		named + "--rx-freq 920M":                 "--freq",
		named + "--rx-ppm 3":                     "--rx-radio",
	} {
		f.run(2, "ofdmlink --check-config %s", flags).logged(remedy)
	}
	for flags, remedy := range map[string]string{"": "--listen", "--listen air --fade 1s:2s": "START:LENGTH:DB", "--listen air --cut 5": "START:LENGTH"} {
		f.run(2, "ofdmsim air %s", flags).logged(remedy)
	}
}
