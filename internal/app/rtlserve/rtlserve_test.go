package rtlserve

import (
	"context"
	"io"
	"math"
	"math/cmplx"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/rtlwire"
	"github.com/ofdmlink/ofdmlink/radio"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	sourceRate = 2e6
	toneHz     = 50e3
)

// tone is a Source in real time.
type tone struct {
	start  time.Time
	sent   int
	closed atomic.Bool
}

func (*tone) Info() radio.Info { return radio.Info{Rate: sourceRate, Channels: 1, Live: true} }

func (s *tone) Read(dst []complex64) (int, error) {
	if s.closed.Load() {
		return 0, io.EOF
	}
	for i := range dst {
		dst[i] = 0.5
	}
	const step = 2 * math.Pi * toneHz / sourceRate
	vec.Rotate(dst, dst, step*float64(s.sent), step)
	s.sent += len(dst)
	time.Sleep(time.Until(s.start.Add(time.Duration(float64(s.sent) / sourceRate * 1e9))))
	return len(dst), nil
}

func (s *tone) Close() error {
	s.closed.Store(true)
	return nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T) (address string) {
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	done := make(chan error)
	go func() { done <- Serve(t.Context(), ln, &tone{start: time.Now()}, nil) }()
	t.Cleanup(func() { check(t, <-done) })
	return ln.Addr().String()
}

// awaitTone reads until the tone is where it belongs at a rate. On a busy
// machine, a client's choice of rate may take any number of samples to show.
func awaitTone(t *testing.T, conn net.Conn, rate float64) {
	t.Helper()
	check(t, conn.SetReadDeadline(time.Now().Add(30*time.Second)))
	raw, s := make([]byte, 2*int(rate/5)), make([]complex64, 4000)
	for hz := 0.0; math.Abs(hz-toneHz) > 200; {
		if _, err := io.ReadFull(conn, raw); err != nil {
			t.Fatalf("at %g samples/s the tone stayed at %.0f Hz: %v", rate, hz, err)
		}
		vec.FromCU8(s, raw[len(raw)-2*len(s):])
		hz = cmplx.Phase(complex128(vec.Dot(s[1:], s[:len(s)-1]))) / (2 * math.Pi) * rate
	}
}

func TestClientsComeAndGoAtTheirOwnRates(t *testing.T) {
	address := start(t)
	for _, c := range []struct {
		asked uint32
		rate  float64
	}{{2.4e6, 2.4e6}, {250e3, 250e3}, {0, sourceRate}, {4e9, sourceRate}} {
		conn, err := net.Dial("tcp", address)
		check(t, err)
		check(t, rtlwire.WriteCommands(conn, rtlwire.Command{Code: 99}, rtlwire.Command{Code: rtlwire.SetRate, Value: c.asked}))
		greeting := make([]byte, 12)
		_, err = io.ReadFull(conn, greeting)
		check(t, err)
		if string(greeting) != "RTL0\x00\x00\x00\x05\x00\x00\x00\x1d" {
			t.Errorf("greeting: %q", greeting)
		}
		awaitTone(t, conn, c.rate)
		conn.Close()
	}
}

func TestSlowClientSkipsToThePresentAndGetsTheEnd(t *testing.T) {
	ours, theirs := net.Pipe()
	c := newClient(ours, 1000)
	ctx, cancel := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	serving.Go(func() { c.serve(ctx) })
	for i := range 100 { // 10 s, while the client reads nothing
		block := make([]complex64, 100)
		block[0] = complex(float32(i)/128, 0)
		c.offer(block)
	}
	cancel()
	raw, err := io.ReadAll(theirs)
	check(t, err)
	serving.Wait()
	samples := make([]complex64, (len(raw)-12)/2)
	vec.FromCU8(samples, raw[12:])
	if len(samples) == 0 || real(samples[0]) < 96.0/128 || int64(len(samples))+c.droppedSamples() != 10000 {
		t.Errorf("got %d samples, and %d were dropped", len(samples), c.droppedSamples())
	}
}

func TestServeEndsWithAClientThatNeverReads(t *testing.T) {
	ours, theirs := net.Pipe()
	defer theirs.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	newClient(ours, 1000).serve(ctx)
	if _, err := theirs.Read(make([]byte, 1)); err == nil {
		t.Error("the connection was left open")
	}
}
