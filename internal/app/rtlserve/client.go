package rtlserve

import (
	"context"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/rtlwire"
)

const (
	// maxBacklog is how far a client may fall behind before it skips to the present.
	maxBacklog = 250 * time.Millisecond
	// socketBytes keeps the kernel from holding a backlog of its own.
	socketBytes = 64 << 10
	// deafTimeout is how long a client that reads nothing keeps others out.
	deafTimeout = 3 * time.Second
	// lastTimeout is how long the last samples may take once the stream has ended.
	lastTimeout = 500 * time.Millisecond
	// passband is the share of the lower rate, on each side, that resampling keeps.
	passband   = 0.46
	r820tGains = 29
)

type client struct {
	conn       net.Conn
	sourceRate float64
	wantedRate atomic.Uint32 // 0 until it asks
	ready      chan struct{}

	mu      sync.Mutex
	backlog []complex64
	dropped int64

	// The rest belongs to serve.
	rate             uint32
	resampler        *resample.Resampler
	taken, resampled []complex64
	raw              []byte
}

func newClient(conn net.Conn, rate float64) *client {
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetWriteBuffer(socketBytes) // only latency depends on it
	}
	return &client{conn: conn, sourceRate: rate, ready: make(chan struct{}, 1)}
}

// offer never waits for the client.
func (c *client) offer(samples []complex64) {
	c.mu.Lock()
	if float64(len(c.backlog)) > c.sourceRate*maxBacklog.Seconds() {
		c.dropped += int64(len(c.backlog))
		c.backlog = c.backlog[:0]
	}
	c.backlog = append(c.backlog, samples...)
	c.mu.Unlock()
	select {
	case c.ready <- struct{}{}:
	default:
	}
}

func (c *client) droppedSamples() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.dropped
}

// serve returns when the client has gone or ctx has ended.
func (c *client) serve(ctx context.Context) {
	var commands sync.WaitGroup
	commands.Go(c.readCommands)
	defer commands.Wait()
	defer c.conn.Close()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(lastTimeout, func() { c.conn.Close() }) })()

	err := c.write(rtlwire.Greeting{Tuner: rtlwire.TunerR820T, GainCount: r820tGains}.Append(nil))
	for last := false; err == nil && !last; {
		select {
		case <-c.ready:
		case <-ctx.Done():
			last = true
		}
		err = c.send(last)
	}
}

// readCommands does not end the session: a client may close its half and listen on.
func (c *client) readCommands() {
	for {
		command, err := rtlwire.ReadCommand(c.conn)
		if err != nil {
			return
		}
		if command.Code == rtlwire.SetRate && rtlwire.ValidRate(float64(command.Value)) {
			c.wantedRate.Store(command.Value)
		}
	}
}

func (c *client) send(last bool) error {
	c.mu.Lock()
	c.taken, c.backlog = c.backlog, c.taken[:0]
	c.mu.Unlock()

	if wanted := c.wantedRate.Load(); wanted != c.rate {
		resampler, err := resample.New(c.sourceRate, float64(wanted), passband*min(c.sourceRate, float64(wanted)))
		if err != nil {
			return err
		}
		c.rate, c.resampler = wanted, resampler
	}
	samples := c.taken
	if c.resampler != nil {
		if c.resampled = c.resampler.Process(c.resampled[:0], samples); last {
			c.resampled = c.resampler.Flush(c.resampled)
		}
		samples = c.resampled
	}
	c.raw = slices.Grow(c.raw[:0], 2*len(samples))[:2*len(samples)]
	vec.ToCU8(c.raw, samples)
	return c.write(c.raw)
}

func (c *client) write(b []byte) error {
	if err := c.conn.SetWriteDeadline(time.Now().Add(deafTimeout)); err != nil {
		return err
	}
	_, err := c.conn.Write(b)
	return err
}
