package e2e

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
)

const routePackets = 20

// transmits runs ofdmtx on 20 packets, and returns them.
func (b bench) transmits(line string) []byte {
	b.Helper()
	sent := b.payload("f", routePackets*1000)
	b.expect(b.run(0, "%s --freq 915M < f", line).logged("summary"), map[string]float64{"packets": routePackets, "clipped": 0})
	return sent
}

func TestSoapyImitationsCarryPackets(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ tx, rx, profile string }{{"plutosdr", "lime", "ksp"}, {"bladerf", "lime", "mimo"}} {
		b := newBench(t)
		b.bus.AddSoapy(usbtest.Imitations)
		sent := b.transmits(fmt.Sprintf("ofdmtx --radio soapy:driver=%s --profile %s", c.tx, c.profile))
		b.bus.Receive(b.bus.Transmitted(), false)
		b.receives(fmt.Sprintf("ofdmrx --radio soapy:driver=%s --profile %s --freq 915M", c.rx, c.profile), sent)
		b.bus.Expect(map[string]float64{"device open": 0, "tx active": 0, "rx active": 0})
	}
}

func TestSoapyRefusalsAndList(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.bus.AddSoapy(usbtest.Imitations, "HackRF", "rtlsdr")
	list := b.run(0, "ofdmrx --list-radios").stdout.String()
	for _, name := range []string{"hackrf:cafe0001", "soapy:driver=lime,serial=F00D", "soapy:driver=rtlsdr,serial=00000001", "soapy:driver=plutosdr "} {
		if !strings.Contains(list, name) {
			t.Errorf("%q is not in the list:\n%s", name, list)
		}
	}
	if searches := b.bus.History("network searched"); len(searches) > 0 {
		t.Errorf("a plain list made the modules %v search the network", searches)
	}
	if list := b.run(0, "ofdmtx --list-radios --radio soapy:driver=hackrf").stdout.String(); !strings.Contains(list, "VGA 0 dB to 47 dB") {
		t.Errorf("the device's gains are not in:\n%s", list)
	}
	b.run(2, "ofdmrx --radio soapy: --freq 915M").logged("needs its driver")
	b.run(2, "ofdmtx --radio soapy:driver=rtlsdr --freq 915M").logged("cannot transmit")
	b.run(2, "ofdmrx --radio soapy:driver=plutosdr --freq 915M --profile mimo").logged("1 of the 2 channels")
	b.run(1, "ofdmrx --radio soapy:driver=limesdr --freq 915M").logged("lime, plain")
	b.run(2, "ofdmtx --radio pluto --freq 915M").logged("soapy:driver=plutosdr")
	if _, err := os.Stat(filepath.Join(b.dir, "pluto")); err == nil {
		t.Error("a radio's name was taken for a file")
	}
}

func TestSoapyHackRFToSoapyHackRFAndSoapyRTLSDR(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.bus.AddSoapy("HackRF", "rtlsdr")
	b.bus.Set(usbtest.LargeFIFO)
	sent := b.transmits("ofdmtx --radio soapy:driver=hackrf --gain 30")
	b.bus.Expect(map[string]float64{"hackrf mode": 0, "hackrf claimed": 0, "hackrf powered": 0, "hackrf tx-gain": 30, "hackrf frequency": 913.5e6})
	air := trimmed(b.bus.Transmitted())
	b.write("air.cs8", air)
	b.same(b.run(0, "ofdmrx --radio air.cs8 --rate 8M --offset 1.5M").stdout.bytes(), sent)
	b.bus.Receive(air, false)
	b.same(b.throughSoapyHackRF(len(air)/2, sent), sent)
	b.bus.Receive(b.asRTLSDR(air), false)
	b.receives("ofdmrx --radio soapy:driver=rtlsdr --freq 915M --bias-tee", sent)
	b.bus.Expect(map[string]float64{"rtlsdr filter-register": 0x8f, "rtlsdr bias-tee": 0, "rtlsdr claimed": 0})
}

// throughSoapyHackRF returns what arrives of so many samples. The module swaps buffers without a word if
// two transfers end at once, as they do when a busy machine has kept its thread waiting, so it gets several tries.
func (b bench) throughSoapyHackRF(samples int, want []byte) (got []byte) {
	const ample = 8e6 // a second's
	for try := 0; try < 2*tries && !bytes.Equal(got, want); try++ {
		rx := b.start("ofdmrx --radio soapy:driver=hackrf --freq 915M --http 0")
		b.await("the payload", func() bool {
			return len(rx.stdout.bytes()) >= len(want) || rx.metric("rx_samples_total") > float64(samples)+ample
		})
		rx.stop()
		got = rx.stdout.bytes()
	}
	return got
}

