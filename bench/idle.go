//go:build linux

package main

import (
	"errors"
	"fmt"
	"net"
	"time"

	"golang.org/x/sync/errgroup"
)

// startAndIdle prints what a receiver costs before and between packets.
func startAndIdle(w *workdir) error {
	r, err := w.strongSignal(ours, 1)
	if err != nil {
		return err
	}
	least := time.Hour
	for range 5 {
		u, err := w.best(r.receive)
		if err != nil {
			return err
		}
		least = min(least, u.cpu)
	}
	fmt.Printf("Start-up, as ofdmrx on a file of one packet: %.1f ms of CPU\n", least.Seconds()*1e3)
	return idleOnDongle(w)
}

func idleOnDongle(w *workdir) error {
	const listening = 10 * time.Second
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	address := free.Addr().String()
	free.Close()
	var dongle errgroup.Group
	dongle.Go(func() error {
		// Nothing is sent to the input, so the dongle serves only noise.
		_, err := w.run(job{program: "ofdmtx", args: []string{
			"--radio", "sim://" + address, "--in", "udp://" + address, "--duration", (listening + time.Second).String(),
		}})
		return err
	})
	time.Sleep(time.Second / 2)
	u, err := w.run(job{program: "ofdmrx", args: []string{"--radio", "rtltcp://" + address, "--duration", listening.String()}})
	if err == nil {
		fmt.Printf("Share of a core, ofdmrx idle on the virtual dongle for %v, start included: %.2f%%\n", listening, 100*u.cpu.Seconds()/u.wall.Seconds())
	}
	return errors.Join(err, dongle.Wait())
}
