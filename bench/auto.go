//go:build linux

package main

import (
	"fmt"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
)

// autoCases are streams of 2 MS/s: what ofdmtx sends, and the SNR at which it arrives.
var autoCases = []struct{ name, profile, send, snr string }{
	{"ksp, back to back", "ksp", "--duration 20s", "10"},
	{"ksp, ten packets a second", "ksp", "--duration 20s --gap 100ms", "10"},
	{"noise", "ksp", "--duration 20s --gap 1s", "-40"},
	{"ksp-200k, back to back", "ksp-200k", "--duration 20s", "10"},
	{"ksp-25k, back to back", "ksp-25k", "--duration 20s", "10"},
	{"ksp at its limit", "ksp", "--packets 300", "-0.4"},
	{"ksp-200k at its limit", "ksp-200k", "--packets 200 --packet-size 250 --gap 50ms", "-0.7"},
	{"ksp-25k at its limit", "ksp-25k", "--packets 60 --packet-size 100 --gap 100ms", "-0.2"},
}

// auto compares ofdmrx --profile auto with a receiver that is told the profile.
func auto(w *workdir) error {
	const sent, air = "auto.cs8", "auto.cu8"
	fmt.Println("Stream                      packets, named and auto   CPU seconds, named and auto   ratio")
	for _, c := range autoCases {
		common := []string{"--rate", "2M", "--profile", c.profile}
		if _, err := w.run(job{program: "ofdmtx", args: append(strings.Fields("--test-pattern --radio "+sent+" "+c.send), common...)}); err != nil {
			return err
		}
		channel := strings.Fields("channel --format cs8 --out-format cu8 --cfo 31k --snr " + c.snr)
		if _, err := w.run(job{program: "ofdmsim", args: append(channel, common...), in: sent, out: air}); err != nil {
			return err
		}
		var packets [2]int
		var seconds [2]float64
		for i, profile := range [...]string{c.profile, "auto"} {
			args := strings.Fields("--test-pattern --out - --rate 2M --radio " + air + " --profile " + profile)
			u, err := w.best(job{program: "ofdmrx", args: args}.at(simd.Active, 1))
			if err != nil {
				return err
			}
			packets[i], seconds[i] = strings.Count(u.output, "\n"), u.cpu.Seconds()
		}
		fmt.Printf("%-27s %11d %11d %17.2f %11.2f %7.1f\n", c.name, packets[0], packets[1], seconds[0], seconds[1], seconds[1]/seconds[0])
	}
	return nil
}
