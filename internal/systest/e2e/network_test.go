//go:build unix

package e2e

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
)

// udpLink is two processes joined by the virtual dongle.
type udpLink struct {
	*folder
	tx, rx *process
	dongle string
	in     net.Conn
	out    net.PacketConn
	probes int
}

func newUDPLink(t testing.TB) *udpLink {
	l := &udpLink{folder: newFolder(t), dongle: "127.0.0.1:0"}
	var err error
	l.out, err = net.ListenPacket("udp", "127.0.0.1:0")
	l.check(err)
	t.Cleanup(func() { l.out.Close() })
	l.startTransmitter()
	l.startReceiver()
	return l
}

func (l *udpLink) startTransmitter() {
	l.tx = l.start("ofdmtx --radio sim://%s --channel cheap --snr 15 --in udp://:0", l.dongle)
	l.dongle = l.tx.logged("virtual dongle").text("address")
	l.in = l.tx.dialInput()
}

func (l *udpLink) startReceiver() {
	l.rx = l.start("ofdmrx --radio rtltcp://%s --out udp://%s --http 0", l.dongle, l.out.LocalAddr())
}

func (p *process) dialInput() net.Conn {
	conn, err := net.Dial("udp", p.logged("listening for datagrams").text("address"))
	p.check(err)
	p.Cleanup(func() { conn.Close() })
	return conn
}

// probe sends a datagram, and reports whether it comes out unchanged in time.
func (l *udpLink) probe(size int, within time.Duration) bool {
	l.probes++
	sent := bytes.Repeat([]byte{byte(l.probes)}, size)
	_, err := l.in.Write(sent)
	l.check(err)
	l.check(l.out.SetReadDeadline(time.Now().Add(within)))
	for got := make([]byte, 8192); ; {
		n, _, err := l.out.ReadFrom(got)
		if err != nil || bytes.Equal(got[:n], sent) {
			return err == nil
		}
	}
}

func (l *udpLink) carries(size int) {
	l.Helper()
	l.await(fmt.Sprintf("a datagram of %d bytes", size), func() bool { return l.probe(size, 500*time.Millisecond) })
}

func TestUDPLinkSurvivesEitherEndBeingKilled(t *testing.T) {
	t.Parallel()
	l := newUDPLink(t)
	for _, size := range []int{1000, 1, 4096} {
		l.carries(size)
	}
	l.rx.kill()
	l.startReceiver()
	for range 20 { // so that the restart is a step back in the count
		l.carries(100)
	}
	missing := l.rx.metric("rx_missing_packets_total")

	l.tx.kill()
	l.rx.awaitHealth(http.StatusServiceUnavailable)
	l.startTransmitter()
	l.rx.awaitHealth(http.StatusOK)
	l.carries(100)
	l.expect(l.rx.stop(), map[string]float64{"reconnects": 1, "restarts": 1, "missing": missing})
	l.tx.stop()
}

// BenchmarkUDPDelay times datagrams of 1000 bytes from ofdmtx's socket to ofdmrx's.
func BenchmarkUDPDelay(b *testing.B) {
	l := newUDPLink(b)
	l.carries(1000)
	var delays []time.Duration
	for b.Loop() {
		began := time.Now()
		l.probe(1000, time.Second)
		delays = append(delays, time.Since(began))
		time.Sleep(20 * time.Millisecond)
	}
	slices.Sort(delays)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1e3*delays[len(delays)/2].Seconds(), "median-ms")
	b.ReportMetric(1e3*delays[len(delays)*99/100].Seconds(), "p99-ms")
}

func TestEveryDatagramIsSentOrCounted(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	tx := f.start("ofdmtx --radio sim://127.0.0.1:0 --in udp://127.0.0.1:0 --packet-size 200 --gap 100ms --http 0")
	in := tx.dialInput()
	const batches, batch = 30, 50
	for i := 1; i <= batches; i++ {
		for j := range batch {
			_, err := in.Write(make([]byte, max(201-j, 199)))
			f.check(err)
		}
		tx.awaitMetric("tx_datagrams_total", float64(i*batch))
	}
	tx.logged("201 bytes was refused")
	if queued := tx.metric("tx_queue_datagrams"); queued > 1024 {
		t.Errorf("%v datagrams are queued", queued)
	}
	s := tx.stop()
	if s.number("oversize") != batches || s.number("packets")+s.number("input_dropped") != batches*(batch-1) {
		t.Errorf("of %d datagrams: %v", batches*batch, s)
	}
}

func TestStopDrainsTheQueue(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	tx := f.start("ofdmtx --radio sim://127.0.0.1:0 --in udp://127.0.0.1:0 --wait --http 0")
	in := tx.dialInput()
	for range 3 {
		_, err := in.Write([]byte("waiting"))
		f.check(err)
	}
	tx.awaitMetric("tx_queue_datagrams", 3)
	// How many there is time for depends on the machine.
	if s := tx.stop(); s.number("packets") == 0 || s.number("packets")+s.number("input_dropped") != 3 {
		t.Errorf("summary: %v", s)
	}
}

func TestStopCountsThePipedBytesThatItLeaves(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	tx := f.command("ofdmtx --radio sim://127.0.0.1:0 --gap 1h --http 0")
	r, w := f.pipe()
	_, err := w.Write(make([]byte, 4000))
	f.check(err)
	tx.cmd.Stdin = r
	tx.launch().awaitMetric("tx_samples_total", 1)
	if s := tx.stop(); s.number("unsent_bytes") == 0 || s.number("bytes")+s.number("unsent_bytes") != 4000 {
		t.Errorf("summary: %v", s)
	}
}

func TestVirtualDongleWaitsForItsClient(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sent := f.payload("f", 5000)
	var got []byte
	for try := 0; try < tries && !bytes.Equal(got, sent); try++ {
		tx := f.start("ofdmtx --radio sim://127.0.0.1:0 --wait --gap 0 < f")
		rx := f.start("ofdmrx --radio rtltcp://%s", tx.logged("virtual dongle").text("address"))
		tx.ends(0, deadline)
		rx.logged("cannot reach")
		rx.stop()
		got = rx.stdout.bytes()
	}
	f.same(got, sent)
}

func TestRTL433RecordsTheVirtualDongle(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	rtl433 := usbtest.Tool(t, "rtl_433", "rtl-433")
	tx := f.start("ofdmtx --radio sim://127.0.0.1:0 --test-pattern")
	// A machine that stalls trips rtl_433's watchdog, or fills the recording before the rate is set.
	for try := range tries {
		name := fmt.Sprintf("heard%d_2400k.cu8", try)
		client := f.start("%s -c 0 -d rtl_tcp:%s -s 2400k -n 1200000 -w %s", rtl433, tx.logged("virtual dongle").text("address"), name)
		if client.status(deadline) != 0 {
			continue
		}
		if s := f.start("ofdmrx --radio %s --test-pattern", name).logged("summary"); s.number("packets") > 0 {
			f.expect(s, map[string]float64{"wrong_packets": 0})
			tx.stop()
			return
		}
	}
	t.Error("rtl_433 never recorded a packet")
}
