//go:build linux

package main

import (
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
	"github.com/ofdmlink/ofdmlink/modem"
)

// profiles prints the table by which a user picks a profile.
func profiles(w *workdir) error {
	fmt.Println("profile       samples  Mbit/s  awgn dB  cheap dB  Doppler Hz  echo µs  MS/s")
	for _, name := range modem.Profiles() {
		if err := profileRow(w, name); err != nil {
			return err
		}
	}
	return nil
}

func profileRow(w *workdir, name string) error {
	const packets, ampleSNR = 400, "20"
	p, err := modem.LoadProfile(name)
	if err != nil {
		return err
	}
	if p.Rate() != airRate {
		return nil // see widths
	}
	r, err := w.record(withProfile(name, p.Antennas()), packets)
	if err != nil {
		return err
	}
	var ebN0 [2]float64
	for i, channel := range []string{"awgn", "cheap"} {
		if ebN0[i], _, err = r.sensitivity(channel); err != nil {
			return err
		}
	}
	doppler, err := r.tolerated(100, 100, 2000, func(hz int) []string {
		return []string{"--channel", "vehicular-a", "--snr", ampleSNR, "--doppler", fmt.Sprint(hz)}
	})
	if err != nil {
		return err
	}
	echo, err := r.tolerated(10, 2, 30, func(us int) []string {
		return []string{"--snr", ampleSNR, "--paths", fmt.Sprintf("0:0,%dus:-3", us)}
	})
	if err != nil {
		return err
	}
	if err := r.filter("--channel", "cheap", "--snr", ampleSNR); err != nil {
		return err
	}
	u, err := w.best(r.receive.at(simd.Active, 1))
	if err == nil {
		fmt.Printf("%-13s %7.0f %7.2f %8.1f %9.1f %11d %8d %5.0f\n", name, r.burst(), 8*packetBytes/r.burst()*airRate/1e6,
			ebN0[0], ebN0[1], doppler, echo, r.samples/u.cpu.Seconds()/1e6)
	}
	return err
}

// tolerated raises an impairment in steps, and returns the last value before the link stops working.
func (r recording) tolerated(first, step, last int, channel func(value int) []string) (worked int, err error) {
	for value := first; value <= last; value += step {
		if err := r.filter(channel(value)...); err != nil {
			return 0, err
		}
		if share, err := r.arriving(); err != nil || share < enough {
			return worked, err
		}
		worked = value
	}
	return worked, nil
}
