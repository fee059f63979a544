// Package endtoend sends random packets through the whole transmitter, a simulated
// channel and the whole receiver, which is told nothing about the channel.
package endtoend

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

const (
	defaultPacketSize = 1000
	gap               = 2 * time.Millisecond
	// probePackets is the number of bursts whose energy stands for all.
	probePackets = 16
	// payloadStream keeps the payloads' random numbers apart from the channel's.
	payloadStream = math.MaxUint64
)

// Config is what to send. The zero value is 1000-byte packets in the default mode.
type Config struct {
	Profile    *modem.Profile
	MCS        string
	Boost      modem.Boost
	PacketSize int
	// Extra fills the less protected streams of a hierarchical profile too, and
	// counts their bits as payload.
	Extra bool
}

// Link is a mode whose bursts have been measured. It is safe for concurrent use.
type Link struct {
	config  Config
	streams int
	// Of one burst at the profile's rate, on each antenna.
	energy, samples float64
}

// New checks a mode and measures its bursts.
func New(c Config) (*Link, error) {
	if c.PacketSize = cmp.Or(c.PacketSize, defaultPacketSize); c.PacketSize < 1 || c.PacketSize > modem.MaxPacket {
		return nil, fmt.Errorf("the packet size must be from 1 to %d bytes, not %d", modem.MaxPacket, c.PacketSize)
	}
	if c.Profile == nil {
		var err error
		if c.Profile, err = modem.LoadProfile(modem.Profiles()[0]); err != nil {
			return nil, err
		}
	}
	meter := &energyMeter{info: radio.Info{Rate: c.Profile.Rate(), Channels: c.Profile.Antennas()}}
	tx, err := modem.NewTransmitter(meter, modem.TransmitterConfig{Profile: c.Profile, MCS: c.MCS, Boost: c.Boost})
	if err != nil {
		return nil, err
	}
	l := &Link{config: c, streams: 1}
	if c.Extra {
		l.streams += tx.ExtraStreams()
	}
	if err := l.send(context.Background(), tx, 0, probePackets); err != nil {
		return nil, err
	}
	l.energy = meter.energy / float64(probePackets*c.Profile.Antennas())
	l.samples = float64(tx.Stats().Samples) / probePackets
	return l, nil
}

// energyMeter is a sink that adds up what it is given.
type energyMeter struct {
	info   radio.Info
	energy float64
}

func (m *energyMeter) Info() radio.Info { return m.info }
func (m *energyMeter) Close() error     { return nil }

func (m *energyMeter) Write(src []complex64) error {
	m.energy += float64(vec.Energy(src))
	return nil
}

// SNR returns the SNR, in dB, that gives an Eb/N0. Eb is all the energy of a
// burst (preamble, header, pilots and guards too) per payload bit, as it
// reaches one antenna.
func (l *Link) SNR(ebN0 float64) float64 {
	return ebN0 + 10*math.Log10(float64(8*l.config.PacketSize*l.streams)/l.samples)
}

// Report is what came of a run.
type Report struct {
	Sent int
	// Delivered counts the packets that arrived byte for byte, and
	// ExtraDelivered the same for each extra stream.
	Delivered      int
	ExtraDelivered []int
	// Wrong counts the payloads that passed their CRC but were not what was sent.
	Wrong int
	// BitErrors counts each stream's wrong bits, whether the CRC held or not.
	// Of a packet that gave no bits, half are taken as wrong.
	BitErrors []int
	// Frames has every frame that the receiver gave, without its slices.
	Frames []modem.Frame
	Stats  modem.ReceiverStats
	Truth  sim.Truth
}

// Lost returns the number of packets that did not arrive.
func (r Report) Lost() int { return r.Sent - r.Delivered }

