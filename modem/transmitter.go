package modem

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/limiter"
	"github.com/ofdmlink/ofdmlink/radio"
)

// TransmitterConfig is how to send. The zero value sends the default profile's
// bursts back to back.
type TransmitterConfig struct {
	Profile *Profile
	// MCS is one of Profile.MCSs, or empty for the profile's default.
	MCS string
	// Gap is the silence after each burst.
	Gap time.Duration
	// DutyCycle, if not zero, is the largest share of the time that is spent
	// sending, up to 1. It lengthens the gaps.
	DutyCycle float64
	// Boost raises the mean power, and limits the peaks so that they still fit.
	Boost Boost
	// LeadIn is extra signal before each burst, for an amplifier that switches on late.
	LeadIn time.Duration
}

// Packet is the payload of one burst.
type Packet struct {
	Kind Kind
	// Data has 1 to MaxPacket bytes. It may be empty if an extra stream is not.
	Data []byte
	// Extra has the less protected streams of a hierarchical profile, up to
	// MaxPacket bytes each. The longest stream sets the length of the burst.
	Extra [][]byte
}

// TransmitterStats counts what has been sent.
type TransmitterStats struct {
	Packets int64
	Bytes   int64         // in all streams
	Samples int64         // given to the sink on each channel, gaps included
	AirTime time.Duration // of the bursts alone
}

// Transmitter sends packets to a sink. Only Stats may be called during a Send.
type Transmitter struct {
	config    TransmitterConfig
	mcs       framing.MCS
	sink      radio.Sink
	info      radio.Info
	maker     *burstMaker
	resampler *resample.Resampler // nil at the waveform's own rate
	seq       uint32

	streams        [][]byte
	resampled, out []complex64

	mu    sync.Mutex
	stats TransmitterStats
}

// silenceRun bounds the samples of silence in one write, so that a long gap
// needs no memory and can be interrupted.
const silenceRun = 1 << 15

// NewTransmitter prepares to send to sink, which the caller closes afterwards.
func NewTransmitter(sink radio.Sink, config TransmitterConfig) (*Transmitter, error) {
	t := &Transmitter{config: config, sink: sink, info: sink.Info()}
	if err := t.configure(); err != nil {
		return nil, err
	}
	p := t.config.Profile
	if err := p.fits(t.info); err != nil {
		return nil, err
	}
	if t.info.Rate != p.Rate() {
		var err error
		if t.resampler, err = resample.New(p.Rate(), t.info.Rate, passband(p, t.info.Rate, 0.43)); err != nil {
			return nil, err
		}
	}
	leadIn, err := leadInSamples(config.LeadIn, p)
	if err != nil {
		return nil, err
	}
	t.maker = newBurstMaker(p.p.Scheme, leadIn)
	return t, nil
}

// passband is the given share of the waveform's rate, or what a slower stream has room for.
func passband(p *Profile, rate, share float64) float64 { return min(share*p.Rate(), 0.485*rate) }

func (t *Transmitter) configure() (err error) {
	c := &t.config
	if c.Profile, err = c.Profile.orDefault(); err != nil {
		return err
	}
	if c.Gap < 0 {
		return errkind.Errorf(ErrConfig, "the gap of %v is negative: use 0 or more", c.Gap)
	}
	if !(c.DutyCycle >= 0 && c.DutyCycle <= 1) {
		return errkind.Errorf(ErrConfig, "the duty cycle of %v is out of range: use a share between 0 and 1", c.DutyCycle)
	}
	return cmp.Or(t.SetMCS(c.MCS), t.SetBoost(c.Boost))
}

// SetMCS chooses the MCS of the packets that follow, as TransmitterConfig.MCS does.
func (t *Transmitter) SetMCS(name string) error {
	p := t.config.Profile
	mcs, err := p.parseMCS(name)
	if err == nil {
		t.mcs, t.streams = mcs, scratch.Resize(t.streams, p.p.Scheme.Streams(mcs))
	}
	return err
}

// AirTime is how long the burst for a packet of so many bytes would last at the present MCS, without its gap.
func (t *Transmitter) AirTime(bytes int) (time.Duration, error) {
	if err := checkLength(bytes); err != nil {
		return 0, err
	}
	p := t.config.Profile
	samples := t.maker.leadIn + burstLen(p.p.Scheme, framing.Header{MCS: t.mcs, Length: bytes})
	return time.Duration(float64(samples) / p.Rate() * float64(time.Second)), nil
}

