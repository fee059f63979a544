package endtoend

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
	"github.com/ofdmlink/ofdmlink/sim"
)

// Still is a Doppler shift that moves no path within a packet.
const Still = 1e-9

// Live is the whole modem on a paper's channel, for a curve beside the paper's own.
type Live struct {
	// Profile, Set and MCS are as for link-per.
	Profile, Set, MCS string
	PacketSize        int
	// Paths has its delays in samples. They are fixed unless one of the next two is set.
	Paths fading.Profile
	// Rayleigh draws the paths for each packet, and scales them to unit gain.
	Rayleigh bool
	// Doppler, in cycles per sample, makes them fade with a mean gain of 1.
	Doppler float64
	// Gain is the SNR of the payload's samples over the paper's x, as a ratio.
	Gain float64
	// Offset is the largest carrier offset, in cycles per sample. Each packet draws its own.
	Offset float64
	// Record, if not nil, notes a packet's outcome in place of its wrong bits. rate is the profile's.
	Record func(t *experiment.Trial, series string, r Report, rate float64)
}

// WithLive adds a series for each stream of a Live, which may depend on the options. A call of the worker sends one packet.
func WithLive(e experiment.Experiment, note string, of func(options map[string]string) Live, streams ...string) experiment.Experiment {
	note = "the whole receiver, told nothing. " + note
	for _, name := range streams {
		e.Series = append(slices.Clip(e.Series), experiment.Series{Name: name, Note: note})
		note = "the same packets' next stream."
	}
	newPaperWorker := e.NewWorker
	e.NewWorker = func(options map[string]string) (experiment.Worker, error) {
		paper, err := newPaperWorker(options)
		live := sync.OnceValues(func() (experiment.Worker, error) { return of(options).newWorker(streams) })
		return func(t *experiment.Trial) error {
			wanted := slices.ContainsFunc(streams, t.Wants)
			// A worker that shares its series must draw its random numbers whichever are wanted.
			if e.SharesSeries || !wanted {
				if err := paper(t); err != nil || !wanted {
					return err
				}
			}
			run, err := live()
			if err != nil {
				return err
			}
			return run(t)
		}, err
	}
	return e
}

func (l Live) newWorker(streams []string) (experiment.Worker, error) {
	profile, err := profileOf(map[string]string{"profile": l.Profile, "set": l.Set})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(streams, " and "), err)
	}
	link, err := New(Config{Profile: profile, MCS: l.MCS, PacketSize: l.PacketSize, Extra: len(streams) > 1})
	if err != nil {
		return nil, err
	}
	share, err := link.powerOverPayload()
	channel := sim.Config{Rayleigh: l.Rayleigh, Doppler: l.Doppler * profile.Rate(), CFORange: l.Offset * profile.Rate(), RandomStart: true}
	for _, p := range l.Paths {
		channel.Paths = append(channel.Paths, sim.Path{Delay: p.Delay / profile.Rate(), Gain: decibel.Of(p.Power)})
	}
	return func(t *experiment.Trial) error {
		x := t.X[0]
		channel.Seed, channel.SNR = t.Rand.Uint64(), x+decibel.Of(l.Gain*share)
		report, err := link.Run(context.Background(), channel, 1)
		if err != nil {
			return err
		}
		for s, name := range streams {
			if l.Record != nil {
				l.Record(t, name, report, profile.Rate())
			} else {
				t.Bits(name, x, report.BitErrors[s], 8*l.PacketSize)
			}
		}
		return nil
	}, err
}

// powerOverPayload is a burst's mean power over its payload's. The simulator's
// SNR refers to the first, and a paper's to the second. What a longer burst adds is payload alone.
func (l *Link) powerOverPayload() (float64, error) {
	config := l.config
	config.PacketSize += defaultPacketSize
	longer, err := New(config)
	if err != nil {
		return 0, err
	}
	return l.energy / l.samples * (longer.samples - l.samples) / (longer.energy - l.energy), nil
}
