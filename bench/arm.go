//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
)

const (
	// The difference between a long and a short recording leaves the start-up out.
	fewPackets, morePackets = 10, 50

	emulator, armReceiver, counter = "qemu-aarch64", "ofdmrx-arm64", "count.so"
	armTools                       = "qemu-user and libc6-arm64-cross"
)

// arm counts the instructions of ofdmrx for arm64 under qemu, which needs no board.
func arm(w *workdir) error {
	if err := w.buildForARM(); err != nil {
		return err
	}
	fmt.Println("arm64, million instructions a packet, from cu8 on one thread")
	for _, point := range []struct {
		channel string
		ebN0    float64
	}{{"awgn", strongEbN0}, {"cheap", 4.1}} {
		fmt.Printf("%-5s at %4.1f dB:", point.channel, point.ebN0)
		for _, level := range []simd.Level{simd.NEON, simd.Portable} {
			few, _, err := w.instructions(point.channel, point.ebN0, level, fewPackets)
			if err != nil {
				return err
			}
			more, delivered, err := w.instructions(point.channel, point.ebN0, level, morePackets)
			if err != nil {
				return err
			}
			fmt.Printf("  %v %5.2f (%.0f of %d arrive)", level, (more-few)/(morePackets-fewPackets)/1e6, delivered, morePackets)
		}
		fmt.Println()
	}
	return nil
}

func (w *workdir) buildForARM() error {
	qemu, err := exec.LookPath(emulator)
	if err != nil {
		return fmt.Errorf("%w: install %s", err, armTools)
	}
	for _, command := range [][]string{
		{"env", "GOARCH=arm64", "CGO_ENABLED=0", "go", "build", "-o", w.path(armReceiver), "./cmd/ofdmrx"},
		{"gcc", "-O2", "-shared", "-fPIC", "bench/peers/count.c", "-o", w.path(counter)},
	} {
		if out, err := exec.CommandContext(w.ctx, command[0], command[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), err, out)
		}
	}
	return os.Symlink(qemu, w.path(emulator))
}

// instructions counts those of the whole process on a recording of some packets.
func (w *workdir) instructions(channel string, ebN0 float64, level simd.Level, packets int) (count, delivered float64, err error) {
	r, err := w.record(ours, packets)
	if err != nil {
		return 0, 0, err
	}
	if err := r.air(channel, ebN0, "--out-format", "cu8"); err != nil {
		return 0, 0, err
	}
	u, err := w.run(job{program: emulator, out: receivedFile, args: []string{
		"-L", "/usr/aarch64-linux-gnu", "-plugin", w.path(counter), armReceiver, "--radio", airFile, "--format", "cu8",
	}}.at(level, 1))
	if err != nil {
		return 0, 0, fmt.Errorf("%w\nthis section needs %s", err, armTools)
	}
	if delivered, err = r.delivered(w, u); err != nil {
		return 0, 0, err
	}
	text, err := os.ReadFile(w.path("instructions"))
	if err != nil {
		return 0, 0, err
	}
	count, err = strconv.ParseFloat(string(text), 64)
	return count, delivered, err
}
