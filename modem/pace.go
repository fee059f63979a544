package modem

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
)

// IdentifyEvery is how long after its last burst a station should identify, to
// stay within the ten minutes that amateur rules allow.
const IdentifyEvery = 9 * time.Minute

// silenceRun bounds the samples of silence in one write, so that a long gap
// needs no memory and can be interrupted.
const silenceRun = 1 << 15

// Identify sends a burst that has the station's name and no packet, and does
// nothing if there is no name. Every burst carries the name, so this is for
// the end of a transmission, and for pauses of IdentifyEvery between Sends.
func (t *Transmitter) Identify(ctx context.Context) error {
	if t.config.Station == "" {
		return nil
	}
	burst := t.modulate(Packet{Kind: KindIdentification})
	if err := t.awaitBudget(ctx, t.duration(burst)); err != nil {
		return err
	}
	left, err := t.emit(ctx, burst, t.gapAfter(burst, min(t.config.Gap, t.duration(silenceRun))))
	if err != nil {
		return err
	}
	return t.pause(ctx, left)
}

func (t *Transmitter) duration(samples int64) time.Duration {
	return time.Duration(float64(samples) / t.info.Rate * float64(time.Second))
}

// now is the time by the samples that were written. A live sink's idle time is
// missing from it, which can only lower the true duty cycle.
func (t *Transmitter) now() time.Duration { return t.duration(t.stats.Samples) }

// gapAfter is the silence after a burst: the least, or what spreads the duty cycle evenly.
func (t *Transmitter) gapAfter(burst int64, least time.Duration) int64 {
	gap := least.Seconds() * t.info.Rate
	if d := t.config.DutyCycle; d > 0 {
		gap = max(gap, math.Ceil(float64(burst)*(1/d-1)))
	}
	return int64(math.Round(gap))
}

// identification is the air time that must stay in the budget for a last Identify.
func (t *Transmitter) identification() time.Duration {
	if t.config.Station == "" || t.budget == nil {
		return 0
	}
	// Twice, for what resampling and a longer label may add.
	return 2 * t.airTime(0)
}

// awaitBudget writes silence until the last hour has room for so much air time.
// Even gaps alone would let an hour that begins and ends with a burst hold too much.
func (t *Transmitter) awaitBudget(ctx context.Context, air time.Duration) error {
	wait, ok := t.budget.Wait(t.now(), air)
	if !ok {
		return errkind.Errorf(ErrPacketTooLong, "a burst needs %v on air, and the duty cycle allows %v in an hour: use shorter packets, a faster MCS or a higher duty cycle",
			air.Round(time.Millisecond), t.budget.Allowance().Round(time.Millisecond))
	}
	if wait == 0 {
		return nil
	}
	if err := t.pause(ctx, int64(math.Ceil(wait.Seconds()*t.info.Rate))); err != nil {
		return err
	}
	return ctx.Err()
}

// emit writes the modulated burst with the start of its gap, and returns how much of that is left.
func (t *Transmitter) emit(ctx context.Context, burst, gap int64) (left int64, err error) {
	run := min(gap, silenceRun)
	t.budget.Spend(t.now(), t.duration(burst))
	if err := t.convert(ctx, burst); err != nil {
		return 0, err
	}
	t.out = t.withSilence(t.out, run)
	if err := t.write(t.out); err != nil {
		return 0, err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.stats.Bursts++
	t.stats.AirTime += t.duration(burst)
	return gap - run, nil
}

// rest writes the rest of a gap. In a long one a station identifies, if the duty cycle lets it.
func (t *Transmitter) rest(ctx context.Context, left int64) error {
	for every := int64(IdentifyEvery.Seconds() * t.info.Rate); left > every && t.config.Station != ""; left -= every {
		if err := t.pause(ctx, every); err != nil || ctx.Err() != nil {
			return err
		}
		burst := t.modulate(Packet{Kind: KindIdentification})
		if wait, ok := t.budget.Wait(t.now(), t.duration(burst)); ok && wait == 0 {
			if _, err := t.emit(ctx, burst, 0); err != nil {
				return err
			}
		}
	}
	return t.pause(ctx, left)
}

// pause writes silence, or less of it if ctx ends.
func (t *Transmitter) pause(ctx context.Context, samples int64) error {
	for ; samples > 0 && ctx.Err() == nil; samples -= silenceRun {
		t.silence = t.withSilence(t.silence[:0], min(samples, silenceRun))
		if err := t.write(t.silence); err != nil {
			return err
		}
	}
	return nil
}

func (t *Transmitter) withSilence(x []complex64, samples int64) []complex64 {
	n, zeros := len(x), int(samples)*t.info.Channels
	x = slices.Grow(x, zeros)[:n+zeros]
	clear(x[n:])
	return x
}

func (t *Transmitter) write(x []complex64) error {
	if err := t.sink.Write(x); err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.stats.Samples += int64(len(x) / t.info.Channels)
	return nil
}
