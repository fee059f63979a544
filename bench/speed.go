//go:build linux

package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
)

const (
	speedPackets = 3000
	strongEbN0   = 16
)

// at returns the job with a SIMD level and a number of cores.
func (j job) at(level simd.Level, cores int) job {
	j.env = []string{"OFDMLINK_SIMD=" + level.String(), fmt.Sprint("GOMAXPROCS=", cores)}
	return j
}

// levels lists what this processor can run, best first.
func levels() (all []simd.Level) {
	simd.Each(func(l simd.Level) { all = append(all, l) })
	slices.Reverse(all)
	return all
}

// packetRate is the number of good packets per CPU second of a whole process.
func (r recording) packetRate(j job) (float64, error) {
	u, err := r.w.best(j)
	if err != nil {
		return 0, err
	}
	delivered, err := r.delivered(r.w, u)
	return delivered / u.cpu.Seconds(), err
}

func (w *workdir) strongSignal(c contender, packets int) (recording, error) {
	r, err := w.record(c, packets)
	if err != nil {
		return r, err
	}
	return r, r.air("awgn", strongEbN0)
}

func speed(w *workdir) error {
	for _, measure := range []func(*workdir) error{packetRates, nearSensitivity, idle, transmitter} {
		if err := measure(w); err != nil {
			return err
		}
	}
	return nil
}

func packetRates(w *workdir) error {
	fmt.Printf("Packets per CPU second of the whole receiving process, awgn at %d dB\n", strongEbN0)
	r, err := w.strongSignal(liquid, speedPackets)
	if err != nil {
		return err
	}
	peer, err := r.packetRate(r.receive)
	if err != nil {
		return err
	}
	fmt.Printf("%-26s %6.0f\n", liquid.name, peer)
	if r, err = w.strongSignal(ours, speedPackets); err != nil {
		return err
	}
	report := func(name string, j job) error {
		rate, err := r.packetRate(j)
		if err == nil {
			fmt.Printf("%-26s %6.0f  %.2f x liquid-dsp  %.0f MS/s\n", name, rate, rate/peer, rate*r.samples/r.packets/1e6)
		}
		return err
	}
	for _, level := range levels() {
		if err := report(fmt.Sprintf("ofdmrx, 1 core, %v", level), r.receive.at(level, 1)); err != nil {
			return err
		}
	}
	return report("ofdmrx, all cores", r.receive)
}

func nearSensitivity(w *workdir) error {
	r, err := w.record(ours, speedPackets/3)
	if err != nil {
		return err
	}
	for _, channel := range []string{"awgn", "cheap"} {
		ebN0, _, err := r.sensitivity(channel)
		if err != nil {
			return err
		}
		if err := r.air(channel, ebN0+1); err != nil {
			return err
		}
		fmt.Printf("MS/s per core, 1 dB above sensitivity on %s (%.2f dB):", channel, ebN0+1)
		if err := w.atEachLevel(r.receive, " %v %.1f", func(cpu float64) float64 { return r.samples / cpu / 1e6 }); err != nil {
			return err
		}
	}
	return nil
}

// atEachLevel ends a line with a figure for each SIMD level, made from the job's CPU seconds on one core.
func (w *workdir) atEachLevel(j job, format string, figure func(cpu float64) float64) error {
	for _, level := range levels() {
		u, err := w.best(j.at(level, 1))
		if err != nil {
			return err
		}
		fmt.Printf(format, level, figure(u.cpu.Seconds()))
	}
	fmt.Println()
	return nil
}

func idle(w *workdir) error {
	const buried = -60 // dB, which leaves only the noise
	r, err := w.record(ours, speedPackets)
	if err != nil {
		return err
	}
	if err := r.air("awgn", buried); err != nil {
		return err
	}
	fmt.Print("Share of a core, ofdmrx on a file of noise at 2 MS/s:")
	return w.atEachLevel(r.receive, " %v %.2f%%", r.coreShare)
}

// coreShare is CPU time as a percentage of the recording's time on air.
func (r recording) coreShare(cpu float64) float64 { return 100 * cpu / (r.samples / airRate) }

func transmitter(w *workdir) error { return transmitterShare(w) }

func transmitterShare(w *workdir, flags ...string) error {
	r, err := w.record(ours, speedPackets/3)
	if err != nil {
		return err
	}
	fmt.Printf("Share of a core, %s to cs8 at 8 MS/s, off-centre:", strings.Join(append([]string{"ofdmtx"}, flags...), " "))
	args := []string{"--radio", "/dev/null", "--format", "cs8", "--rate", "8M", "--offset", "2M", "--in", payloadFile}
	return w.atEachLevel(job{program: "ofdmtx", args: append(args, flags...)}, " %v %.2f%%", r.coreShare)
}

func scaling(w *workdir) error {
	const shortPackets, weakEbN0 = 1000, 2.5
	var (
		runs [2]usage
		r    recording
		err  error
	)
	for i, packets := range []int{shortPackets, 10 * shortPackets} {
		if r, err = w.strongSignal(ours, packets); err != nil {
			return err
		}
		if runs[i], err = w.best(r.receive); err != nil {
			return err
		}
		fmt.Printf("%d packets: %.3f CPU seconds, %.1f MB\n", packets, runs[i].cpu.Seconds(), runs[i].megabytes)
	}
	fmt.Printf("Ten times the input takes %.1f times the time\n", runs[1].cpu.Seconds()/runs[0].cpu.Seconds())

	for _, ebN0 := range []float64{strongEbN0, weakEbN0} {
		if err := r.air("awgn", ebN0); err != nil {
			return err
		}
		for i := range runs {
			if runs[i], err = w.best(r.receive.at(simd.Active, i+1)); err != nil {
				return err
			}
		}
		fmt.Printf("At %v dB, two cores are %.2f times as fast as one\n", ebN0, runs[0].wall.Seconds()/runs[1].wall.Seconds())
	}
	return nil
}
