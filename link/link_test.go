package link_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/ofdmlink/ofdmlink/link"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// These tests run the real modem in real time, on a narrow profile to spare the processor.
var profile = must(modem.LoadProfile("ksp-600k"))

func newRadio(t *testing.T) *sim.Radio { return newLateRadio(t, 0) }

func newLateRadio(t *testing.T, switchOn time.Duration) *sim.Radio {
	channel := must(sim.Preset("awgn"))
	channel.SwitchOn = switchOn.Seconds()
	channel.Bandwidth, channel.SignalPower = profile.Rate(), 0.25*0.25
	r := must(sim.NewLiveRadio(channel))
	t.Cleanup(func() { r.Sink().Close() })
	return r
}

func open(t *testing.T, source radio.Source, sink radio.Sink, c link.Config) *link.Link {
	c.Profile, c.Lifetime = profile, time.Minute
	l := must(link.Open(source, sink, c))
	t.Cleanup(func() { l.Close() })
	return l
}

// pair gives both stations an amplifier that swallows most of the lead-in.
func pair(t *testing.T, c link.Config) (a, b *link.Link) {
	there, back := newLateRadio(t, c.LeadIn*3/4), newLateRadio(t, c.LeadIn*3/4)
	c.Station = "a"
	a = open(t, back.Source(), there.Sink(), c)
	c.Station = "b"
	return a, open(t, there.Source(), back.Sink(), c)
}

func TestAStreamCrossesBothWaysAndEndsCleanly(t *testing.T) {
	t.Parallel()
	text := make([]byte, 80_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(text)
	a, b := pair(t, link.Config{Key: text[:32], LeadIn: 2 * time.Millisecond})
	results := make(chan error)
	for _, l := range []*link.Link{a, b} {
		go func() {
			conn := l.Conn()
			_, writeErr := conn.Write(text)
			closeErr := conn.CloseWrite()
			got, readErr := io.ReadAll(conn)
			if !bytes.Equal(got, text) {
				t.Errorf("%d of %d bytes came", len(got), len(text))
			}
			results <- errors.Join(writeErr, closeErr, readErr, conn.Flush(t.Context()), l.Shutdown(t.Context()))
		}()
	}
	if err := errors.Join(<-results, <-results); err != nil {
		t.Error(err)
	}
	if s := a.Stats(); s.BytesAcknowledged != int64(len(text)) || s.BytesSent != s.BytesAcknowledged || s.BytesReceived != s.BytesSent {
		t.Errorf("%+v", s)
	}
}

func TestAPeerThatLeavesBreaksTheStream(t *testing.T) {
	t.Parallel()
	a, b := pair(t, link.Config{})
	conn, far := a.Conn(), b.Conn()
	must(conn.Write([]byte("half")))
	check(conn.Flush(t.Context()))
	if peer := conn.RemoteAddr().String(); peer != "B" {
		t.Errorf("the peer is %q", peer)
	}
	check(a.Shutdown(t.Context()))
	_, err := conn.Write([]byte("more"))
	if broken, ok := errors.AsType[*link.StreamError](err); !ok || broken.Acknowledged != 4 || !errors.Is(err, link.ErrClosed) {
		t.Errorf("writing after the end: %v", err)
	}
	if got, err := io.ReadAll(far); string(got) != "half" || !errors.Is(err, link.ErrPeerClosed) || b.Conn() == far {
		t.Errorf("the peer read %q, and then: %v", got, err)
	}
}

func TestDatagramsKeepTheirBoundsAndPorts(t *testing.T) {
	t.Parallel()
	a, b := pair(t, link.Config{FullDuplex: true})
	sizes, outcomes := []int{0, 1, link.MaxDatagram, 1500}, make(chan bool, 4)
	for port, size := range sizes {
		check(a.Send(t.Context(), link.Datagram{Data: make([]byte, size), Port: uint8(port), Done: func(delivered bool) {
			outcomes <- delivered && a.Stats().DatagramsSent > 0
		}}))
	}
	buf := make([]byte, link.MaxDatagram)
	for wantPort, size := range sizes {
		if size > 0 {
			if _, _, err := b.Receive(t.Context(), buf[:size-1]); !errors.Is(err, link.ErrTooLong) {
				t.Errorf("a short buffer: %v", err)
			}
		}
		if n, port, err := b.Receive(t.Context(), buf); n != size || int(port) != wantPort || err != nil || !<-outcomes {
			t.Errorf("%d bytes on port %d, %v", n, port, err)
		}
	}
	if !errors.Is(a.Offer(link.Datagram{Data: append(buf, 0)}), link.ErrTooLong) || !errors.Is(a.Offer(link.Datagram{Port: link.MaxPort + 1}), link.ErrConfig) {
		t.Error("a bad datagram was taken")
	}
}

func TestEveryWaitCanBeEnded(t *testing.T) {
	t.Parallel()
	l := open(t, newRadio(t).Source(), newRadio(t).Sink(), link.Config{Station: "ALONE"})
	conn := l.Conn()
	check(conn.SetDeadline(time.Now().Add(10 * time.Millisecond)))
	_, writeErr := conn.Write(make([]byte, 1<<20))
	if _, err := conn.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) || !errors.Is(writeErr, err) {
		t.Errorf("past the deadline: %v and %v", err, writeErr)
	}
	check(conn.SetDeadline(time.Time{}))
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	must(conn.Write(nil))
	outcome := make(chan bool, 1)
	check(l.Offer(link.Datagram{Done: func(delivered bool) { outcome <- delivered }}))
	ended := make(chan error)
	go func() { _, err := conn.Read(make([]byte, 1)); ended <- err }()
	go func() { _, _, err := l.Receive(t.Context(), nil); ended <- err }()
	if err := l.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) || <-outcome {
		t.Errorf("Shutdown: %v", err)
	}
	for _, err := range []error{<-ended, <-ended, l.Offer(link.Datagram{})} {
		if !errors.Is(err, link.ErrClosed) {
			t.Errorf("after the end: %v", err)
		}
	}
}

