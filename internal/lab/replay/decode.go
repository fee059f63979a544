package replay

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Outcome is what a setting made of the recording. It counts a burst that several packets
// share as one frame, since they pass or fail together.
type Outcome struct {
	Setting
	Frames int
	// passed has the first sample of each frame that passed its CRC.
	passed     []int64
	iterations int
	mcss       []string
	longest    int // packet, in bytes
	// CPU is the time that the whole receiver took, on all cores together.
	CPU   time.Duration
	Stats modem.ReceiverStats
}

// OK is the number of frames that passed their CRC.
func (o Outcome) OK() int { return len(o.passed) }

// Iterations is the decoder's mean for a frame.
func (o Outcome) Iterations() float64 { return float64(o.iterations) / float64(max(o.Frames, 1)) }

// brief is the CPU time within which tables that are built at first use, and cold caches, would show in the cost.
const brief = 200 * time.Millisecond

// Decode runs a receiver over the source that open gives, and twice if that is brief.
// Nothing else in the process may be at work, or its time is counted too.
func Decode(ctx context.Context, open func() (radio.Source, error), config modem.ReceiverConfig, s Setting) (Outcome, error) {
	first, err := decodeOnce(ctx, open, config, s)
	if err != nil || first.CPU > brief {
		return first, err
	}
	second, err := decodeOnce(ctx, open, config, s)
	first.CPU = min(first.CPU, second.CPU)
	return first, err
}

func decodeOnce(ctx context.Context, open func() (radio.Source, error), config modem.ReceiverConfig, s Setting) (Outcome, error) {
	o := Outcome{Setting: s}
	source, err := open()
	if err != nil {
		return o, err
	}
	config.Profile = s.Profile
	receiver, err := modem.NewReceiver(source, config)
	if err != nil {
		source.Close()
		return o, err
	}
	runtime.GC() // of what the setting before has left
	began := cpuTime()
	err = receiver.Run(ctx, func(f *modem.Frame) error {
		o.add(f)
		return nil
	})
	o.CPU, o.Stats = cpuTime()-began, receiver.Stats()
	return o, cmp.Or(ctx.Err(), err)
}

func (o *Outcome) add(f *modem.Frame) {
	if f.Index > 0 || f.Kind == modem.KindIdentification {
		return
	}
	o.Frames++
	o.iterations, o.longest = o.iterations+f.Iterations, max(o.longest, f.Length)
	if !slices.Contains(o.mcss, f.MCS) {
		o.mcss = append(o.mcss, f.MCS)
	}
	// Only a frame that has passed its CRC is rejected, so a recording needs no key.
	if f.OK || f.Rejected != modem.NotRejected {
		o.passed = append(o.passed, f.Sample)
	}
}
