//go:build linux

package main

import (
	"context"
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

var neighbourKinds = []struct {
	name string
	sim.Neighbour
}{
	{"LoRa, 125 kHz, SF9, across the centre", sim.Neighbour{Modulation: sim.LoRa, Width: 125e3, Baud: 125e3 / 512}},
	{"LoRa, 500 kHz, SF7", sim.Neighbour{Modulation: sim.LoRa, Offset: 300e3, Width: 500e3, Baud: 500e3 / 128}},
	{"On-off keying, 32,768 baud", sim.Neighbour{Modulation: sim.OOK, Offset: -350e3, Baud: 32768}},
	{"FSK, 50 kbaud, a hop each 1 ms", sim.Neighbour{Modulation: sim.FSK, Width: 50e3, Baud: 50e3, On: 1e-3, Hop: 800e3}},
}

// neighbours counts the packets that one neighbour costs on the cheap channel at an SNR of 20 dB.
func neighbours(*workdir) error {
	const packets = 100
	levels := []float64{0, 3, 6, 10, 15, 25}
	fmt.Printf("Packets lost of %d, beside a neighbour at %v dB\n", packets, levels)
	for _, name := range []string{"ksp", "implicit"} {
		profile, err := modem.LoadProfile(name)
		if err != nil {
			return err
		}
		link, err := endtoend.New(endtoend.Config{Profile: profile, PacketSize: 1000})
		if err != nil {
			return err
		}
		for _, kind := range neighbourKinds {
			fmt.Printf("%-9s%-40s", name, kind.name)
			for _, kind.Level = range levels {
				channel, _ := sim.Preset("cheap")
				channel.Level, channel.Neighbours = 0.35, []sim.Neighbour{kind.Neighbour}
				report, err := link.Run(context.Background(), channel, packets)
				if err != nil {
					return err
				}
				fmt.Printf("%4d", report.Lost())
			}
			fmt.Println()
		}
	}
	return nil
}