// isolated makes a network namespace with nothing but loopback, and returns what to put before a command to run it there.
func (b bench) isolated(t *testing.T) (enter string) {
	unshare, user := usbtest.Tool(t, "unshare", "util-linux")+" --net", ""
	if os.Geteuid() != 0 {
		unshare, user = unshare+" --map-root-user", "--user --preserve-credentials "
	}
	holder := b.start("%s sh -c '%s link set lo up && echo up && exec sleep 600'", unshare, usbtest.Tool(t, "ip", "iproute2"))
	b.await("a network namespace", func() bool {
		select {
		case <-holder.exited:
			usbtest.Missing(t, fmt.Errorf("this test needs a network namespace: %s", &holder.stderr))
		default:
		}
		return holder.stdout.String() != ""
	})
	return fmt.Sprintf("nsenter --net %s--target %d", user, holder.cmd.Process.Pid)
}

// The server announces itself on every network that it has, so it never runs outside the namespace.
func TestSoapyRemoteCarriesPackets(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.bus.AddSoapy(usbtest.Imitations, "rtlsdr", "remote")
	server, enter := usbtest.Tool(t, "SoapySDRServer", "soapyremote-server"), b.isolated(t)
	dir, err := os.MkdirTemp("", "d") // a socket's path has to be short
	b.check(err)
	defer os.RemoveAll(dir)
	dbus := b.start("%s %s --session --nofork --print-address --address=unix:path=%s/bus", enter, usbtest.Tool(t, "dbus-daemon", "dbus-daemon"), dir)
	b.await("a private D-Bus", func() bool { return dbus.stdout.String() != "" })
	b.env = append(b.env, "DBUS_SYSTEM_BUS_ADDRESS=unix:path="+dir+"/bus")
	port := 55132
	serve := func(driver string) (radio string, stop func()) {
		port++
		p := b.start("%s %s --bind=127.0.0.1:%d", enter, server, port)
		b.await("the server", func() bool { return strings.Contains(p.stdout.String(), "Server bound") })
		return fmt.Sprintf("soapy:driver=remote,remote=tcp://127.0.0.1:%d,remote:driver=%s", port, driver), p.kill
	}

	radio, stop := serve("plain")
	sent := b.transmits(enter + " ofdmtx --radio " + radio)
	stop()
	b.write("air.cf32", b.bus.Transmitted())
	b.same(b.run(0, "ofdmrx --radio air.cf32 --rate 2.4M").stdout.bytes(), sent)

	// The bus plays its file once, and the first samples may be discarded.
	silence := bytes.Repeat([]byte{128}, 2*720000)
	b.bus.Receive(slices.Concat(silence, b.run(0, "ofdmtx --radio - --format cu8 --rate 2.4M < f").stdout.bytes()), false)
	for _, transport := range []string{"", ",remote:prot=udp"} {
		for try := 1; ; try++ { // a loaded machine loses samples, and the receiver must then say so
			radio, stop := serve("rtlsdr")
			rx := b.start("%s ofdmrx --radio %s%s --freq 915M --gain 20", enter, radio, transport)
			lost := func() bool { return strings.Contains(rx.stderr.String(), "lost samples") }
			b.await("the payload", func() bool { return len(rx.stdout.bytes()) >= len(sent) || lost() })
			rx.stop()
			if stop(); bytes.Equal(rx.stdout.bytes(), sent) || !lost() || try == tries {
				b.same(rx.stdout.bytes(), sent)
				break
			}
		}
	}
}

func TestOneFullDuplexDeviceServesEachStation(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.bus.AddSoapy(usbtest.Imitations)
	b.bus.ShareAir()
	there, back := b.payload("a", 30000), b.payload("b", 20000)
	near := b.start("ofdmlink --station AA1A --radio soapy:driver=plutosdr --freq 915M --rx-freq 925M < a")
	far := b.start("ofdmlink --station BB2B --radio soapy:driver=lime --freq 925M --rx-freq 915M < b")
	b.same(far.ends(0, 2*deadline).stdout.bytes(), there)
	b.same(near.ends(0, deadline).stdout.bytes(), back)
}
