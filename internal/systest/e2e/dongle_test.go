//go:build unix

package e2e

import (
	"bytes"
	"math"
	"net"
	"net/http"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
)

var hackRFOff = map[string]float64{"hackrf mode": 0, "hackrf amp": 0, "hackrf bias-tee": 0, "hackrf claimed": 0}

// bench is a folder whose commands run on the emulated USB bus.
type bench struct {
	*folder
	bus *usbtest.Bus
}

func newBench(t *testing.T) bench {
	b := bench{newFolder(t), usbtest.New(t)}
	b.env = b.bus.Env()
	return b
}

// patternOnAir gives the RTL-SDR an endless test pattern.
func (b bench) patternOnAir() {
	b.bus.Receive(b.run(0, "ofdmtx --radio - --format cu8 --rate 2.4M --test-pattern --packets 8").stdout.bytes(), true)
}

// receives expects a line to deliver a payload. A loaded machine may make a
// receiver fall behind; if that is what it reports, it gets another try.
func (b bench) receives(line string, want []byte) {
	b.Helper()
	for range tries {
		rx := b.start("%s --http 0", line)
		behind := func() bool { return rx.metric("rx_overruns_total")+rx.metric("rx_dropped_frames_total") > 0 }
		b.await("the payload", func() bool { return len(rx.stdout.bytes()) >= len(want) || behind() })
		late := behind()
		if rx.stop(); bytes.Equal(rx.stdout.bytes(), want) || !late {
			b.same(rx.stdout.bytes(), want)
			return
		}
	}
	b.Errorf("%s kept falling behind", line)
}

// asRTLSDR gives what an RTL-SDR would sample of a HackRF's stream, tuned to the signal.
func (b bench) asRTLSDR(cs8 []byte) []byte {
	wide := make([]complex64, len(cs8)/2)
	vec.FromCS8(wide, cs8)
	vec.Rotate(wide, wide, 0, -2*math.Pi*1.5e6/8e6)
	r, err := resample.New(8e6, 2.4e6, 1e6)
	b.check(err)
	narrow := r.Flush(r.Process(nil, wide))
	cu8 := make([]byte, 2*len(narrow))
	vec.ToCU8(cu8, narrow)
	return cu8
}

// trimmed cuts the silence around signed samples down to 10 ms at 8 MS/s.
func trimmed(cs8 []byte) []byte {
	lead := (len(cs8) - len(bytes.TrimLeft(cs8, "\x00"))) &^ 1
	signal := bytes.TrimRight(cs8[lead:], "\x00")
	return slices.Concat(make([]byte, 160000), signal, make([]byte, 160000+len(signal)%2))
}

func TestHackRFToEitherDongle(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	sent := b.payload("f", 6500)
	b.expect(b.run(0, "ofdmtx --radio hackrf --freq 915M < f").logged("summary"), map[string]float64{"packets": 7, "clipped": 0})
	b.bus.Expect(hackRFOff)
	b.bus.Expect(map[string]float64{"hackrf frequency": 913.5e6, "hackrf rate": 8e6, "hackrf tx-gain": 10})
	b.write("air.cs8", trimmed(b.bus.Transmitted()))
	heard := b.run(0, "ofdmsim channel --channel cheap --ppm 73 --snr 14 --format cs8 --rate 8M --offset 1.5M < air.cs8").stdout.bytes()

	b.bus.Receive(heard, false)
	b.receives("ofdmrx --radio hackrf --freq 915M --lna-gain 24 --vga-gain 20 --amp --record kept", sent)
	b.bus.Expect(hackRFOff)
	b.bus.Expect(map[string]float64{"hackrf lna": 24, "hackrf vga": 20})
	b.same(b.run(0, "ofdmrx --radio kept.sigmf-meta").stdout.bytes(), sent)

	b.bus.Receive(b.asRTLSDR(heard), false)
	b.receives("ofdmrx --radio rtlsdr --freq 915M", sent)
	b.receives("ofdmrx --radio rtlsdr:0 --freq 915M --gain 28 --ppm 5 --bias-tee", sent)
	b.bus.Expect(map[string]float64{"rtlsdr ppm": 5, "rtlsdr bias-tee": 0, "rtlsdr claimed": 0})
}

func TestEachRefusalHasItsRemedy(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	if list := b.run(0, "ofdmrx --list-radios").stdout.String(); !strings.Contains(list, "hackrf:cafe0001") || !strings.Contains(list, "rtlsdr:") {
		t.Errorf("the list is %q", list)
	}
	kept := b.payload("g", 10)
	refused := func(remedy string) {
		for _, line := range []string{"ofdmrx --out g --radio rtlsdr", "ofdmrx --out g --radio hackrf", "ofdmtx --radio hackrf"} {
			b.run(1, "%s --freq 915M", line).logged(remedy)
		}
	}
	for fault, remedy := range map[usbtest.Fault]string{usbtest.Unplugged: "plug", usbtest.Denied: "plugdev", usbtest.Busy: "program"} {
		b.bus.Set(fault)
		refused(remedy)
		b.bus.Clear(fault)
	}
	b.bus.HideLibraries()
	refused("apt install")
	b.run(0, "ofdmtx --list-radios").logged("libhackrf0")
	b.same(b.read("g"), kept)
}

