//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/systest/twoway"
	"github.com/ofdmlink/ofdmlink/modem"
)

// transferTime is the length of each run of iperf3.
const transferTime = 10 * time.Second

// linkCase is a row of the two-way link's table, on the cheap channel.
type linkCase struct {
	profile string
	snr     int
}

var linkCases = []linkCase{{"ksp", 25}, {"ksp", 6}, {"ksp", -5}, {"ksp-200k", 30}}

// onLink runs two stations for as long as measure does.
func (w *workdir) onLink(c linkCase, air, stations string, measure func(*twoway.Rig) error) error {
	if err := twoway.Check(); err != nil {
		return errkind.Errorf(errors.ErrUnsupported, "the two-way link cannot be measured: %w", err)
	}
	rig, err := twoway.Start(w.ctx, twoway.Config{
		Binaries: w.dir,
		Air:      fmt.Sprintf("--channel cheap --profile %s --snr %d %s", c.profile, c.snr, air),
		Stations: fmt.Sprintf("--profile %s %s", c.profile, stations),
	})
	if err != nil {
		return err
	}
	defer rig.Close()
	return measure(rig)
}

// linkSpeed prints what iperf3 achieves between two network namespaces.
func linkSpeed(w *workdir) error {
	fmt.Println("profile    SNR dB  TCP Mbit/s  MCS")
	for _, c := range linkCases {
		rate, mcs, err := w.medianThroughput(c, "auto")
		if err != nil {
			return err
		}
		fmt.Printf("%-10s %6d %11.3f  %s\n", c.profile, c.snr, rate/1e6, mcs)
	}
	return nil
}

// linkPing prints the mean round trips.
func linkPing(w *workdir) error {
	fmt.Println("profile    SNR dB  idle ms  beside iperf3 ms")
	for _, c := range linkCases {
		err := w.onLink(c, "", "", func(rig *twoway.Rig) error {
			idle, err := rig.Ping(twoway.FarIPv4, 10)
			if err != nil {
				return err
			}
			loaded, err := rig.PingBesideTCP(16)
			if err == nil {
				fmt.Printf("%-10s %6d %8d %17d\n", c.profile, c.snr, idle.Milliseconds(), loaded.Milliseconds())
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// linkRecovery prints how soon a ping is answered again.
func linkRecovery(w *workdir) error {
	const start, outage = 3 * time.Second, 10 * time.Second
	return w.onLink(linkCases[0], fmt.Sprintf("--cut %v:%v", start, outage), "", func(rig *twoway.Rig) error {
		afterOutage, err := rig.AfterOutage(start + outage)
		if err != nil {
			return err
		}
		afterRestart, err := rig.AfterRestart()
		if err == nil {
			fmt.Printf("traffic again %.2f s after an outage of %v, and %.2f s after a restart\n", afterOutage.Seconds(), outage, afterRestart.Seconds())
		}
		return err
	})
}

// linkSSH logs in and copies a file through fades and an outage.
func linkSSH(w *workdir) error {
	const size, schedule = 20e6, "--fade 6s:3s:12 --fade 12s:2s:25 --cut 18s:10s --fade 32s:3s:18"
	return w.onLink(linkCases[0], schedule, "", func(rig *twoway.Rig) error {
		if err := rig.ServeSSH(); err != nil {
			return err
		}
		login, err := rig.Login()
		if err != nil {
			return err
		}
		took, err := rig.Copy(size)
		if err == nil {
			fmt.Printf("ssh logged in within %.1f s, and scp copied %g MB whole in %.0f s, through %s\n", login.Seconds(), size/1e6, took.Seconds(), schedule)
		}
		return err
	})
}

// linkAgainstFixed compares the MCS that adapts with the best fixed one.
func linkAgainstFixed(c linkCase) func(*workdir) error {
	return func(w *workdir) error {
		adaptive, settled, err := w.medianThroughput(c, "auto")
		if err != nil {
			return err
		}
		best, err := w.bestFixed(c, settled)
		if err != nil {
			return err
		}
		fixed, _, err := w.medianThroughput(c, best)
		if err == nil {
			fmt.Printf("%s at %d dB: %.3f Mbit/s, which is %.0f%% of the best fixed MCS, %s\n", c.profile, c.snr, adaptive/1e6, 100*adaptive/fixed, best)
		}
		return err
	}
}

// medianThroughput takes three runs, which differ by a tenth or more because they happen in real time. The MCS is the last run's.
func (w *workdir) medianThroughput(c linkCase, mcs string) (rate float64, used string, err error) {
	var rates [3]float64
	for i := 0; i < len(rates) && err == nil; i++ {
		rates[i], used, err = w.throughputAt(c, mcs)
	}
	slices.Sort(rates[:])
	return rates[1], used, err
}

func (w *workdir) throughputAt(c linkCase, mcs string) (rate float64, used string, err error) {
	err = w.onLink(c, "", "--mcs "+mcs, func(rig *twoway.Rig) (err error) {
		if rate, err = rig.Throughput(transferTime); err == nil {
			used, err = rig.MCS()
		}
		return err
	})
	if errors.Is(err, twoway.ErrNoTraffic) && mcs != "auto" {
		return 0, mcs, nil
	}
	return rate, used, err
}

// bestFixed climbs from one MCS to faster and to slower ones, for as long as that helps. It tries all that are equally fast.
func (w *workdir) bestFixed(c linkCase, from string) (best string, err error) {
	ladder, err := byRate(c.profile)
	if err != nil {
		return "", err
	}
	var bestRate float64
	start := slices.Index(ladder, from)
	for _, climb := range []struct{ first, step int }{{start, 1}, {start - 1, -1}} {
		for i := climb.first; i >= 0 && i < len(ladder); i += climb.step {
			rate, _, err := w.throughputAt(c, ladder[i])
			if err != nil {
				return "", err
			}
			fmt.Printf("  %-10s %.3f Mbit/s\n", ladder[i], rate/1e6)
			next := i + climb.step
			if rate > bestRate {
				best, bestRate = ladder[i], rate
			} else if next < 0 || next == len(ladder) || efficiency(ladder[next]) != efficiency(ladder[i]) {
				break
			}
		}
	}
	return best, nil
}

// byRate lists a profile's MCSs from the slowest on.
func byRate(profile string) ([]string, error) {
	p, err := modem.LoadProfile(profile)
	if err != nil {
		return nil, err
	}
	return slices.SortedStableFunc(slices.Values(p.MCSs()), func(a, b string) int { return cmp.Compare(efficiency(a), efficiency(b)) }), nil
}

func efficiency(name string) float64 {
	mcs, _ := framing.ParseMCS(name) // a profile has given the name
	return mcs.Efficiency()
}
