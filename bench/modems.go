//go:build linux

package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
)

const (
	packetBytes = 1000
	gapSamples  = 4000
	sampleBytes = 8
	airRate     = 2e6

	payloadFile, sentFile, airFile, receivedFile = "payload", "sent.cf32", "air.cf32", "received"
)

// contender is a modem that writes sentFile and reads airFile.
type contender struct {
	name       string
	antennas   int
	packetSize int // 0 for packetBytes
	transmit   func(packets int) job
	receive    job
	// delivered counts the good packets of a run of receive.
	delivered func(w *workdir, u usage) (float64, error)
}

func (c contender) bytes() int { return cmp.Or(c.packetSize, packetBytes) }

var ours = withProfile("ksp", 1)

func withProfile(profile string, antennas int) contender {
	return contender{
		name: "ofdmlink", antennas: antennas,
		transmit: func(int) job {
			return job{program: "ofdmtx", args: []string{"--profile", profile, "--radio", sentFile, "--in", payloadFile}}
		},
		receive: job{program: "ofdmrx", args: []string{"--profile", profile, "--radio", airFile}, out: receivedFile},
		delivered: func(w *workdir, _ usage) (float64, error) {
			size, err := w.size(receivedFile)
			return size / packetBytes, err
		},
	}
}

var liquid = contender{
	name: "liquid-dsp", antennas: 1,
	transmit: func(packets int) job {
		return job{program: "liquid", args: []string{"tx", strconv.Itoa(packets), sentFile}}
	},
	receive: job{program: "liquid", args: []string{"rx", airFile}},
	delivered: func(_ *workdir, u usage) (float64, error) {
		return strconv.ParseFloat(strings.TrimSpace(u.output), 64)
	},
}

// recording is the packets in sentFile.
type recording struct {
	contender
	w                *workdir
	packets, samples float64
}

func (w *workdir) record(c contender, packets int) (recording, error) {
	payload, err := os.Create(w.path(payloadFile))
	if err != nil {
		return recording{}, err
	}
	defer payload.Close()
	if _, err := io.CopyN(payload, rand.NewChaCha8([32]byte{}), int64(packets*c.bytes())); err != nil {
		return recording{}, err
	}
	if _, err := w.run(c.transmit(packets)); err != nil {
		return recording{}, err
	}
	size, err := w.size(sentFile)
	return recording{c, w, float64(packets), size / float64(sampleBytes*c.antennas)}, err
}

// burst is the number of samples in one burst, on each antenna.
func (r recording) burst() float64 { return r.samples/r.packets - gapSamples }

// snr converts an Eb/N0, where Eb is all of a burst's energy per payload bit.
func (r recording) snr(ebN0 float64) float64 {
	return ebN0 + 10*math.Log10(8*float64(r.bytes())/r.burst())
}

// air passes the recording through a channel at an Eb/N0.
func (r recording) air(channel string, ebN0 float64, flags ...string) error {
	args := append([]string{"--channel", channel, "--snr", fmt.Sprint(r.snr(ebN0))}, flags...)
	if channel == "cheap" {
		args = append(args, "--ppm", "73")
	}
	return r.filter(args...)
}

func (r recording) filter(args ...string) error {
	args = append([]string{"channel", "--seed", "1", "--antennas", strconv.Itoa(r.antennas)}, args...)
	_, err := r.w.run(job{program: "ofdmsim", args: args, in: sentFile, out: airFile})
	return err
}

// share is the part of the packets that arrives at an Eb/N0.
func (r recording) share(channel string, ebN0 float64) (float64, error) {
	if err := r.air(channel, ebN0); err != nil {
		return 0, err
	}
	return r.arriving()
}

// arriving is the part of the packets that airFile gives.
func (r recording) arriving() (float64, error) {
	u, err := r.w.run(r.receive)
	if err != nil {
		return 0, err
	}
	delivered, err := r.delivered(r.w, u)
	return delivered / r.packets, err
}

// enough is the share of packets that counts as a working link.
const enough = 0.9

// highestEbN0 is where the search for a sensitivity gives up.
const highestEbN0 = 32

// sensitivity finds, to 1/32 dB, the Eb/N0 at which 90% of the packets arrive.
// It is +Inf if they never do; atHighest is the share at highestEbN0.
func (r recording) sensitivity(channel string) (ebN0, atHighest float64, err error) {
	if atHighest, err = r.share(channel, highestEbN0); err != nil || atHighest < enough {
		return math.Inf(1), atHighest, err
	}
	ebN0 = highestEbN0
	for step := highestEbN0 / 2.0; step >= 1.0/32; step /= 2 {
		share, err := r.share(channel, ebN0-step)
		if err != nil {
			return 0, 0, err
		}
		if share >= enough {
			ebN0 -= step
		}
	}
	return ebN0, atHighest, nil
}

func sensitivity(w *workdir) error {
	const packets = 1000
	fmt.Printf("Eb/N0 at which 90%% of %d packets arrive\n", packets)
	for _, c := range []contender{ours, liquid} {
		r, err := w.record(c, packets)
		if err != nil {
			return err
		}
		for _, channel := range []string{"awgn", "urban", "cheap"} {
			switch ebN0, atHighest, err := r.sensitivity(channel); {
			case err != nil:
				return err
			case math.IsInf(ebN0, 1):
				fmt.Printf("%-11s %-6s never: %.0f%% arrive at %d dB\n", c.name, channel, 100*atHighest, highestEbN0)
			default:
				fmt.Printf("%-11s %-6s %.2f dB\n", c.name, channel, ebN0)
			}
		}
	}
	return nil
}
