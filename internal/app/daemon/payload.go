package daemon

import (
	"context"
	"io"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/payload/pattern"
	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
	"github.com/ofdmlink/ofdmlink/modem"
)

// payload is where a transmitter's packets come from.
type payload interface {
	// Next waits for a packet, which is valid until the next call. It returns
	// io.EOF after the last, and may when ctx ends.
	Next(ctx context.Context) (modem.Packet, error)
}

// sentFiles is files with their repair packets.
type sentFiles struct{ *transfer.Batch }

func (f sentFiles) Next(ctx context.Context) (modem.Packet, error) {
	data, err := f.Batch.Next(ctx)
	return modem.Packet{Kind: modem.KindFile, Data: data}, err
}

// logBegun logs transfers under a rate limit of their own, which leaves that of the events to their outcomes.
func logBegun(env *cli.Env, verb string) func(transfer.Progress) {
	log := env.Log.Sample(&zerolog.BurstSampler{Burst: 30, Period: 30 * time.Second})
	return func(p transfer.Progress) { log.Info().Msgf("%s %v", verb, p) }
}

// awaited notes when the transmitter has nothing to send.
type awaited struct {
	payload
	busy *atomic.Bool
}

func (a awaited) Next(ctx context.Context) (modem.Packet, error) {
	a.busy.Store(false)
	defer a.busy.Store(true)
	return a.payload.Next(ctx)
}

// testPattern fills every stream of a transmitter that sends nothing else.
type testPattern struct {
	transmitter *modem.Transmitter
	streams     [][]byte
	// The pattern ends at either count, unless that is 0.
	packets, samples int64
}

func newTestPattern(t *modem.Transmitter, size int) *testPattern {
	p := &testPattern{transmitter: t}
	for range 1 + t.ExtraStreams() {
		p.streams = append(p.streams, make([]byte, size))
	}
	return p
}

func (p *testPattern) ended() bool {
	sent := p.transmitter.Stats()
	return p.packets > 0 && sent.Packets >= p.packets || p.samples > 0 && sent.Samples >= p.samples
}

func (p *testPattern) Next(context.Context) (modem.Packet, error) {
	if p.ended() {
		return modem.Packet{}, io.EOF
	}
	for i, s := range p.streams {
		pattern.Fill(s, uint32(p.transmitter.Stats().Packets), i)
	}
	return modem.Packet{Kind: modem.KindTest, Data: p.streams[0], Extra: p.streams[1:]}, nil
}
