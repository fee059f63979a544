// Package air is one stretch of simulated air, in real time on a Unix socket,
// and the stations that share it.
//
// Only bursts cross the socket, each stamped with its time on air. The server
// sends a burst through the channel to every station that is tuned to it, and
// each station sums what arrives and adds its own noise, so silence costs the
// server nothing. A burst that a busy machine delivers late is heard late, but whole.
package air

import (
	"bufio"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"math"
	"time"
	"unsafe"

	"github.com/ofdmlink/ofdmlink/sim"
)

// Both ends are on one machine, so everything is in its own byte order.
var order = binary.NativeEndian

// magic begins what either end says. Its last byte is the protocol's version.
var magic = [8]byte{'o', 'f', 'd', 'm', 'a', 'i', 'r', 1}

var errStranger = errors.New("the other end is not this version of ofdmlink")

const (
	minRate, maxRate = 1e3, 64e6
	// maxPiece bounds the samples in one message.
	maxPiece = 1 << 14
	// greetingTime is how long either end waits for the other's first words.
	greetingTime = 5 * time.Second
)

// Tuning describes one of a station's two streams. The zero value is no stream.
type Tuning struct {
	// Rate is in samples per second.
	Rate float64
	// Frequency is the signal's, in Hz. With 0 a station hears, and is heard on, every frequency.
	Frequency float64
	// Offset is how far above the stream's centre the signal lies, in Hz.
	Offset float64
	// Width is the band that the signal occupies, in Hz.
	Width float64
}

func (t Tuning) check() error {
	if t == (Tuning{}) || t.Rate >= minRate && t.Rate <= maxRate && t.Frequency >= 0 && t.Frequency <= 1e12 &&
		math.Abs(t.Offset) <= t.Rate/2 && t.Width > 0 && t.Width <= t.Rate {
		return nil
	}
	return fmt.Errorf("the air cannot carry a signal %g Hz wide at an offset of %g Hz in %g samples a second: use a rate from 1k to 64M that holds it",
		t.Width, t.Offset, t.Rate)
}

// samples is how many the stream has in d, and duration the reverse.
func (t Tuning) samples(d time.Duration) int64 { return int64(math.Round(d.Seconds() * t.Rate)) }

func (t Tuning) duration(samples int64) time.Duration {
	return time.Duration(float64(samples) / t.Rate * float64(time.Second))
}

// hello is a station's first message.
type hello struct {
	Magic         [8]byte
	Send, Receive Tuning
}

// welcome is the server's answer, which follows the magic as a gob.
type welcome struct {
	// Began is when the air's clock read zero, in Unix nanoseconds.
	Began               int64
	Latency, Turnaround time.Duration
	Front               frontEnd
}

// frontEnd is the part of the channel that belongs to the receiver alone. It is no
// sim.Config, which may hold what a gob cannot.
type frontEnd struct {
	Seed                        uint64
	Bandwidth, SNR, SignalPower float64
	IQGain, IQPhase, DC, Level  float64
	Bits                        int
	Neighbours                  []sim.Neighbour
}

func (f frontEnd) channel(stream Tuning) sim.Config {
	return sim.Config{
		Seed: f.Seed, Bandwidth: f.Bandwidth, SNR: f.SNR, SignalPower: f.SignalPower, Rate: stream.Rate, Offset: stream.Offset,
		IQGain: f.IQGain, IQPhase: f.IQPhase, DC: f.DC, Level: f.Level, Bits: f.Bits, Neighbours: f.Neighbours,
	}
}

func (w welcome) write(to io.Writer) error {
	if _, err := to.Write(magic[:]); err != nil {
		return err
	}
	return gob.NewEncoder(to).Encode(w)
}

func (w *welcome) read(from *bufio.Reader) error {
	var first [len(magic)]byte
	if _, err := io.ReadFull(from, first[:]); err != nil {
		return err
	}
	if first != magic {
		return errStranger
	}
	return gob.NewDecoder(from).Decode(w)
}

// piece is a part of a burst. Its samples follow it.
type piece struct {
	// Start and End are the whole burst's, on the air's clock.
	Start, End time.Duration
	// Sender is the station's number, which the server fills in.
	Sender      uint16
	First, Last bool
	Count       uint32
}

const pieceSize = 24

func (p piece) append(dst []byte, samples []complex64) []byte {
	dst = order.AppendUint64(dst, uint64(p.Start))
	dst = order.AppendUint64(dst, uint64(p.End))
	dst = order.AppendUint16(dst, p.Sender)
	dst = append(dst, flag(p.First), flag(p.Last))
	dst = order.AppendUint32(dst, uint32(len(samples)))
	return append(dst, bytesOf(samples)...)
}

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// pieceReader reads pieces without allocating.
type pieceReader struct {
	from io.Reader
	head [pieceSize]byte
}

// next reads a piece, and its samples into a buffer of maxPiece.
func (r *pieceReader) next(buffer []complex64) (piece, []complex64, error) {
	if _, err := io.ReadFull(r.from, r.head[:]); err != nil {
		return piece{}, nil, err
	}
	h := r.head[:]
	p := piece{
		Start: time.Duration(order.Uint64(h)), End: time.Duration(order.Uint64(h[8:])),
		Sender: order.Uint16(h[16:]), First: h[18] != 0, Last: h[19] != 0, Count: order.Uint32(h[20:]),
	}
	if p.Count > maxPiece || p.Start < 0 || p.End < p.Start {
		return piece{}, nil, errStranger
	}
	_, err := io.ReadFull(r.from, bytesOf(buffer[:p.Count]))
	return p, buffer[:p.Count], err
}

func bytesOf(samples []complex64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(samples))), 8*len(samples))
}
