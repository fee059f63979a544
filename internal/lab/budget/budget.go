// Package budget shows where the default mode's sensitivity goes, by taking the
// truth away from the receiver one stage at a time.
package budget

import (
	"context"
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/sim"
)

// Each series adds one loss to the one before it.
const (
	code        = "code"        // the code alone on known carriers, with no energy spent on anything else
	overheads   = "overheads"   // the real burst and detector, with everything known
	estimation  = "estimation"  // noise and channel are estimated
	sync        = "sync"        // so are fine timing and offsets, though there are none
	acquisition = "acquisition" // the whole receiver, with the channel's offsets
	frontEnd    = "front-end"   // and its DC, IQ imbalance and 8 bits
)

// Experiment is the packet error rate with each stage's loss added in turn.
func Experiment() experiment.Experiment {
	return experiment.Experiment{
		Name:  "link-budget",
		Title: "Where the sensitivity goes",
		Setup: "Profile ksp, MCS qpsk-1/2, packets of 1000 bytes. Each curve adds one loss to the one before it.",
		X:     experiment.Axis{Label: "Eb/N0 (dB)"},
		Y:     experiment.Axis{Label: "Packet error rate", Log: true},
		Series: []experiment.Series{
			{Name: code, Bound: true}, {Name: overheads, Bound: true},
			{Name: estimation}, {Name: sync}, {Name: acquisition}, {Name: frontEnd},
		},
		Full:      experiment.Plan{X: experiment.Steps(2.4, 0.2, 4), Trials: 2000},
		Quick:     experiment.Plan{X: experiment.Steps(2, 1, 4), Trials: 50},
		CheckX:    experiment.Between(-10, 100),
		Batch:     50,
		Options:   []experiment.Option{{Name: "channel", Default: "cheap", Usage: "the `channel`: awgn, urban or cheap"}},
		NewWorker: newWorker,
	}
}

func newWorker(options map[string]string) (experiment.Worker, error) {
	name := options["channel"]
	if name != "awgn" && name != "urban" && name != "cheap" {
		return nil, fmt.Errorf("--channel is %q: use awgn, urban or cheap", name)
	}
	preset, err := sim.Preset(name)
	if err != nil {
		return nil, err
	}
	whole, err := endtoend.New(endtoend.Config{})
	if err != nil {
		return nil, err
	}
	bench, err := newBench()
	if err != nil {
		return nil, err
	}
	return func(t *experiment.Trial) (err error) {
		series, ebN0, channel := t.Series[0], t.X[0], preset
		channel.Seed, channel.SNR = t.Rand.Uint64(), whole.SNR(ebN0)
		if series != frontEnd {
			channel.IQGain, channel.IQPhase, channel.DC, channel.Level, channel.Bits = 0, 0, 0, 0, 0
		}
		var lost int
		if series == acquisition || series == frontEnd {
			var report endtoend.Report
			report, err = whole.Run(context.Background(), channel, t.Size)
			lost = report.Lost()
		} else {
			lost, err = bench.run(t, channel)
		}
		t.Count(series, ebN0, lost, t.Size)
		return err
	}, nil
}
