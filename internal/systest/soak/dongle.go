package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/rtlwire"
	"github.com/ofdmlink/ofdmlink/internal/payload/pattern"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

const (
	rate       = 2e6
	packetSize = 1000
	// maxCut is the longest run of samples that a gap takes: over two bursts.
	maxCut       = 40000
	acceptWithin = 30 * time.Second
)

// dongle is an rtl_tcp server without a clock. It sends numbered packets
// through the cheap channel, and loses samples on demand.
type dongle struct {
	listener    *net.TCPListener
	conn        net.Conn
	channel     *sim.Channel
	transmitter *modem.Transmitter
	random      *rand.Rand
	packet      [packetSize]byte
	air         []complex64
	raw         []byte

	// The next cut samples are lost, after skip more have passed.
	skip, cut int
	samples   int64 // that were sent
}

func newDongle() (d *dongle, err error) {
	d = &dongle{random: rand.New(rand.NewPCG(1, 2))}
	config, err := sim.Preset("cheap")
	if err != nil {
		return nil, err
	}
	config.SNR, config.Seed = 12, 1
	if d.channel, err = sim.New(config); err != nil {
		return nil, err
	}
	if d.transmitter, err = modem.NewTransmitter(d, modem.TransmitterConfig{Gap: 2 * time.Millisecond}); err != nil {
		return nil, err
	}
	d.listener, err = net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	return d, err
}

// connect drops the client, if there is one, and waits for it to return.
func (d *dongle) connect() (err error) {
	if d.conn != nil {
		d.conn.Close()
	}
	if err := d.listener.SetDeadline(time.Now().Add(acceptWithin)); err != nil {
		return err
	}
	conn, err := d.listener.Accept()
	if err != nil {
		return err
	}
	d.conn = conn
	go func() { _, _ = io.Copy(io.Discard, conn) }() // commands change nothing; this ends with the connection
	_, err = conn.Write(rtlwire.Greeting{Tuner: rtlwire.TunerR820T, GainCount: 29}.Append(nil))
	return err
}

func (d *dongle) sent() int64 { return d.transmitter.Stats().Packets }

func (d *dongle) send(ctx context.Context) error {
	fillPacket(d.packet[:], d.sent())
	return d.transmitter.Send(ctx, modem.Packet{Data: d.packet[:]})
}

// loseSamples makes a gap somewhere in the next burst. Like rtl_tcp, it tells nobody.
func (d *dongle) loseSamples() { d.skip, d.cut = d.random.IntN(15000), 1+d.random.IntN(maxCut) }

func (d *dongle) Info() radio.Info { return radio.Info{Rate: rate, Channels: 1} }

func (d *dongle) Write(src []complex64) error {
	d.air = d.channel.Process(d.air[:0], src)
	from := min(d.skip, len(d.air))
	n := min(d.cut, len(d.air)-from)
	d.air, d.skip, d.cut = slices.Delete(d.air, from, from+n), d.skip-from, d.cut-n
	d.raw = slices.Grow(d.raw[:0], 2*len(d.air))[:2*len(d.air)]
	vec.ToCU8(d.raw, d.air)
	d.samples += int64(len(d.air))
	_, err := d.conn.Write(d.raw)
	return err
}

func (d *dongle) Close() error {
	err := d.listener.Close()
	if d.conn != nil {
		err = errors.Join(err, d.conn.Close())
	}
	return err
}

// fillPacket makes a packet that begins with its own number.
func fillPacket(dst []byte, number int64) {
	pattern.Fill(dst, uint32(number), 0)
	binary.BigEndian.PutUint64(dst, uint64(number))
}

// readPacket returns a packet's number, and whether all of it is as sent.
func readPacket(data []byte) (number int64, right bool) {
	var want [packetSize]byte
	number = int64(binary.BigEndian.Uint64(data))
	fillPacket(want[:], number)
	return number, bytes.Equal(data, want[:])
}
