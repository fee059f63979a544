package hackrf

import (
	"cmp"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
)

// transferSamples is the size of the library's buffers.
const transferSamples = 131072

// OpenSource starts to receive. A HackRF that is unplugged or falls silent is
// reopened. The Source is also a radio.GainHolder and a radio.StatusReporter.
func OpenSource(c Config) (radio.Source, error) {
	info, err := CheckSource(c)
	if err != nil {
		return nil, err
	}
	d, err := newDialer(c, info)
	if err != nil {
		return nil, err
	}
	fixed := c.fixedStages()
	if fixed != nil {
		c.Gain = new(float64(fixed.lna + fixed.vga))
	}
	var steps []float64
	for db := 0.0; db <= maxLNA+maxVGA; db += vgaStep {
		steps = append(steps, db)
	}
	return live.Open(live.Receiver{
		Device: live.Device{Name: name, Settings: c.Settings, Stall: live.USBStall},
		Info:   info, Convert: vec.FromCS8, FirstGain: firstLNA + firstVGA,
		Latency: time.Duration(2 * transferSamples / info.Rate * float64(time.Second)),
		Dial: func(feed live.Feed) (live.Tuner, error) {
			t := tuner{&link{receive: feed.Deliver, fellShort: feed.Overrun}, fixed}
			return t, d.start(t.link, func() error { return t.SetGain(feed.Gain(steps)) })
		},
	})
}

type tuner struct {
	*link
	fixed *stages
}

func (t tuner) SetGain(db float64) error {
	gains := cmp.Or(t.fixed, new(splitGain(db)))
	return t.lib.failure("set its gain", cmp.Or(t.lib.setLNA(t.dev, gains.lna), t.lib.setVGA(t.dev, gains.vga)))
}
