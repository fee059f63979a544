//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

// sending returns the contender with more flags for its transmitter.
func (c contender) sending(flags ...string) contender {
	plain := c.transmit
	c.transmit = func(packets int) job {
		j := plain(packets)
		j.args = append(j.args, flags...)
		return j
	}
	return c
}

// envelope is the power of bursts, four times oversampled, in dB of full scale.
type envelope struct {
	mean float64
	peak float64 // the 99.99th percentile
}

func (e envelope) crest() float64 { return e.peak - e.mean }

func (w *workdir) envelope(c contender, packets int) (envelope, error) {
	if _, err := w.record(c.sending("--rate", "8M", "--gap", "0s"), packets); err != nil {
		return envelope{}, err
	}
	file, err := iqfile.Open(w.path(sentFile), iqfile.Options{Rate: 4 * airRate})
	if err != nil {
		return envelope{}, err
	}
	defer file.Close()
	var powers []float32
	var sum float64
	for block := make([]complex64, 1<<12); ; {
		n, err := file.Read(block)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return envelope{}, err
		}
		powers = slices.Grow(powers, n)[:len(powers)+n]
		vec.Power(powers[len(powers)-n:], block)
		sum += float64(vec.Energy(block[:n]))
	}
	slices.Sort(powers)
	return envelope{decibel.Of(sum / float64(len(powers))), decibel.Of(float64(powers[len(powers)-1-len(powers)/10000]))}, nil
}

// boost prints what --boost auto wins for a transmitter that is limited by its peaks.
func boost(w *workdir) error {
	fmt.Println("MCS        channel  boost  Eb/N0  crest  peak Eb/N0, dB")
	for _, row := range []struct {
		mcs, channel string
		packets      int
	}{{"qpsk-1/2", "awgn", 400}, {"qpsk-1/2", "cheap", 1000}, {"16qam-1/2", "awgn", 200}, {"64qam-3/4", "awgn", 200}} {
		for _, boost := range []string{"0", "auto"} {
			c := ours.sending("--mcs", row.mcs, "--boost", boost)
			e, err := w.envelope(c, 50)
			if err != nil {
				return err
			}
			t, err := w.needs(c, row.channel, row.packets)
			if err != nil {
				return err
			}
			fmt.Printf("%-10s %-8s %5s %6.2f %6.2f %6.2f\n", row.mcs, row.channel, boost, t.ebN0, e.crest(), t.ebN0+e.crest())
		}
	}
	return transmitterShare(w, "--boost", "auto")
}

// threshold is where 90% of the packets arrive, in dB.
type threshold struct{ ebN0, snr float64 }

func (w *workdir) needs(c contender, channel string, packets int) (threshold, error) {
	r, err := w.record(c, packets)
	if err != nil {
		return threshold{}, err
	}
	ebN0, _, err := r.sensitivity(channel)
	return threshold{ebN0, r.snr(ebN0)}, err
}

// mcsTable prints the SNR that each MCS needs, and its curve of boosts around the automatic one.
func mcsTable(w *workdir) error {
	p, err := modem.LoadProfile(modem.Profiles()[0])
	if err != nil {
		return err
	}
	fmt.Println("MCS         kbit/s  SNR on awgn, cheap  auto boost  what that wins on cheap; 1 dB less; 1 dB more")
	for _, mcs := range p.MCSs() {
		if err := mcsRow(w, mcs); err != nil {
			return err
		}
	}
	return nil
}

func mcsRow(w *workdir, mcs string) error {
	const packets = 100
	nowhere, err := iqfile.NewWriter(io.Discard, iqfile.Options{Rate: airRate})
	if err != nil {
		return err
	}
	tx, err := modem.NewTransmitter(nowhere, modem.TransmitterConfig{MCS: mcs, Boost: modem.BoostAuto})
	if err != nil {
		return err
	}
	airTime, err := tx.AirTime(packetBytes)
	if err != nil {
		return err
	}
	c, auto := ours.sending("--mcs", mcs), float64(tx.Boost())
	inNoise, err := w.needs(c, "awgn", packets)
	if err != nil {
		return err
	}
	// Each SNR is referred to a burst without boost.
	var snr [4]float64
	for i, dB := range []float64{0, auto, auto - 1, math.Min(auto+1, float64(modem.MaxBoost))} {
		t, err := w.needs(c.sending("--boost", fmt.Sprint(dB)), "cheap", packets)
		if err != nil {
			return err
		}
		snr[i] = t.snr - dB
	}
	fmt.Printf("%-11s %6.0f %12.1f %6.1f %11.1f %24.1f %10.1f %10.1f\n",
		mcs, 8*packetBytes/airTime.Seconds()/1e3, inNoise.snr, snr[0], auto, snr[0]-snr[1], snr[0]-snr[2], snr[0]-snr[3])
	return nil
}
