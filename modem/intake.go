package modem

import (
	"context"
	"errors"
	"io"

	"github.com/ofdmlink/ofdmlink/radio"
)

// readSize, in samples of each channel, keeps a read in the processor's cache.
const readSize = 1 << 14

// searcher finds the frames in a source's samples, and gives them to the pool.
type searcher interface {
	// consume takes the next samples, which follow so many that were lost.
	consume(samples []complex64, lost int64)
	// finish ends the stream, which a stop may have cut.
	finish(stopped bool)
	// report brings the receiver's counts up to date.
	report()
}

// searchLive searches what another goroutine reads into the ring, and sends that one's outcome to reading.
func (r *Receiver) searchLive(ctx context.Context, s searcher, reading chan<- error) {
	ring := r.backlog.ring
	context.AfterFunc(ctx, ring.Close)
	go func() {
		reading <- r.readLive(ctx)
		ring.Close()
	}()
	for {
		samples, lost := ring.Peek(readSize * r.info.Channels)
		if len(samples) == 0 {
			s.finish(ctx.Err() != nil)
			return
		}
		s.consume(samples, lost)
		r.backlog.release(len(samples))
	}
}

// readLive moves samples from the source into the ring, or drops them if that is full.
func (r *Receiver) readLive(ctx context.Context) error {
	channels, ring := r.info.Channels, r.backlog.ring
	overflow := make([]complex64, readSize*channels)
	for dropping := false; ctx.Err() == nil; {
		var space []complex64
		// Refilling each scrap of room at once would cut every frame to pieces.
		if !dropping || ring.Fill() <= hurryAt {
			space = r.backlog.awaitRoom(readSize * channels)
		}
		full := len(space) == 0
		if full {
			space = overflow
		}
		n, err := r.source.Read(space)
		gap, isGap := errors.AsType[*radio.GapError](err)
		switch {
		case ended(ctx, err):
			return nil
		case isGap:
			ring.MarkGap(gap.Samples)
			r.countGap(gap.Samples, true)
		case err != nil:
			return err
		case full:
			ring.MarkGap(int64(n / channels))
			r.countGap(int64(n/channels), !dropping)
		default:
			r.backlog.commit(n)
		}
		dropping = full
	}
	return nil
}

// ended tells whether a read was the last. After a stop the source is about to be closed, so its errors mean nothing.
func ended(ctx context.Context, err error) bool { return ctx.Err() != nil || errors.Is(err, io.EOF) }

func (r *Receiver) countGap(samples int64, fresh bool) {
	r.count(func(s *ReceiverStats) {
		s.LostSamples += samples
		if fresh {
			s.Overruns++
		}
	})
}