// Run sends packets 2 ms apart through a channel to a new receiver. The
// channel's seed decides the payloads too. Its bandwidth, signal power and
// transmitting antennas are set to suit the profile.
func (l *Link) Run(ctx context.Context, channel sim.Config, packets int) (Report, error) {
	p := l.config.Profile
	channel.Bandwidth, channel.TxAntennas, channel.SignalPower = p.Rate(), p.Antennas(), l.energy/l.samples
	air, err := sim.NewRadio(channel)
	if err != nil {
		return Report{}, err
	}
	sink := air.Sink()
	tx, err := modem.NewTransmitter(sink, modem.TransmitterConfig{Profile: p, MCS: l.config.MCS, Boost: l.config.Boost, Gap: gap})
	if err != nil {
		return Report{}, err
	}
	rx, err := modem.NewReceiver(air.Source(), modem.ReceiverConfig{Profile: p, Workers: 1})
	if err != nil {
		return Report{}, err
	}

	sent := make(chan error, 1)
	go func() {
		// The first burst has a gap before it, like all the others.
		silence := make([]complex64, int(gap.Seconds()*sink.Info().Rate)*p.Antennas())
		sent <- errors.Join(sink.Write(silence), l.send(ctx, tx, channel.Seed, packets), sink.Close())
	}()
	c := checker{payloads: l.newPayloads(channel.Seed), Report: Report{Sent: packets, ExtraDelivered: make([]int, l.streams-1)}}
	c.BitErrors = slices.Repeat([]int{packets * 4 * l.config.PacketSize}, l.streams)
	err = rx.Run(ctx, func(f *modem.Frame) error {
		c.check(f)
		return nil
	})
	sendErr := <-sent
	c.Stats, c.Truth = rx.Stats(), air.Truth()
	return c.Report, cmp.Or(ctx.Err(), err, sendErr)
}

func (l *Link) send(ctx context.Context, tx *modem.Transmitter, seed uint64, packets int) error {
	payloads := l.newPayloads(seed)
	for i := range packets {
		streams := payloads.of(i)
		if err := tx.Send(ctx, modem.Packet{Data: streams[0], Extra: streams[1:]}); err != nil {
			return err
		}
	}
	return nil
}

// payloads makes the streams of any packet from its number, so that the
// receiving end need not keep what was sent.
type payloads struct {
	seed    uint64
	rng     *random.Rand
	streams [][]byte
}

func (l *Link) newPayloads(seed uint64) payloads {
	p := payloads{seed: seed, rng: random.New()}
	for range l.streams {
		p.streams = append(p.streams, make([]byte, l.config.PacketSize))
	}
	return p
}

func (p payloads) of(packet int) [][]byte {
	p.rng.Seed(p.seed, payloadStream, uint64(packet))
	for _, s := range p.streams {
		p.rng.Bytes(s)
	}
	return p.streams
}

// checker compares frames with what was sent.
type checker struct {
	Report
	payloads payloads
	next     int // the earliest packet that may still come
	counted  int // the earliest whose bits are not counted yet
}

func (c *checker) check(f *modem.Frame) {
	packet := c.next + (int(f.Seq)-c.next%framing.SeqModulus+framing.SeqModulus)%framing.SeqModulus
	want := c.payloads.of(packet)
	judge := func(got modem.Stream, want []byte, delivered *int) {
		if got.OK && bytes.Equal(got.Data, want) {
			*delivered++
			c.next = packet + 1
		} else if got.OK {
			c.Wrong++
		}
	}
	judge(modem.Stream{OK: f.OK, Data: f.Data}, want[0], &c.Delivered)
	for i := range min(len(f.Extra), len(c.ExtraDelivered)) {
		judge(f.Extra[i], want[i+1], &c.ExtraDelivered[i])
	}
	if packet >= c.counted && packet < c.Sent {
		c.counted = packet + 1
		c.countBits(0, f.Data, want[0])
		for i := range min(len(f.Extra), len(c.ExtraDelivered)) {
			c.countBits(i+1, f.Extra[i].Data, want[i+1])
		}
	}
	kept := *f
	kept.Data, kept.Extra, kept.Constellation, kept.Response = nil, nil, nil, nil
	kept.Paths, kept.Impulse = nil, nil
	c.Frames = append(c.Frames, kept)
}

// countBits replaces the guess that half of a packet's bits are wrong, for the bytes that came.
func (c *checker) countBits(stream int, got, want []byte) {
	for i := range min(len(got), len(want)) {
		c.BitErrors[stream] += bits.OnesCount8(got[i]^want[i]) - 4
	}
}
