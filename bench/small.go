//go:build linux

package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// small prints what format 2 does for small packets.
func small(w *workdir) error {
	fmt.Println("20-byte packets                samples  awgn dB  cheap dB")
	for _, flags := range []string{"--air-format 1", "--air-format 2", "--station N0CALL/99"} {
		if err := shortRow(w, flags); err != nil {
			return err
		}
	}
	const offered = 2000
	for _, format := range []int{1, 2} {
		arrived, err := w.datagramRate(format, offered)
		if err != nil {
			return err
		}
		fmt.Printf("format %d: of %d datagrams of 30 bytes a second, %.0f arrive\n", format, offered, arrived)
	}
	return nil
}

func shortRow(w *workdir, flags string) error {
	const packets = 500
	c := ours
	c.packetSize = 20
	c.transmit = func(packets int) job {
		j := ours.transmit(packets)
		j.args = append(j.args, strings.Fields(fmt.Sprint("--packet-size ", c.packetSize, " ", flags))...)
		return j
	}
	c.delivered = func(w *workdir, _ usage) (float64, error) {
		size, err := w.size(receivedFile)
		return size / float64(c.packetSize), err
	}
	r, err := w.record(c, packets)
	if err != nil {
		return err
	}
	if strings.HasPrefix(flags, "--station") {
		r.samples *= packets / (packets + 1.0) // the identification is as long as the others
	}
	var ebN0 [2]float64
	for i, channel := range []string{"awgn", "cheap"} {
		if ebN0[i], _, err = r.sensitivity(channel); err != nil {
			return err
		}
	}
	fmt.Printf("%-30s %7.0f %8.1f %9.1f\n", flags, r.burst(), ebN0[0], ebN0[1])
	return nil
}

// datagramRate is how many datagrams a second cross the virtual dongle in real time.
func (w *workdir) datagramRate(format, offered int) (float64, error) {
	const settling, measuring = time.Second, 4 * time.Second
	ctx, stop := context.WithCancel(w.ctx)
	defer stop()
	out, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	defer out.Close()
	addresses, err := w.daemon(ctx, 2, "ofdmtx", fmt.Sprint("--radio sim://127.0.0.1:0 --channel cheap --snr 12 --in udp://:0 --air-format ", format))
	if err != nil {
		return 0, err
	}
	if _, err := w.daemon(ctx, 0, "ofdmrx", fmt.Sprintf("--radio rtltcp://%s --out udp://%s", addresses[1], out.LocalAddr())); err != nil {
		return 0, err
	}
	in, err := net.Dial("udp", addresses[0])
	if err != nil {
		return 0, err
	}
	defer in.Close()
	go offer(ctx, in, offered)
	countUntil(out, time.Now().Add(settling))
	return float64(countUntil(out, time.Now().Add(measuring))) / measuring.Seconds(), nil
}

// daemon runs a program until ctx ends, and waits for the first addresses that it logs.
func (w *workdir) daemon(ctx context.Context, wanted int, program, flags string) (addresses []string, err error) {
	cmd := exec.CommandContext(ctx, w.path(program), strings.Fields(flags)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	log, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, err
	}
	for lines := bufio.NewScanner(log); len(addresses) < wanted; {
		if !lines.Scan() {
			return nil, fmt.Errorf("%s %s ended early: %w", program, flags, cmd.Wait())
		}
		var entry struct{ Address string }
		if json.Unmarshal(lines.Bytes(), &entry) == nil && entry.Address != "" {
			addresses = append(addresses, entry.Address)
		}
	}
	go func() {
		_, _ = io.Copy(io.Discard, log)
		_ = cmd.Wait() // it is killed
	}()
	return addresses, nil
}

func offer(ctx context.Context, to net.Conn, perSecond int) {
	datagram := make([]byte, 30)
	for began, sent := time.Now(), 0; ctx.Err() == nil; time.Sleep(time.Millisecond) {
		for ; sent < int(time.Since(began).Seconds()*float64(perSecond)); sent++ {
			_, _ = to.Write(datagram) // one that fails does not arrive
		}
	}
}

func countUntil(from net.PacketConn, end time.Time) (datagrams int) {
	buf := make([]byte, 64)
	for err := from.SetReadDeadline(end); err == nil; {
		if _, _, err = from.ReadFrom(buf); err == nil {
			datagrams++
		}
	}
	return datagrams
}
