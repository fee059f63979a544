package modem

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/base/duty"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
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
	// DutyCycle, if not zero, is the largest share of any hour that is spent
	// sending, up to 1. It lengthens the gaps.
	DutyCycle float64
	// Boost raises the mean power, and limits the peaks so that they still fit.
	Boost Boost
	// LeadIn is extra signal before each burst, for an amplifier that switches on late.
	LeadIn time.Duration

	// AirFormat is 1 or 2. Zero means 1, unless the profile or a field below needs 2.
	AirFormat int
	// Station, if not empty, is a name that every burst carries in plain ASCII. See ParseStation.
	Station string
	// Key, if not nil, encrypts and authenticates the packets, or with Readable only authenticates them.
	Key      *Key
	Readable bool
}

// Packet is the payload of one burst.
type Packet struct {
	Kind Kind
	// Data has 1 to MaxPacket bytes. It may be empty if an extra stream is not.
	Data []byte
	// Extra has the less protected streams of a hierarchical profile, up to
	// MaxPacket bytes each. The longest stream sets the length of the burst.
	Extra [][]byte
	// More has further packets of the same kind that share the burst, in air
	// format 2 and without Extra. All the packets together, with ShareCost for
	// each, may have MaxPacket bytes.
	More [][]byte
}

// ShareCost is the most bytes that a packet adds to its own in a shared burst.
const ShareCost = 2

// TransmitterStats counts what has been sent.
type TransmitterStats struct {
	Packets int64
	Bursts  int64         // those that only identify included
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
	packer    *packer
	budget    *duty.Budget
	level     float64                  // in dB, at most 0
	makers    map[*Profile]*burstMaker // nil until SetProfile

	burst                   [][]complex64 // for each antenna, at the waveform's rate
	gain                    float32       // of that burst, as an amplitude
	resampled, out, silence []complex64

	mu    sync.Mutex
	stats TransmitterStats
}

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
	t.maker, t.budget = newBurstMaker(p.p, leadIn), duty.New(config.DutyCycle)
	return t, nil
}

// passband is the given share of the waveform's rate, or what a slower stream has room for.
func passband(p *Profile, rate, share float64) float64 { return min(share*p.Rate(), 0.485*rate) }

func (t *Transmitter) configure() (err error) {
	c := &t.config
	if c.Profile, err = c.Profile.orDefault(); err != nil {
		return err
	}
	if c.Profile.auto != nil {
		return errkind.Errorf(ErrProfile, "profile %s only receives: name the one to send", AutoProfile)
	}
	if c.Gap < 0 {
		return errkind.Errorf(ErrConfig, "the gap of %v is negative: use 0 or more", c.Gap)
	}
	if !(c.DutyCycle >= 0 && c.DutyCycle <= 1) {
		return errkind.Errorf(ErrConfig, "the duty cycle of %v is out of range: use a share between 0 and 1", c.DutyCycle)
	}
	if t.packer, err = newPacker(c); err != nil {
		return err
	}
	return cmp.Or(t.SetMCS(c.MCS), t.SetBoost(c.Boost))
}

// SetMCS chooses the MCS of the packets that follow, as TransmitterConfig.MCS does.
func (t *Transmitter) SetMCS(name string) error {
	mcs, err := t.config.Profile.parseMCS(name)
	if err == nil {
		t.mcs = mcs
	}
	return err
}

// AirTime is how long the burst for a packet of so many bytes would last at the present MCS, without its gap.
func (t *Transmitter) AirTime(bytes int) (time.Duration, error) {
	if err := checkLength(bytes); err != nil {
		return 0, err
	}
	return t.airTime(bytes), nil
}

func (t *Transmitter) airTime(bytes int) time.Duration {
	p := t.config.Profile
	samples := t.maker.leadIn + burstLen(p.p, t.packer.announce(t.mcs, bytes))
	return time.Duration(float64(samples) / p.Rate() * float64(time.Second))
}

// AirFormat is the air format that is sent, 1 or 2.
func (t *Transmitter) AirFormat() int { return int(t.packer.header.Version) }

// ExtraStreams is the most entries that Packet.Extra may have.
func (t *Transmitter) ExtraStreams() int { return t.config.Profile.p.Scheme.Streams(t.mcs) - 1 }

// Send writes one whole burst and its gap. Packets are numbered from 0. If ctx
// ends, the burst is still finished, but a long gap is cut short. Only a burst that has to
// wait for the duty cycle, or lasts seconds on a live sink, is then given up, and ctx's error returned.
func (t *Transmitter) Send(ctx context.Context, p Packet) error {
	if len(p.Extra) > t.ExtraStreams() {
		return errkind.Errorf(ErrPacket, "profile %s at %s carries %d extra streams, not %d: use a hierarchical profile, or a larger constellation",
			t.config.Profile.Name(), t.mcs, t.ExtraStreams(), len(p.Extra))
	}
	if err := t.packer.check(p); err != nil {
		return err
	}
	burst := t.modulate(p)
	if err := t.awaitBudget(ctx, t.duration(burst)+t.identification()); err != nil {
		return err
	}
	left, err := t.emit(ctx, burst, t.gapAfter(burst, t.config.Gap))
	if err != nil {
		return err
	}
	t.count(p)
	return t.rest(ctx, left)
}

// modulate puts a packet's burst into burst, and returns its length at the sink's rate.
func (t *Transmitter) modulate(p Packet) int64 {
	h, streams := t.packer.pack(p, t.mcs, 1+t.ExtraStreams())
	if t.gain = 1; p.Kind != KindIdentification {
		t.gain = float32(decibel.Power(t.level / 2))
	}
	t.burst = t.maker.make(h, streams, t.boostAt(h.MCS))
	return int64(math.Ceil(float64(len(t.burst[0])) * t.info.Rate / t.config.Profile.Rate()))
}

func (t *Transmitter) count(p Packet) {
	t.packer.advance(1 + len(p.More))
	t.mu.Lock()
	defer t.mu.Unlock()
	t.stats.Packets += int64(1 + len(p.More))
	t.stats.Bytes += int64(len(p.Data) + size(p.Extra) + size(p.More))
}

// Stats returns the counts so far.
func (t *Transmitter) Stats() TransmitterStats {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.stats
}
