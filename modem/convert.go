package modem

import (
	"context"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/limiter"
)

// A burst is one write, unless it has over longBurst samples at the sink's rate. A narrow
// one can last 20 s, which whole would take gigabytes and could not be stopped.
const (
	longBurst = 1 << 23
	// burstPiece lasts long enough for the next to be ready in time.
	burstPiece = 1 << 21
)

// convert puts the modulated burst, of so many samples, into out at the sink's rate
// and offset. Of a long one it writes all but the end.
func (t *Transmitter) convert(ctx context.Context, samples int64) error {
	var written int
	for a, x := range t.burst {
		if t.resampler == nil {
			t.place(a, x, 0)
			continue
		}
		piece := int(burstPiece * t.config.Profile.Rate() / t.info.Rate)
		for ; samples > longBurst && len(t.burst) == 1 && len(x) > piece; x = x[piece:] {
			t.resampled = t.resampler.Process(t.resampled[:0], x[:piece])
			t.place(a, t.resampled, written)
			written += len(t.resampled)
			err := t.write(t.out)
			if err == nil && t.info.Live {
				err = ctx.Err()
			}
			if err != nil {
				t.resampler.Reset()
				return err
			}
		}
		t.resampled = t.resampler.Flush(t.resampler.Process(t.resampled[:0], x))
		t.place(a, t.resampled, written)
	}
	return nil
}

// place moves an antenna's samples, which begin so far into the burst, to the sink's offset and into out.
func (t *Transmitter) place(antenna int, x []complex64, from int) {
	if step := 2 * math.Pi * t.info.Offset / t.info.Rate; step != 0 {
		vec.Rotate(x, x, step*float64(from), step)
	}
	if t.config.Boost != 0 {
		// The limiter leaves a rare peak a little too high, and not every converter saturates.
		vec.Limit(x, x, limiter.Peak)
	}
	if t.gain != 1 {
		vec.Scale(x, x, complex(t.gain, 0))
	}
	channels := t.info.Channels
	if channels == 1 {
		t.out = append(t.out[:0], x...)
		return
	}
	if antenna == 0 {
		t.out = scratch.Resize(t.out, len(x)*channels)
		clear(t.out)
	}
	for i, sample := range x {
		t.out[i*channels+antenna] = sample
	}
}