func TestSummaryBlamesTheSignalAndNotTheClosedDongle(t *testing.T) {
	t.Parallel()
	rx := newBench(t).start("ofdmrx --radio rtlsdr --freq 915M --http 0") // it hears a counter, at full scale
	rx.awaitMetric("rx_samples_total", 1e5)
	if s := rx.stop(); !strings.Contains(s.text("hint"), "clipping") {
		t.Errorf("summary: %v", s)
	}
}

func TestDongleIsReopened(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.patternOnAir()
	b.bus.Set(usbtest.Unplugged)
	rx := b.start("ofdmrx --radio rtlsdr --freq 915M --test-pattern --wait --http 0")
	rx.awaitHealth(http.StatusServiceUnavailable)
	b.bus.Clear(usbtest.Unplugged)
	rx.awaitHealth(http.StatusOK)
	for i, fault := range []usbtest.Fault{usbtest.Unplugged, usbtest.Stalled} {
		b.bus.Set(fault)
		rx.awaitHealth(http.StatusServiceUnavailable)
		rx.logged("was lost")
		b.bus.Clear(fault)
		rx.awaitMetric("rx_reconnects_total", float64(i+1))
		rx.awaitMetric("rx_packets_total", rx.metric("rx_packets_total")+3)
		rx.awaitHealth(http.StatusOK)
	}
	b.bus.Set(usbtest.Stuck)
	b.expect(rx.stop(), map[string]float64{"wrong_packets": 0})
	rx.logged("stuck in closing")
	if log := rx.stderr.String(); len(entries(log)) != strings.Count(log, "\n") || !strings.Contains(log, "driver: ") {
		t.Error("what the library prints is not in the log as JSON")
	}
}

func TestStopMidFrameEndsTheBurstAndTurnsTheRadioOff(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	tx := b.start("ofdmtx --radio hackrf --freq 915M --amp --bias-tee --test-pattern --mcs bpsk-1/3 --gap 0 --http 0")
	tx.awaitMetric("tx_packets_total", 3)
	packets := tx.stop().number("packets")
	b.bus.Expect(hackRFOff)
	b.write("air.cs8", b.bus.Transmitted())
	rx := b.run(0, "ofdmrx --radio air.cs8 --rate 8M --offset 1.5M --test-pattern")
	b.expect(rx.logged("summary"), map[string]float64{"headers": packets, "packets": packets, "bit_errors": 0})
}

func TestClosedTerminalTurnsTheRadioOff(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the tests run under nohup, which the commands inherit and respect")
	}
	t.Parallel()
	b := newBench(t)
	tx := b.start("ofdmtx --radio hackrf --freq 915M --amp --test-pattern")
	tx.logged("transmitting")
	b.check(tx.cmd.Process.Signal(syscall.SIGHUP))
	tx.ends(0, stopDeadline)
	b.bus.Expect(hackRFOff)
}

func TestStarvedTransmitterSendsZerosAndOutlivesAnUnplugging(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	tx := b.start("ofdmtx --radio hackrf --freq 915M --in udp://:0 --http 0")
	_, err := tx.dialInput().Write([]byte("once"))
	b.check(err)
	b.await("a burst and then silence", func() bool {
		air := b.bus.Transmitted()
		signal := len(bytes.TrimRight(air, "\x00"))
		return signal > 0 && len(air)-signal > 2<<20 // twice the library's buffers
	})
	b.write("air.cs8", b.bus.Transmitted())
	b.same(b.run(0, "ofdmrx --radio air.cs8 --rate 8M --offset 1.5M").stdout.bytes(), []byte("once"))

	b.bus.Set(usbtest.Unplugged)
	tx.awaitHealth(http.StatusServiceUnavailable)
	b.bus.Clear(usbtest.Unplugged)
	tx.awaitMetric("tx_reconnects_total", 1)
	b.bus.Set(usbtest.Stuck)
	tx.stop()
}

func TestRealRTLTCPFeedsTheReceiver(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.patternOnAir()
	free, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	b.check(err)
	b.check(free.Close())
	b.start("%s -a 127.0.0.1 -p %d", usbtest.Tool(t, "rtl_tcp", "rtl-sdr"), free.Addr().(*net.TCPAddr).Port)
	rx := b.start("ofdmrx --radio rtltcp://%s --freq 915M --test-pattern --http 0", free.Addr())
	rx.awaitMetric("rx_packets_total", 20)
	b.expect(rx.stop(), map[string]float64{"wrong_packets": 0})
}

func TestVendorsToolsPlayAndRecordOurFiles(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	sent := b.payload("f", 3000)
	b.run(0, "ofdmtx --radio ours.cs8 --rate 8M --offset 1.5M < f")
	b.run(0, "%s -t ours.cs8 -f 913500000 -s 8000000", usbtest.Tool(t, "hackrf_transfer", "hackrf"))
	air := b.asRTLSDR(trimmed(b.bus.Transmitted()))
	b.bus.Receive(air, false)
	b.run(0, "%s -f 915M -s 2400000 -n %d theirs.bin", usbtest.Tool(t, "rtl_sdr", "rtl-sdr"), len(air)/2)
	b.same(b.run(0, "ofdmrx --radio theirs.bin --rate 2.4M --format cu8").stdout.bytes(), sent)
}