// ExtraStreams is the most entries that Packet.Extra may have.
func (t *Transmitter) ExtraStreams() int { return len(t.streams) - 1 }

// Send writes one whole burst and its gap. Packets are numbered from 0. If ctx
// ends, the burst is still finished, but a long gap is cut short.
func (t *Transmitter) Send(ctx context.Context, p Packet) error {
	h, bytes, err := t.prepare(p)
	if err != nil {
		return err
	}
	burst := t.convert(t.maker.make(h, t.streams, t.boostAt(h.MCS)))
	gap := t.config.Gap.Seconds() * t.info.Rate
	if d := t.config.DutyCycle; d > 0 {
		gap = max(gap, math.Ceil(float64(burst)*(1/d-1)))
	}
	left := int64(math.Round(gap))
	if left, err = t.write(left); err != nil {
		return err
	}
	t.seq = (t.seq + 1) % framing.SeqModulus
	t.mu.Lock()
	t.stats.Packets++
	t.stats.Bytes += int64(bytes)
	t.stats.AirTime += time.Duration(float64(burst) / t.info.Rate * float64(time.Second))
	t.mu.Unlock()
	for left > 0 && err == nil && ctx.Err() == nil {
		t.out = t.out[:0]
		left, err = t.write(left)
	}
	return err
}

// prepare checks a packet, sets the streams and returns its header and size.
func (t *Transmitter) prepare(p Packet) (h framing.Header, bytes int, err error) {
	if len(p.Extra) > t.ExtraStreams() {
		return h, 0, errkind.Errorf(ErrPacket, "profile %s at %s carries %d extra streams, not %d: use a hierarchical profile, or a larger constellation",
			t.config.Profile.Name(), t.mcs, t.ExtraStreams(), len(p.Extra))
	}
	if p.Kind >= framing.Kinds {
		return h, 0, errkind.Errorf(ErrPacket, "packet kind %d is unknown", p.Kind)
	}
	clear(t.streams)
	t.streams[0] = p.Data
	copy(t.streams[1:], p.Extra)
	h = framing.Header{Version: framing.Version1, Profile: t.config.Profile.p.Code, MCS: t.mcs, Kind: uint8(p.Kind), Seq: t.seq}
	for _, s := range t.streams {
		h.Length = max(h.Length, len(s))
		bytes += len(s)
	}
	return h, bytes, checkLength(h.Length)
}

func checkLength(bytes int) error {
	switch {
	case bytes <= 0:
		return ErrEmptyPacket
	case bytes > MaxPacket:
		return errkind.Errorf(ErrPacketTooLong, "a packet of %d bytes is too long: split it into pieces of at most %d", bytes, MaxPacket)
	}
	return nil
}

// convert puts a burst into out at the sink's rate and offset, and returns its length there.
func (t *Transmitter) convert(antennas [][]complex64) (n int) {
	channels := t.info.Channels
	for a, x := range antennas {
		if t.resampler != nil {
			t.resampled = t.resampler.Flush(t.resampler.Process(t.resampled[:0], x))
			x = t.resampled
		}
		if t.info.Offset != 0 {
			vec.Rotate(x, x, 0, 2*math.Pi*t.info.Offset/t.info.Rate)
		}
		if t.config.Boost != 0 {
			// The limiter leaves a rare peak a little too high, and not every converter saturates.
			vec.Limit(x, x, limiter.Peak)
		}
		n = len(x)
		if channels == 1 {
			t.out = append(t.out[:0], x...)
			break
		}
		if a == 0 {
			t.out = scratch.Resize(t.out, n*channels)
			clear(t.out)
		}
		for i, sample := range x {
			t.out[i*channels+a] = sample
		}
	}
	return n
}

// write sends out and then some of the silence, and returns how much of that is left.
func (t *Transmitter) write(silence int64) (left int64, err error) {
	run, n := min(silence, silenceRun), len(t.out)
	zeros := int(run) * t.info.Channels
	t.out = slices.Grow(t.out, zeros)[:n+zeros]
	clear(t.out[n:])
	if err := t.sink.Write(t.out); err != nil {
		return 0, err
	}
	t.mu.Lock()
	t.stats.Samples += int64(len(t.out) / t.info.Channels)
	t.mu.Unlock()
	return silence - run, nil
}

// Stats returns the counts so far.
func (t *Transmitter) Stats() TransmitterStats {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.stats
}
