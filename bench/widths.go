//go:build linux

package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

var narrowProfiles = []string{"ksp-25k", "ksp-100k", "ksp-200k", "ksp-600k"}

// widths prints the figures of the profiles that are named for a channel's width.
func widths(w *workdir) error {
	fmt.Println("kbit/s within a burst\nprofile   250 bytes  4096 bytes  64qam-3/4  256qam-7/8")
	for _, name := range append(narrowProfiles, "ksp-8m", "ksp-20m") {
		if err := burstRates(name); err != nil {
			return err
		}
	}
	fmt.Println("On the narrow channel, with 250-byte packets\nprofile   Eb/N0 for 90%  at 4 dB  20 dB SNR and 20 Hz of Doppler")
	for _, name := range narrowProfiles {
		if err := narrowRow(w, name); err != nil {
			return err
		}
	}
	if err := idleSearch(w); err != nil {
		return err
	}
	return video(w)
}

func burstRates(name string) error {
	p, err := modem.LoadProfile(name)
	if err != nil {
		return err
	}
	fmt.Printf("%-8s", name)
	for _, c := range []endtoend.Config{
		{PacketSize: 250}, {PacketSize: modem.MaxPacket}, {PacketSize: modem.MaxPacket, MCS: "64qam-3/4"}, {PacketSize: modem.MaxPacket, MCS: "256qam-7/8"},
	} {
		c.Profile = p
		link, err := endtoend.New(c)
		if err != nil {
			return err
		}
		// At an Eb/N0 of 0 dB, the SNR is the number of bits in a sample.
		fmt.Printf(" %10.0f", decibel.Power(link.SNR(0))*p.Rate()/1e3)
	}
	fmt.Println()
	return nil
}

func narrowRow(w *workdir, name string) error {
	p, err := modem.LoadProfile(name)
	if err != nil {
		return err
	}
	link, err := endtoend.New(endtoend.Config{Profile: p, PacketSize: 250})
	if err != nil {
		return err
	}
	// Each run has a new carrier offset and a new receiver.
	share := func(snr, doppler float64) float64 {
		const runs, packets = 50, 4
		channel, _ := sim.Preset("narrow")
		channel.Rate, channel.SNR, channel.Doppler = p.FileRate(), snr, doppler
		delivered := 0
		for channel.Seed = 0; channel.Seed < runs && err == nil; channel.Seed++ {
			var r endtoend.Report
			r, err = link.Run(w.ctx, channel, packets)
			delivered += r.Delivered
		}
		return float64(delivered) / (runs * packets)
	}
	ebN0 := 4.0
	atFour := share(link.SNR(ebN0), 0)
	for step := 2.0; step >= 1.0/16 && atFour >= enough; step /= 2 {
		if share(link.SNR(ebN0-step), 0) >= enough {
			ebN0 -= step
		}
	}
	fmt.Printf("%-9s %10.1f dB %7.1f%% %7.1f%%\n", name, ebN0, 100*atFour, 100*share(20, 20))
	return err
}

func (w *workdir) writeRandom(name string, bytes int64) error {
	f, err := os.Create(w.path(name))
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = io.CopyN(f, rand.NewChaCha8([32]byte{}), bytes)
	return err
}

// idleSearch compares the profiles on noise, for which random bytes serve.
func idleSearch(w *workdir) error {
	const noiseFile, samples = "noise.cu8", 40e6
	if err := w.writeRandom(noiseFile, 2*samples); err != nil {
		return err
	}
	fmt.Println("Share of a core, ofdmrx on a file of noise")
	for _, rate := range []float64{2e6, 2.4e6, 8e6} {
		fmt.Printf("%3g MS/s:", rate/1e6)
		for _, choice := range slices.Concat([]string{"ksp"}, narrowProfiles, []string{"ksp-25k --search all"}) {
			args := append([]string{"--radio", noiseFile, "--rate", fmt.Sprint(rate), "--profile"}, strings.Fields(choice)...)
			u, err := w.best(job{program: "ofdmrx", args: args}.at(simd.Active, 1))
			if err != nil {
				return err
			}
			fmt.Printf("  %s %.1f%%", choice, 100*u.cpu.Seconds()*rate/samples)
		}
		fmt.Println()
	}
	return nil
}

// video sends a second of ksp-20m in a HackRF's 8-bit samples, through echoes of up to 5 µs.
func video(w *workdir) error {
	const bytes, rate, sent, air = 1600 * modem.MaxPacket, 20e6, "sent.cs8", "air.cs8"
	if err := w.writeRandom(payloadFile, bytes); err != nil {
		return err
	}
	flags := func(more string) []string { return strings.Fields(more + " --profile ksp-20m") }
	tx, err := w.best(job{program: "ofdmtx", args: flags("--mcs 64qam-3/4 --in " + payloadFile + " --radio " + sent)}.at(simd.Active, 1))
	if err != nil {
		return err
	}
	if _, err := w.run(job{program: "ofdmsim", args: flags("channel --channel urban --snr 28 --format cs8"), in: sent, out: air}); err != nil {
		return err
	}
	rx, err := w.best(job{program: "ofdmrx", args: flags("--radio " + air), out: receivedFile}.at(simd.Active, 1))
	if err != nil {
		return err
	}
	size, err := w.size(sent)
	if err != nil {
		return err
	}
	received, err := w.size(receivedFile)
	seconds := size / 2 / rate
	fmt.Printf("ksp-20m at 64qam-3/4 on urban at 28 dB delivers %.1f Mbit/s, with %.0f%% of a core to send and %.0f%% to receive\n",
		8*received/seconds/1e6, 100*tx.cpu.Seconds()/seconds, 100*rx.cpu.Seconds()/seconds)
	return err
}