// brokenSink fails from its second burst on, and tells whether it was left sending.
type brokenSink struct {
	radio.Sink
	writes  int
	sending atomic.Bool
}

var errUnplugged = errors.New("unplugged")

func (s *brokenSink) Write([]complex64) error {
	s.sending.Store(true)
	if s.writes++; s.writes > 1 {
		return errUnplugged
	}
	return nil
}

func (s *brokenSink) Drain() error { s.sending.Store(false); return nil }

func TestARadiosFailureStopsTheLink(t *testing.T) {
	t.Parallel()
	sink := &brokenSink{Sink: newRadio(t).Sink()}
	l := open(t, newRadio(t).Source(), sink, link.Config{Station: "A"})
	_, readErr := l.Conn().Read(make([]byte, 1))
	<-l.Done()
	if err := l.Close(); !errors.Is(err, errUnplugged) || !errors.Is(readErr, errUnplugged) || sink.sending.Load() {
		t.Errorf("%v and %v; still sending: %v", err, readErr, sink.sending.Load())
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	loud := modem.MaxBoost + 1
	for _, c := range []struct {
		config link.Config
		kind   error
	}{
		{link.Config{}, link.ErrConfig},
		{link.Config{Station: "A B"}, link.ErrConfig},
		{link.Config{Station: "A", Peer: "a"}, link.ErrConfig},
		{link.Config{Station: "A", Key: []byte{}}, link.ErrConfig},
		{link.Config{Station: "A", Readable: true}, link.ErrConfig},
		{link.Config{Station: "A", DutyCycle: 1.5}, link.ErrConfig},
		{link.Config{Station: "A", DutyCycle: 0.001, Profile: must(modem.LoadProfile("ksp-25k"))}, link.ErrConfig},
		{link.Config{Station: "A", Lifetime: -1}, link.ErrConfig},
		{link.Config{Station: "A", LeadIn: link.MaxLeadIn + 1}, link.ErrConfig},
		{link.Config{Station: "A", Profile: must(modem.LoadProfile("mimo"))}, link.ErrConfig},
		{link.Config{Station: "A", Profile: &modem.Profile{}}, modem.ErrProfile},
		{link.Config{Station: "A", MCS: "8psk"}, modem.ErrMCS},
		{link.Config{Station: "A", Boost: &loud}, modem.ErrConfig},
	} {
		if err := c.config.Check(); !errors.Is(err, c.kind) {
			t.Errorf("%+v: %v", c.config, err)
		}
	}
	for _, name := range modem.Profiles() {
		if p := must(modem.LoadProfile(name)); p.Antennas() == 1 {
			check(link.Config{Station: "n0call-1", Profile: p, MCS: "auto"}.Check())
		}
	}
}
